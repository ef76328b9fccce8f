//! Says in the sound check when one channel looks inverted.

use bevy::prelude::*;
use bevy_egui::egui::Ui;

use crate::{
    engine_link::{CurrentPlan, LatestReadings},
    model::{OpenSheet, Sheet},
    platform::Conditions,
    registry::AppState,
    widgets::form,
};

const WARNING: &str = "One channel looks inverted: left and right cancel in mono. Check the cables and polarity switches.";

pub fn plan(mut plan: ResMut<CurrentPlan>, sheet: Res<OpenSheet>, conditions: Res<Conditions>) {
    let is_checking = matches!(sheet.0, Some(Sheet::SoundCheck | Sheet::Source));
    if is_checking && conditions.is_in_sight() {
        plan.analysis.readings.stereo = Some(());
    }
}

pub fn rows(ui: &mut Ui, app: &AppState) {
    let stereo = app.get::<LatestReadings>().stereo;
    if stereo.is_some_and(|stereo| stereo.seems_inverted) {
        form::warning(ui, WARNING);
    }
}
