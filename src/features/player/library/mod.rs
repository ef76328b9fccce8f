//! The music library: finding files, reading their tags, search and sorting.

mod cache;
pub mod find_files;
pub mod index;
mod path_resolver;
pub mod playlist_files;
pub mod resource;
mod scanner;
pub mod song;
