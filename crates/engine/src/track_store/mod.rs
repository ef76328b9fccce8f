//! What is kept of each track, under a name that comes from its audio data. What the person made is in
//! `tracks/`. What an analysis found is in `analysis/`, and can all be found again.

mod practice;
mod store;
mod stored_analysis;
mod track_file;
mod track_id;

pub use practice::{NamedLoop, Practice};
pub use store::{Condition, Corrections, StoredTrack};
pub use stored_analysis::{ANALYSIS_VERSION, StoredAnalysis};
pub use track_id::{TRACKS_FOLDER, TrackId};
