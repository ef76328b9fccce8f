//! Time stretching and pitch shifting: a phase-locked vocoder with resets at transients, and then a
//! resampler. The length and the pitch are both exact, and either may change at any hop.

mod resampler;
mod stretcher;
mod transients;
mod vocoder;

pub use stretcher::{SEMITONES, SPEEDS, Stretch, Stretcher};
