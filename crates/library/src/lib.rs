//! A music library with no Bevy: finding tracks in folders, playlists and CUE sheets, searching them
//! by key and tempo, exporting them to DJ programs, writing their tags, and reporting their loudness.
//!
//! It serves the app and its commands, and any of it may change.
#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

mod list_text;
mod path_resolver;

#[doc(hidden)]
pub mod csv_text;
#[doc(hidden)]
pub mod cue;
#[doc(hidden)]
pub mod export;
#[doc(hidden)]
pub mod find;
#[doc(hidden)]
pub mod host;
#[doc(hidden)]
pub mod lookup;
#[doc(hidden)]
pub mod path_cache;
#[doc(hidden)]
pub mod playlist;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod search;
#[doc(hidden)]
pub mod tag;
#[doc(hidden)]
pub mod track;
