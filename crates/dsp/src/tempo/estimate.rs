//! A whole track's tempo, or why it has none.

use super::Grid;

/// Four beats at the slowest tempo.
pub const SHORTEST_CLIP_S: f64 = 4.0;

/// The tempo of a whole track.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TempoEstimate {
    /// Its beats, or the constant grid that comes nearest to them.
    pub grid: Grid,
    /// In 0..1.
    pub confidence: f32,
    /// Whether the one grid fits from start to end; a live band's rarely does.
    pub constant: bool,
}

/// Why a track has no tempo.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum NoTempo {
    /// It is shorter than [`SHORTEST_CLIP_S`].
    #[error("too short for a tempo: it needs {SHORTEST_CLIP_S} s of sound")]
    TooShort,
    /// Nothing in it repeats steadily.
    #[error("no steady beat")]
    NoSteadyBeat {
        /// How near it came, in 0..1.
        confidence: f32,
    },
}
