//! The tuner's pitch estimation.
//!
//! Spectral peaks above the noise floor give each fundamental a salience, a note tracker with
//! hysteresis turns that into one steady note, and the phase of its partials gives the fine reading.

mod aids;
mod candidate;
mod hum;
mod inharmonicity;
mod low_pitch;
mod note_tracker;
mod partial_selector;
mod peak_columns;
mod peaks;
mod phase;
mod salience;
mod smoother;
mod strum;
mod sustain_spectrum;
mod tuner;

pub(crate) use aids::Aids;
#[doc(hidden)]
pub use aids::{Aid, Finding};
pub use phase::PARTIALS;
#[doc(hidden)]
pub use strum::{MAX_STRUMMED, Strum};
pub(crate) use tuner::Tuner;
pub use tuner::{PitchReading, StrobeBand};

/// The earlier name of [`PitchReading`].
#[deprecated = "renamed to `PitchReading`"]
pub type Reading = PitchReading;
