//! The tuner's engine.
//!
//! Spectral peaks that stand above the room's noise vote for a fundamental, a latch turns the
//! votes into one steady note, and the phase of that note's partials gives the fine reading.

mod hum;
mod latch;
mod lead;
mod peaks;
mod phase;
mod salience;
mod steady;
mod tuner;

pub use phase::PARTIALS;
pub(crate) use tuner::Tuner;
pub use tuner::{Reading, StrobeBand};
