//! Sets the sound pressure that full scale stands for, which is kept for each input.

use bevy::prelude::*;

use super::form_state::FormState;
use crate::{
    engine_link::{EngineReport, LatestReadings},
    features::views::level_unit::input_key,
    model::{
        Notices,
        settings::{FULL_SCALE_DB_SPL, Settings},
    },
};

pub fn calibrate(
    mut settings: ResMut<Settings>,
    mut notices: ResMut<Notices>,
    report: Res<EngineReport>,
    latest_readings: Res<LatestReadings>,
    form_state: Res<FormState>,
) {
    let Some(key) = input_key(&settings, &report) else {
        return notices.warn("Only a live input can be calibrated.");
    };
    let heard_dbfs = latest_readings
        .sound_level
        .and_then(|level| level.slow_dbfs);
    let full_scale_db = heard_dbfs.map(|dbfs| form_state.known_db_spl - f64::from(dbfs));
    match full_scale_db.filter(|db| FULL_SCALE_DB_SPL.contains(db)) {
        Some(db) => {
            _ = settings
                .calibrations
                .insert(key, (db * 100.0).round() / 100.0)
        }
        None => notices.warn("The input is too quiet to calibrate: play the known sound first."),
    }
}

pub fn forget(mut settings: ResMut<Settings>, report: Res<EngineReport>) {
    if let Some(key) = input_key(&settings, &report) {
        settings.calibrations.remove(&key);
    }
}
