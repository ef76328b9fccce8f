//! The Visualise screen: the picture, with the HUD over it and a few controls around it.

use bevy::prelude::App;
use bevy_egui::egui::{Key, Rect, Sense, Ui, vec2};
use egui_phosphor::regular as icon;

use super::{hud, switch};
use crate::{
    model::{
        Screen, Sheet,
        action::{PictureAction, SaveAction, ShellAction},
        settings::SourceKind,
    },
    picture::{Showing, shown_view},
    registry::{AppState, Placement, Register, ScreenEntry, Slot, Tab, TopBarStyle},
    widgets::{
        controls::icon_button,
        layout::{cut_bottom, cut_right, cut_top, narrowed},
        theme,
    },
};

/// Under this height nothing is spared for gaps, and the view switch joins the top row if that is wide enough.
const SHORT_PT: f32 = 440.0;
const SHARED_ROW_FROM_PT: f32 = 400.0;
const SOURCE_PT: f32 = 156.0;
const STRIP_SHARE: f32 = 0.09;
const TALLEST_STRIP_PT: f32 = 64.0;
const STRIP_FROM_HEIGHT_PT: f32 = 270.0;

pub fn plugin(app: &mut App) {
    let tab = Tab {
        icon: icon::CHART_BAR,
        key: Key::V,
        in_top_bar: TopBarStyle::Absent,
    };
    app.add_screen(ScreenEntry {
        screen: Screen::Visualise,
        tab: Some(tab),
        backdrop: None,
        show,
    })
    .fill_slot(Slot::PictureButtons, picture_buttons);
}

fn show(ui: &mut Ui, mut area: Rect, app: &AppState) {
    let short = area.height() < SHORT_PT;
    let gap = if short { 0.0 } else { theme::GAP };
    if !app.wide && !app.bare {
        let top = cut_top(&mut area, theme::TARGET, gap);
        compact_controls(ui, top, &mut area, short, app);
    }
    let mut hud_row = cut_top(&mut area, hud::HEIGHT_PT, gap);
    if app.settings().source.kind == SourceKind::Music && !app.bare {
        Slot::Transport.show(ui, &mut area, app);
    }
    let raised = shown_view(app.world).is_some_and(|view| view.narrow_top)
        && area.width() > 2.0 * area.height();
    picture(
        ui,
        area.with_min_y(if raised {
            hud_row.top() + theme::GAP
        } else {
            area.top()
        }),
        app,
    );
    if app.wide && !app.bare {
        let buttons = cut_right(
            &mut hud_row,
            3.0 * theme::TARGET + 2.0 * theme::HALF_GAP,
            theme::MARGIN,
        );
        picture_buttons(ui, &mut buttons.shrink2(vec2(0.0, theme::HALF_GAP)), app);
    }
    hud::show(ui, hud_row, app);
    app.show_trouble(ui, area);
}

/// What a wide window has in its top bar.
fn compact_controls(ui: &mut Ui, mut top: Rect, area: &mut Rect, short: bool, app: &AppState) {
    picture_buttons(ui, &mut top, app);
    Slot::StageButton.show(ui, &mut top, app);
    let full_pt = switch::full_width(ui, app);
    if short && top.width() > SHARED_ROW_FROM_PT {
        let switch_pt = full_pt
            .min(top.width() - SOURCE_PT)
            .max(switch::least_width(app));
        switch::show(ui, cut_right(&mut top, switch_pt, theme::HALF_GAP), app);
        Slot::SourcePill.show(ui, &mut top, app);
    } else {
        Slot::SourcePill.show(ui, &mut top, app);
        switch::show(
            ui,
            narrowed(cut_bottom(area, theme::TARGET, theme::GAP), full_pt),
            app,
        );
    }
}

fn picture_buttons(ui: &mut Ui, row: &mut Rect, app: &AppState) {
    let options = cut_right(row, theme::TARGET, theme::HALF_GAP);
    if icon_button(ui, options, icon::FADERS, "View options", false).clicked() {
        app.send(ShellAction::Open(Sheet::ViewOptions));
    }
    let freeze = cut_right(row, theme::TARGET, theme::HALF_GAP);
    if icon_button(
        ui,
        freeze,
        icon::SNOWFLAKE,
        "Freeze",
        app.get::<Showing>().frozen,
    )
    .clicked()
    {
        app.send(PictureAction::ToggleFreeze);
    }
    // A narrow window has this among the options.
    if app.wide {
        let save = cut_right(row, theme::TARGET, theme::HALF_GAP);
        if icon_button(ui, save, icon::DOWNLOAD_SIMPLE, "Save picture", false).clicked() {
            app.send(SaveAction);
        }
    }
}

fn picture(ui: &mut Ui, mut area: Rect, app: &AppState) {
    let mut placement = Placement {
        area: ui.ctx().viewport_rect(),
        ..Placement::in_window(area)
    };
    if let Some(view) = shown_view(app.world) {
        if view.has_strip && app.settings().view.waveform && area.height() > STRIP_FROM_HEIGHT_PT {
            let strip_pt = (STRIP_SHARE * area.height()).min(TALLEST_STRIP_PT);
            placement.strip = Some(cut_bottom(&mut area, strip_pt, theme::GAP));
        }
        let response = ui.interact(area, "picture".into(), Sense::CLICK | Sense::DRAG);
        placement.area = (view.overlay)(ui, area, &response, app);
    }
    app.place_picture(placement);
}
