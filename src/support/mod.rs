//! Helpers that know nothing of the app.

pub mod failure;
pub mod ffmpeg;
pub mod jobs;
pub mod log;
pub mod wake;
