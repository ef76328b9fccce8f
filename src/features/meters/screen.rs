//! The Meters screen: one meter or the desk, with a switch between them.

use bevy::prelude::App;
use bevy_egui::egui::{Key, Rect, Sense, Ui};

use super::{METERS, chosen, multi_view};
use crate::{
    model::{Screen, action::MeterAction},
    registry::{AppState, Placement, Register, ScreenEntry, Slot, Tab, TopBarStyle},
    widgets::{
        controls::{icon_button, pill},
        icon,
        layout::{columns, cut_bottom, cut_left, cut_right, cut_top, narrowed},
        theme,
    },
};

const SWITCH_PITCH_PT: f32 = 116.0;
/// Kept for the source's pill, where it shares a row with the switch.
const SOURCE_PT: f32 = 156.0;

pub fn plugin(app: &mut App) {
    let tab = Tab {
        icon: icon::CHART_DONUT,
        key: Key::E,
        in_top_bar: TopBarStyle::Named,
    };
    app.add_screen(ScreenEntry {
        screen: Screen::Meters,
        tab: Some(tab),
        backdrop: None,
        show,
    });
}

fn show(ui: &mut Ui, mut area: Rect, app: &AppState) {
    if !app.bare {
        controls(ui, &mut area, app);
        if app.has_music() {
            Slot::Transport.show(ui, &mut area, app);
        }
    }
    let response = ui.interact(area, "meter".into(), Sense::hover());
    let view = &METERS[chosen(app.settings())];
    app.place_picture(Placement {
        area: (view.overlay)(ui, area, &response, app),
        ..Placement::in_window(area)
    });
    app.show_source_fault(ui, area);
}

fn controls(ui: &mut Ui, area: &mut Rect, app: &AppState) {
    let chosen = chosen(app.settings());
    let offers_desk = multi_view::fits(*area) || METERS[chosen].id == multi_view::VIEW.id;
    let count = METERS.len() - usize::from(!offers_desk);
    let switch_pt = count as f32 * SWITCH_PITCH_PT;
    let mut top = cut_top(area, theme::TARGET, theme::GAP);
    Slot::PictureButtons.show(ui, &mut top, app);
    let reset = cut_right(&mut top, theme::TARGET, theme::HALF_GAP);
    if icon_button(ui, reset, icon::ARROW_COUNTER_CLOCKWISE, "Reset", false).clicked() {
        app.send(MeterAction::Reset);
    }
    let switch = if app.wide {
        cut_left(&mut top, switch_pt, 0.0)
    } else if top.width() > switch_pt + SOURCE_PT {
        cut_right(&mut top, switch_pt, theme::GAP)
    } else {
        narrowed(cut_bottom(area, theme::TARGET, theme::GAP), switch_pt)
    };
    if !app.wide {
        Slot::SourcePill.show(ui, &mut top, app);
    }
    for (index, cell) in columns(switch, count, theme::HALF_GAP).enumerate() {
        if pill(ui, cell, METERS[index].label, index == chosen).clicked() {
            app.send(MeterAction::Show(index));
        }
    }
}
