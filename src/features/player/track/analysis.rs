//! Listens to a whole track in the background.

use std::path::Path;

use serde::{Deserialize, Serialize};
use tonescope_dsp::tempo::{BeatMap, TempoRange};
use tonescope_engine::TrackAnalysisJob;
use tonescope_runtime::job::{self, Job, Task};

use crate::{
    features::player::library::song::TempoAndKey,
    platform::{open_sound, spawn_file_job},
};

#[derive(Serialize, Deserialize)]
pub struct Analysis {
    pub overview: Vec<f32>,
    pub beats: Option<BeatMap>,
    pub tempo_and_key: TempoAndKey,
}

/// It gives None for a track that cannot be opened.
pub fn start(path: &Path, range: TempoRange) -> Task<Option<Analysis>> {
    spawn_file_job(path, range, |path, range| {
        let mut analysis = TrackAnalysisJob::new(open_sound(path).ok()?.0, range);
        Some(job::from_fn(move || {
            analysis.step().map(|found| Analysis {
                tempo_and_key: TempoAndKey::new(found.beats.as_ref(), found.key, found.duration_s),
                overview: found.overview,
                beats: found.beats,
            })
        }))
    })
}
