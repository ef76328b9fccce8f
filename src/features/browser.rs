//! The settings of a web page: installing and updating it, and taking one's settings elsewhere.

use bevy::prelude::*;
use bevy_egui::egui::Ui;

use crate::{
    model::{Notices, Screen, action::PageAction},
    platform::{Conditions, capabilities},
    registry::{AppState, Register},
    widgets::form,
};

const STORAGE_NOTE: &str = "Settings, tunings, scenes and beat grids stay in this browser. \
    It may erase them if you stay away for a week, unless Tonescope is installed. \
    An export also works on the desktop.";

pub fn plugin(app: &mut App) {
    if capabilities().has_host_page {
        app.add_section(5, update_rows)
            .add_section(50, rows)
            .add_systems(Update, announce_update);
    }
}

fn update_rows(ui: &mut Ui, app: &AppState) {
    if app.get::<Conditions>().has_update
        && form::primary_button(ui, "Restart as the new version").clicked()
    {
        app.send(PageAction::Update);
    }
}

fn rows(ui: &mut Ui, app: &AppState) {
    form::heading(ui, "In this browser");
    form::note(ui, STORAGE_NOTE);
    let settings = [
        ("Export settings", PageAction::ExportSettings),
        ("Import settings", PageAction::ImportSettings),
    ];
    let mut pressed = form::buttons(ui, settings);
    if app.get::<Conditions>().can_install {
        pressed = pressed.or(form::buttons(
            ui,
            [("Install Tonescope", PageAction::Install)],
        ));
    }
    if let Some(action) = pressed {
        app.send(action);
    }
}

fn announce_update(
    conditions: Res<Conditions>,
    screen: Res<State<Screen>>,
    mut notices: ResMut<Notices>,
    mut has_told: Local<bool>,
) {
    if conditions.has_update && *screen != Screen::Stage && !std::mem::replace(&mut *has_told, true)
    {
        notices.tell("A new version is ready. Start it from Settings when it suits you.");
    }
}
