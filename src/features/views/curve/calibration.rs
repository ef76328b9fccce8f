//! The sound pressure that full scale stands for, kept for each input.

use bevy::prelude::*;
use tonescope_audio::device::StreamState;
use tonescope_dsp::spectrum::Weighting;

use super::form_state::FormState;
use crate::{
    engine_link::{EngineReport, LatestReadings},
    model::{
        Notices,
        settings::{FULL_SCALE_DB_SPL, Settings, SourceKind},
    },
};

/// Names the live input by all that decides its gain. None for music and the demo.
pub fn input_key(settings: &Settings, report: &EngineReport) -> Option<String> {
    let source = &settings.source;
    let Some(StreamState::Live(device)) = &report.input else {
        return None;
    };
    let mut key = device.id.clone();
    if !source.channels.is_empty() {
        key += &format!(" {:?}", source.channels);
    }
    if source.raw_microphone {
        key += " raw";
    }
    (source.kind == SourceKind::Input).then_some(key)
}

/// None for a source with no calibration.
pub fn full_scale_db_spl(world: &World) -> Option<f32> {
    let settings = world.resource::<Settings>();
    let key = input_key(settings, world.resource())?;
    settings.calibrations.get(&key).map(|&db| db as f32)
}

/// What turns a band's dBFS, which has the trim in it, into dB SPL, while the sound level shows.
pub fn band_offset_db(world: &World) -> Option<f32> {
    let settings = world.resource::<Settings>();
    let full_scale_db = full_scale_db_spl(world)?;
    (settings.curve.sound_level != Weighting::None)
        .then_some(full_scale_db - settings.source.trim_db as f32)
}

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
