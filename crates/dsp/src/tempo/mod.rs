//! Tempo, beat and downbeat tracking, live and for a whole file.
//!
//! A small recurrent network gives beat, phase and bar-position activations for every 20 ms. Hidden
//! Markov models decode them into beats and bars. For music made to a click, the onset strength
//! envelope then gives the exact tempo.

mod bar_position;
mod clock;
mod estimate;
mod grid;
mod grid_edit;
mod hmm;
mod live;
mod map;
mod model;
mod offline;
mod tap;

pub use bar_position::BarPosition;
pub use clock::BeatState;
pub use estimate::{NoTempo, SHORTEST_CLIP_S, TempoEstimate};
pub use grid::{BPM_LIMITS, Grid, TempoCommand, TempoRange};
#[doc(hidden)]
pub use grid_edit::GridEdit;
pub(crate) use live::tracker::LiveTracker;
pub use map::BeatMap;
pub use offline::tracker::{FAST_LENGTH_S, FileAnalysis, OfflineBeatTracker};
pub use tap::TapTempo;

/// The earlier name of [`BarPosition`].
#[deprecated = "renamed to `BarPosition`"]
pub type BarPlace = BarPosition;
/// The earlier name of [`OfflineBeatTracker`].
#[deprecated = "renamed to `OfflineBeatTracker`"]
pub type FileTempo = OfflineBeatTracker;
