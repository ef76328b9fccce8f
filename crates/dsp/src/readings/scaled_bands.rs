//! Each band scaled to its own recent range, so that it moves from 0 to 1 however loud the master.

use super::{
    column::Column,
    extractor::{Extractor, Hop, Inputs, Setup},
};
use crate::{
    math::{ease, smoothstep},
    spectrum::{ZONE_SPLITS_HZ, level_between_dbfs, log_axis_position},
};

/// The bands of [`ScaledBands::spectrum`].
pub const SCALED_BAND_COUNT: usize = 32;
/// The range closes in on the level with this time constant.
const MEMORY_S: f32 = 2.5;
/// A steady sound is not blown up to the whole range, and a pause does not flatten what follows it.
const SPAN_DB: (f32, f32) = (6.0, 24.0);
/// Under this range a band is hiss, and stays down.
const GATE_DBFS: (f32, f32) = (-75.0, -60.0);
const ATTACK_S: f32 = 0.01;
const RELEASE_S: f32 = 0.09;

/// Each is 0 at the bottom of its range of the last few seconds, 1 at the top, and 0.5 while steady.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ScaledBands {
    /// Bass, mids, treble and all three.
    pub zones: [f32; 4],
    /// From 20 Hz to 20 kHz, in even steps of pitch.
    pub spectrum: [f32; SCALED_BAND_COUNT],
}

#[derive(Clone, Copy)]
struct RecentRange {
    low_dbfs: f32,
    high_dbfs: f32,
}

impl RecentRange {
    const SILENT: Self = Self {
        low_dbfs: GATE_DBFS.0,
        high_dbfs: GATE_DBFS.0,
    };

    /// Takes the level in, and gives its place.
    fn scale(&mut self, level_dbfs: f32, closing: f32) -> f32 {
        let level_dbfs = level_dbfs.max(GATE_DBFS.0);
        let closed = |edge_dbfs: f32| edge_dbfs + (level_dbfs - edge_dbfs) * closing;
        self.high_dbfs = closed(self.high_dbfs).max(level_dbfs);
        self.low_dbfs = closed(self.low_dbfs)
            .min(level_dbfs)
            .max(self.high_dbfs - SPAN_DB.1);
        let span_db = (self.high_dbfs - self.low_dbfs).max(SPAN_DB.0);
        let place = 0.5 + (level_dbfs - self.low_dbfs.midpoint(self.high_dbfs)) / span_db;
        place.clamp(0.0, 1.0) * smoothstep(GATE_DBFS.0, GATE_DBFS.1, level_dbfs)
    }
}

/// Follows the ranges.
pub struct BandScaler {
    closing: f32,
    attack: f32,
    release: f32,
    ranges: [RecentRange; 4 + SCALED_BAND_COUNT],
    scaled: ScaledBands,
}

impl Extractor for BandScaler {
    type Settings = ();
    type Value = ScaledBands;

    const DEFAULT: () = ();
    const INPUTS: Inputs = Inputs::BANDS;
    const COLUMNS: &[Column<ScaledBands>] = &[
        Column::new("scaled_bass", 3, |bands| Some(bands.zones[0])),
        Column::new("scaled_mids", 3, |bands| Some(bands.zones[1])),
        Column::new("scaled_treble", 3, |bands| Some(bands.zones[2])),
    ];

    fn new((): (), setup: &Setup) -> Option<Self> {
        let hop_s = setup.hop_s as f32;
        Some(Self {
            closing: ease(hop_s, MEMORY_S),
            attack: ease(hop_s, ATTACK_S),
            release: ease(hop_s, RELEASE_S),
            ranges: [RecentRange::SILENT; _],
            scaled: ScaledBands::default(),
        })
    }

    fn measure(&mut self, hop: &Hop, value: &mut Option<ScaledBands>) {
        let [low, high] = ZONE_SPLITS_HZ.map(log_axis_position);
        let edge = |band: usize| band as f32 / SCALED_BAND_COUNT as f32;
        let bands = (0..SCALED_BAND_COUNT).map(|band| edge(band)..edge(band + 1));
        let spans = [0.0..low, low..high, high..1.0, 0.0..1.0]
            .into_iter()
            .chain(bands);
        let values = self
            .scaled
            .zones
            .iter_mut()
            .chain(&mut self.scaled.spectrum);
        for ((value, range), span) in values.zip(&mut self.ranges).zip(spans) {
            let wanted = range.scale(level_between_dbfs(hop.bands_dbfs, span), self.closing);
            let pace = if wanted > *value {
                self.attack
            } else {
                self.release
            };
            // The offset keeps a long silence out of denormals.
            *value += (wanted + 1e-15 - *value) * pace;
        }
        *value = Some(self.scaled);
    }
}
