//! The Music screen and the transport.

mod cover_cache;
pub mod play_mode;
mod rows;
pub mod screen;
mod timeline;
pub mod transport;
pub mod waveform;
