//! Spectrum, pitch and tempo analysis on the sample clock.
//!
//! Feed mono samples to an [`Analyser`] in blocks of any size and it hands back a [`Frame`] every
//! 10 ms. The hidden modules serve the Tonescope app and may change in any release.

mod analyser;
mod choice;
mod fft;
mod hopper;
mod pyramid;

#[doc(hidden)]
pub mod demo;
#[doc(hidden)]
pub mod math;
#[doc(hidden)]
pub mod notes;
#[doc(hidden)]
pub mod pitch;
#[doc(hidden)]
pub mod signals;
#[doc(hidden)]
pub mod spectrum;
#[doc(hidden)]
pub mod synth;
#[doc(hidden)]
pub mod tempo;

#[doc(hidden)]
pub use analyser::Config;
pub use analyser::{Analyser, Frame};
#[doc(hidden)]
pub use choice::Choice;
pub use notes::Note;
pub use pitch::Reading;
pub use tempo::BeatState;
