//! Sound in and out for Tonescope: devices, capture, decoding and playback.
//!
//! [`AudioFile`] reads the formats that people own, recognising each by its content.
//!
//! ```no_run
//! let mut file = tonescope_audio::AudioFile::open("song.flac")?;
//! let mut frames = 0;
//! let channels = file.channels();
//! while let Some(samples) = file.read_interleaved()? {
//!     frames += samples.len() / channels;
//! }
//! println!("{:.1} s", frames as f64 / f64::from(file.rate_hz()));
//! # Ok::<(), tonescope_audio::Error>(())
//! ```
//!
//! To analyse a live input, give [`device::system()`] to the `tonescope-engine` crate.
#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

mod analysis_tags;
mod code_pages;
mod error;
mod limits;
mod platform;
mod resample;
mod sample_clock;
mod sound;

pub mod decode;
pub mod device;
// No user needs this. It is public only because the engine crate drives it.
#[doc(hidden)]
pub mod play;

#[doc(hidden)]
pub use analysis_tags::{AnalysisTags, R128_STEP_DB, REPLAY_GAIN_OVER_R128_DB};
#[doc(hidden)]
pub use code_pages::legacy_text;
pub use decode::AudioFile;
pub use error::Error;
#[doc(hidden)]
pub use sample_clock::{seconds_between, shifted};
pub use sound::{DemoSound, Sound};
