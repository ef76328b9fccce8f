//! Tempo and beats: a live tracker and a whole-file grid, on one onset front end.

mod clock;
mod file;
mod fold;
mod grid;
mod live;
mod onsets;
mod periodicity;
mod tap;

pub use clock::BeatState;
pub use file::{FAST_LENGTH_S, FileTempo, NoTempo, SHORTEST_CLIP_S, TempoEstimate};
pub use grid::{BPM_LIMITS, Grid, TempoCommand, TempoRange};
pub(crate) use live::LiveTracker;
pub use tap::TapTempo;
