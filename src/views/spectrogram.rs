//! The spectrogram's history. It is stored as levels, so a new colour map or range recolours the past.

use bevy::math::Vec4;
use tonescope_dsp::{
    Frame,
    math::{FLOOR_DBFS, ease},
    spectrum::{ColumnConfig, Emphasis, LevelMode},
};

use super::{
    feed::Playhead,
    textures::{Target, Uploads},
};
use crate::settings::Settings;

pub const RING: usize = 1024;
/// The automatic top of the range goes no lower, so that hiss stays dark.
const LOWEST_TOP_DBFS: f32 = -40.0;
const TOP_SINK_DB_PER_S: f32 = 1.0;

#[derive(Default)]
pub struct Spectrogram {
    layout: Option<(ColumnConfig, Emphasis)>,
    gains_db: Vec<f32>,
    column: Vec<f32>,
    written: u64,
    playhead: Playhead,
    /// In dB over the lowest top.
    peak_db: f32,
    top_db: f32,
}

impl Spectrogram {
    pub fn advance(&mut self, hops: &[Frame], settings: &Settings, step_s: f32, uploads: &mut Uploads) {
        let (config, emphasis) = (settings.column_config(), settings.level_config().emphasis);
        if let Some((old, _)) =
            self.layout.filter(|(old, _)| (old.axis, old.rows()) != (config.axis, config.rows()))
        {
            // The past was drawn on another axis.
            (0..RING).for_each(|row| uploads.push(Target::Columns, row, &[0.0; RING][..old.rows()]));
        }
        if self.layout.replace((config, emphasis)) != Some((config, emphasis)) {
            let gain_db = |row| emphasis.gain_db(config.hz_at((row as f32 + 0.5) / config.rows() as f32));
            self.gains_db = (0..config.rows()).map(gain_db).collect();
        }
        for hop in hops.iter().filter(|hop| hop.column_dbfs.len() == config.rows()) {
            self.column.clear();
            let stored =
                |(&db, gain_db): (&f32, &f32)| if db > FLOOR_DBFS { db + gain_db - FLOOR_DBFS } else { 0.0 };
            self.column.extend(hop.column_dbfs.iter().zip(&self.gains_db).map(stored));
            let loudest_db = self.column.iter().copied().fold(0.0, f32::max) + FLOOR_DBFS - LOWEST_TOP_DBFS;
            self.peak_db = (self.peak_db - TOP_SINK_DB_PER_S * hop.hop_s).max(loudest_db).max(0.0);
            self.top_db += (self.peak_db - self.top_db) * ease(hop.hop_s, 0.6);
            uploads.push(Target::Columns, self.written as usize % RING, &self.column);
            self.written += 1;
        }
        self.playhead.follow(self.written as f64 - 1.0, 100.0, step_s);
    }

    pub fn options(&self, settings: &Settings) -> Vec4 {
        let fixed = settings.view.mode == LevelMode::Accurate;
        let top_dbfs = if fixed { settings.view.top_dbfs as f32 } else { LOWEST_TOP_DBFS + self.top_db };
        let newest = self.playhead.position.rem_euclid(RING as f64) as f32;
        Vec4::new(newest, top_dbfs, settings.spectrogram.range_db as f32, self.gains_db.len().max(1) as f32)
    }
}
