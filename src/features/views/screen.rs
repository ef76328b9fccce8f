//! The Visualise screen: the picture, with the HUD over it and a few controls around it.

use bevy::prelude::App;
use bevy_egui::egui::{Key, Rect, Sense, Ui, vec2};

use super::{hud, swipe, view_switcher};
use crate::{
    engine_link::EngineReport,
    model::{
        Screen, Sheet,
        action::{PictureAction, SaveAction, ShellAction},
    },
    registry::{AppState, Placement, Register, ScreenEntry, Slot, Tab, TopBarStyle},
    renderer::{Showing, shown_view},
    widgets::{
        accessibility,
        controls::icon_button,
        icon,
        layout::{cut_bottom, cut_right, cut_top},
        theme,
    },
};

/// The picture keeps this share of the window's height.
const PICTURE_SHARE: f32 = 0.7;
/// What the player's slimmest card takes.
const TRANSPORT_PT: f32 = 52.0;
/// Under this height the HUD joins the top row, if that has room.
const SHORT_PT: f32 = 440.0;
/// The HUD's least width.
const HUD_PT: f32 = 290.0;
const WIDEST_VIEW_PILL_PT: f32 = 200.0;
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
    swipe::follow(ui, area, app);
    hud::show(ui, hud_row, app);
    app.show_source_fault(ui, area);
}

/// Gives what is left for the HUD and for the picture.
fn controls(ui: &mut Ui, mut area: Rect, app: &AppState) -> (Rect, Rect) {
    if app.bare {
        return (cut_top(&mut area, hud::HEIGHT_PT, 0.0), area);
    }
    let has_track = app.get::<EngineReport>().playback.track.is_some();
    let mut has_transport = has_track && app.has_music();
    let mut top = cut_top(&mut area, theme::TARGET, 0.0);
    picture_buttons(ui, &mut top, app);
    let hud_row = if app.wide {
        top.with_max_x(top.right() - theme::MARGIN)
    } else {
        // The source's icon and the stage's, and the view's name.
        let least_pt = 2.0 * theme::TARGET + view_switcher::PILL_PT + 3.0 * theme::HALF_GAP;
        let shares_row = area.height() < SHORT_PT && top.width() > least_pt + HUD_PT;
        let own_row = (!shares_row).then(|| cut_top(&mut area, hud::HEIGHT_PT, 0.0));
        let least_picture_pt = PICTURE_SHARE * ui.ctx().viewport_rect().height();
        // Where the player's card would take too much, its main button has the stage's place.
        if has_transport && area.height() - TRANSPORT_PT < least_picture_pt {
            has_transport = false;
            Slot::PlayButton.show(ui, &mut top, app);
        } else {
            Slot::StageButton.show(ui, &mut top, app);
        }
        let hud_row = own_row.unwrap_or_else(|| {
            let hud_pt =
                (top.width() - view_switcher::PILL_PT - SOURCE_PT - 2.0 * theme::GAP).max(HUD_PT);
            cut_right(&mut top, hud_pt, theme::HALF_GAP).shrink2(vec2(theme::HALF_GAP, 0.0))
        });
        source_and_views(ui, top, app);
        hud_row
    };
    if has_transport {
        Slot::Transport.show(ui, &mut area, app);
    }
    (hud_row, area)
}

/// What a wide window has in its top bar.
fn source_and_views(ui: &mut Ui, mut row: Rect, app: &AppState) {
    let wanted_pt = view_switcher::width_within(ui, row.width() - SOURCE_PT, app);
    let source_pt = (row.width() - wanted_pt - theme::HALF_GAP).max(theme::TARGET);
    let mut source = row.with_max_x(row.left() + source_pt);
    Slot::SourcePill.show(ui, &mut source, app);
    row.min.x = source.left() + theme::HALF_GAP;
    row.max.x = row
        .right()
        .min(row.left() + wanted_pt.max(WIDEST_VIEW_PILL_PT));
    view_switcher::show(ui, row, app);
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
