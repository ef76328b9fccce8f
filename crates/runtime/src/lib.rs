//! The one way to tell the time, start a thread, run background work, and read or store a file. It
//! serves Tonescope's own crates, and may change.
//!
//! `clippy.toml` keeps the standard library's equivalents out of every other crate, since a browser
//! has none of them.
#![doc(hidden)]

pub mod clock;
pub mod files;
pub mod job;
mod platform;
pub mod storage;
pub mod text;
pub mod thread;

pub use platform::HAS_THREADS;
