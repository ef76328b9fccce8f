//! The Visualise screen: the picture, with the HUD over it and a few controls around it.

use bevy::prelude::App;
use bevy_egui::egui::{Key, Rect, Sense, Ui, vec2};
use egui_phosphor::regular as icon;

use super::{hud, view_switcher};
use crate::{
    model::{
        Screen, Sheet,
        action::{PictureAction, SaveAction, ShellAction},
        settings::SourceKind,
    },
    registry::{AppState, Placement, Register, ScreenEntry, Slot, Tab, TopBarStyle},
    renderer::{Showing, shown_view},
    widgets::{
        accessibility,
        controls::icon_button,
        layout::{cut_bottom, cut_right, cut_top, narrowed},
        theme,
    },
};

/// Under this height the view switch stands at the side, and the HUD joins the top row.
const SHORT_PT: f32 = 440.0;
const SHORT_ROW_FROM_PT: f32 = 540.0;
/// The HUD's least width.
const HUD_PT: f32 = 290.0;
/// From this width the view switch joins the top row.
const SHARED_ROW_FROM_PT: f32 = 620.0;
const SOURCE_PT: f32 = 156.0;
const STRIP_SHARE: f32 = 0.09;
const TALLEST_STRIP_PT: f32 = 64.0;
const STRIP_FROM_HEIGHT_PT: f32 = 340.0;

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

fn show(ui: &mut Ui, area: Rect, app: &AppState) {
    let opacity = ui.opacity();
    ui.multiply_opacity(app.presence);
    let (mut hud_row, mut area) = controls(ui, area, app);
    ui.set_opacity(opacity);
    let mut alone = app.resting_area;
    hud_row = cut_top(&mut alone, hud::HEIGHT_PT, 0.0).lerp_towards(&hud_row, app.presence);
    area = alone.lerp_towards(&area, app.presence);
    let raised = shown_view(app.world).is_some_and(|view| view.narrow_top)
        && area.width() > 2.0 * area.height()
        && hud_row.width() > HUD_PT + area.height();
    let top = if raised {
        hud_row.top() + theme::GAP
    } else {
        area.top()
    };
    picture(ui, area.with_min_y(top), area.top(), app);
    hud::show(ui, hud_row, app);
    app.show_source_fault(ui, area);
}

/// Gives what is left for the HUD and for the picture.
fn controls(ui: &mut Ui, mut area: Rect, app: &AppState) -> (Rect, Rect) {
    let hud_row = if app.bare {
        return (cut_top(&mut area, hud::HEIGHT_PT, 0.0), area);
    } else if app.wide {
        let mut row = cut_top(&mut area, hud::HEIGHT_PT, 0.0);
        picture_buttons(ui, &mut row, app);
        row.with_max_x(row.right() - theme::MARGIN)
    } else {
        compact_controls(ui, &mut area, app)
    };
    if app.settings().source.kind == SourceKind::Music {
        Slot::Transport.show(ui, &mut area, app);
    }
    (hud_row, area)
}

/// What a wide window has in its top bar. Gives the HUD's place.
fn compact_controls(ui: &mut Ui, area: &mut Rect, app: &AppState) -> Rect {
    let least_pt = view_switcher::least_width(app);
    let is_short =
        (least_pt..SHORT_PT).contains(&area.height()) && area.width() > SHORT_ROW_FROM_PT;
    if is_short {
        let side = cut_right(area, theme::TARGET, theme::GAP);
        view_switcher::show_upright(
            ui,
            side.shrink2(vec2(0.0, (side.height() - least_pt) / 2.0)),
            app,
        );
    }
    let mut top = cut_top(area, theme::TARGET, 0.0);
    picture_buttons(ui, &mut top, app);
    Slot::StageButton.show(ui, &mut top, app);
    if is_short {
        let mut source = top.with_max_x((top.right() - HUD_PT).max(top.left() + theme::TARGET));
        Slot::SourcePill.show(ui, &mut source, app);
        return top
            .with_min_x(source.left() + theme::GAP)
            .with_max_x(top.right() - theme::GAP);
    }
    let full_pt = view_switcher::full_width(ui, app);
    let switch = match area.width() > SHARED_ROW_FROM_PT && area.width() > area.height() {
        true => {
            let switch_pt = full_pt.min(top.width() - SOURCE_PT).max(least_pt);
            cut_right(&mut top, switch_pt, theme::HALF_GAP)
        }
        false => narrowed(cut_bottom(area, theme::TARGET, 0.0), full_pt),
    };
    Slot::SourcePill.show(ui, &mut top, app);
    view_switcher::show(ui, switch, app);
    cut_top(area, hud::HEIGHT_PT, 0.0)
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

fn picture(ui: &mut Ui, mut area: Rect, own_top: f32, app: &AppState) {
    let mut placement = Placement {
        area: ui.ctx().viewport_rect(),
        ..Placement::in_window(area)
    };
    accessibility::label(ui, area, "picture", || "Picture".into());
    if let Some(view) = shown_view(app.world) {
        if view.has_strip && app.settings().view.waveform && area.height() > STRIP_FROM_HEIGHT_PT {
            let strip_pt = (STRIP_SHARE * area.height()).min(TALLEST_STRIP_PT);
            placement.strip = Some(cut_bottom(&mut area, strip_pt, theme::GAP));
        }
        // Where the picture reaches under a control, the control comes first.
        let mut own = area.with_min_y(own_top);
        // The read-out under a resting mouse goes with the controls.
        if app.presence == 0.0 {
            own.max = own.min;
        }
        let response = ui.interact(own, "picture".into(), Sense::CLICK | Sense::DRAG);
        placement.area = (view.overlay)(ui, area, &response, app);
    }
    app.place_picture(placement);
}
