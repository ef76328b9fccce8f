//! The music library: reading its tracks' tags, search and sorting.

mod cache;
pub mod index;
pub mod resource;
mod scanner;
pub mod song;
