//! The tuner's pitch estimation.
//!
//! Spectral peaks above the noise floor give each fundamental a salience, a note tracker with
//! hysteresis turns that into one steady note, and the phase of its partials gives the fine reading.

mod candidate;
mod double_stop;
mod hum;
mod inharmonicity;
mod low_pitch;
mod note_search;
mod note_segmenter;
mod note_tracker;
mod partial_selector;
mod peak_columns;
mod peaks;
mod phase;
mod salience;
mod smoother;
mod strum;
mod sustain_spectrum;
mod tone_canceller;
mod tuner;
mod vibrato;

pub(crate) use inharmonicity::measure_stiffness;
#[doc(hidden)]
pub use note_segmenter::{HopPitch, NoteSegmenter, PlayedNote};
pub use phase::PARTIALS;
pub(crate) use strum::read as read_strum;
#[doc(hidden)]
pub use strum::{MAX_STRUMMED, Strum};
pub(crate) use sustain_spectrum::SustainSpectrum;
pub(crate) use tone_canceller::ToneCanceller;
pub(crate) use tuner::PitchEstimator;
pub use tuner::{PitchReading, StrobeBand};
#[doc(hidden)]
pub use vibrato::Vibrato;

/// The earlier name of [`PitchReading`].
#[deprecated = "renamed to `PitchReading`"]
pub type Reading = PitchReading;
