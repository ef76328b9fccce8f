//! The choice of palette.

use bevy_egui::egui::Ui;

use super::form;
use crate::model::settings::Settings;

/// Gives the name of the one that was pressed.
pub fn pressed_palette(ui: &mut Ui, title: &str, settings: &Settings) -> Option<String> {
    let mut offered = settings.palettes_offered();
    let chips = offered
        .iter()
        .map(|(name, label)| (label.as_str(), name == settings.palette_name()));
    form::switch_chips(ui, title, chips).map(|index| offered.swap_remove(index).0)
}

pub fn palette_chips(ui: &mut Ui, title: &str, settings: &mut Settings) {
    if let Some(name) = pressed_palette(ui, title, settings) {
        settings.choose_palette(&name);
    }
}
