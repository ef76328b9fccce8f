//! Spectrum, pitch, tempo and key analysis on the sample clock.
//!
//! Feed samples to an [`Analyser`] in blocks of any size and it hands back a [`Frame`] every 10 ms.
//! A [`Config`] says what to measure. [`tempo::OfflineBeatTracker`] finds the beats, bars and key of a whole track.
//!
//! ```
//! use tonescope_dsp::{Analyser, Config};
//!
//! // Half a second of A4 in stereo, through a cable with one leg inverted.
//! let stereo: Vec<f32> = (0..24_000)
//!     .map(|index| 0.5 * (std::f32::consts::TAU * 440.0 * index as f32 / 48_000.0).sin())
//!     .flat_map(|sample| [sample, -sample])
//!     .collect();
//! let mut note = None;
//! Analyser::with_channels(48_000, 2, &Config::default())
//!     .process(&stereo, |frame| note = frame.pitch.map(|pitch| pitch.note));
//! assert_eq!(note.unwrap().to_string(), "A4");
//! ```
#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

mod analyser;
mod choice;
mod config;
mod downmix;
mod fft;
mod framer;
mod key;
mod local_maxima;
mod onset_time;
mod platform;
mod pyramid;

pub mod notes;
pub mod pitch;
pub mod spectrum;
pub mod tempo;

// No user needs these. They are public only because Tonescope's other crates share them.
#[doc(hidden)]
pub mod demo;
#[doc(hidden)]
pub mod math;
#[doc(hidden)]
pub mod meters;
#[doc(hidden)]
pub mod readings;
#[doc(hidden)]
pub mod signals;
#[doc(hidden)]
pub mod stretch;
#[doc(hidden)]
pub mod synth;

pub use analyser::{Analyser, Frame};
pub use choice::Choice;
pub use config::Config;
pub use key::Key;
pub use notes::Note;
pub use pitch::PitchReading;
pub use tempo::BeatState;

/// The earlier name of [`PitchReading`].
#[deprecated = "renamed to `PitchReading`"]
pub type Reading = PitchReading;
