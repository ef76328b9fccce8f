//! Sound in and out for Tonescope: devices, capture, decoding and playback.
//!
//! [`AudioFile`] reads the formats that people own. The hidden modules serve the Tonescope app
//! and may change in any release.

mod error;
mod sound;

#[doc(hidden)]
pub mod decode;
#[doc(hidden)]
pub mod device;
#[doc(hidden)]
pub mod play;

pub use decode::AudioFile;
pub use error::Error;
#[doc(hidden)]
pub use sound::{DemoSound, MonoReader, Sound, mix_to_mono};
