//! A track's analysis, beat grid, cover and loop.

pub mod analysis;
pub mod analysis_queue;
pub mod cover;
pub mod looping;
pub mod now_playing;
pub mod stored_entries;
