//! What an analysis found, with the version that found it.

use serde::{Deserialize, Serialize};
use tonescope_dsp::{
    Key,
    tempo::{BeatMap, TempoRange},
};

use crate::TrackAnalysis;

/// Raise it when a change gives other results, so that stored ones are worked out again.
pub const ANALYSIS_VERSION: u32 = 3;

/// The result of reading a track to its end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredAnalysis {
    /// The [`ANALYSIS_VERSION`] that found it.
    pub version: u32,
    range: TempoRange,
    /// As decoded.
    pub duration_s: f64,
    /// None for silence.
    pub integrated_lufs: Option<f32>,
    /// None for drums, speech and noise.
    pub key: Option<Key>,
    /// How sharp of A440 the recording is. None with no key.
    pub tuning_cents: Option<f32>,
    /// None with no steady beat.
    pub beats: Option<BeatMap>,
}

impl StoredAnalysis {
    /// None if the track could not be read to its end.
    pub fn of(analysis: &TrackAnalysis, range: TempoRange) -> Option<Self> {
        analysis.is_complete.then(|| Self {
            version: ANALYSIS_VERSION,
            range,
            duration_s: analysis.duration_s,
            integrated_lufs: analysis.integrated_lufs,
            key: analysis.key,
            tuning_cents: analysis.tuning_cents,
            beats: analysis.beats.clone(),
        })
    }

    /// Whether analysing the track now would give the same.
    pub fn is_current(&self, range: TempoRange) -> bool {
        self.version == ANALYSIS_VERSION && self.range == range
    }
}
