//! Listens to a whole track in the background.

use std::path::Path;

use serde::{Deserialize, Serialize};
use tonescope_dsp::tempo::TempoRange;
use tonescope_engine::{TrackAnalysisJob, Waveform, track_store::StoredAnalysis};
use tonescope_runtime::job::{self, Job, Task};

use crate::platform::{open_sound, spawn_file_job};

#[derive(Serialize, Deserialize)]
pub struct Analysis {
    pub overview: Vec<f32>,
    pub waveform: Waveform,
    /// None if the track could not be read to its end.
    pub found: Option<StoredAnalysis>,
    pub omission: Option<String>,
}

/// It gives None for a track that cannot be opened.
pub fn start(path: &Path, range: TempoRange) -> Task<Option<Analysis>> {
    spawn_file_job(path, range, |path, range| {
        let mut analysis = TrackAnalysisJob::new(open_sound(path).ok()?.0, range);
        Some(job::from_fn(move || {
            analysis.step().map(|analysis| Analysis {
                found: StoredAnalysis::of(&analysis, range),
                overview: analysis.overview,
                waveform: analysis.waveform,
                omission: analysis.omission.map(|error| error.to_string()),
            })
        }))
    })
}
