//! The unit that band levels are read in: dBFS, or dB SPL from a calibrated input.

use bevy::prelude::World;
use tonescope_audio::device::StreamState;
use tonescope_dsp::{
    Choice,
    spectrum::{Tilt, Weighting},
};

use crate::{
    engine_link::EngineReport,
    model::settings::{Settings, SourceKind},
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

pub struct LevelUnit {
    pub name: String,
    /// It is added to dBFS.
    pub offset_db: f32,
}

impl LevelUnit {
    /// For levels as they are measured.
    pub fn plain(world: &World) -> Self {
        let offset_db = band_offset_db(world);
        Self {
            name: offset_db.map_or("dBFS", |_| "dB SPL").into(),
            offset_db: offset_db.unwrap_or(0.0),
        }
    }

    /// For levels as they are drawn, with the view's weighting and tilt.
    pub fn as_drawn(world: &World) -> Self {
        let mut unit = Self::plain(world);
        let view = &world.resource::<Settings>().view;
        if view.weighting != Weighting::None {
            unit.name += &format!(" ({})", view.weighting.label());
        }
        if view.tilt != Tilt::default() {
            unit.name += ", tilted";
        }
        unit
    }
}
