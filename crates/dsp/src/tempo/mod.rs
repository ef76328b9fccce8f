//! Tempo, beats and bars, live and for a whole file.
//!
//! A small network says how much each 20 ms sounds like a beat, and where in the beat and the bar
//! it lies. Hidden Markov models turn that into beats and bars. For music made to a click, finer
//! onsets then give the exact tempo.

mod bars;
mod clock;
mod constant;
mod drift;
mod ear;
mod estimate;
mod evidence;
mod features;
mod file;
mod fold;
mod grid;
mod lattice;
mod layers;
mod live;
mod lock;
mod map;
mod metronome;
mod network;
mod onsets;
mod path;
mod periodicity;
mod repeats;
mod steadiness;
mod stride;
mod suitability;
mod tap;
mod track;

pub use bars::BarPlace;
pub use clock::BeatState;
pub use estimate::{NoTempo, SHORTEST_CLIP_S, TempoEstimate};
pub use file::{FAST_LENGTH_S, FileAnalysis, FileTempo};
pub use grid::{BPM_LIMITS, Grid, TempoCommand, TempoRange};
pub(crate) use live::LiveTracker;
pub use map::BeatMap;
pub use tap::TapTempo;
