//! How the files of people's own scenes are named, and how large they may be.

use std::path::{Path, PathBuf};

/// Under the settings' folder.
pub const FOLDER: &str = "scenes";
pub const LIMIT_BYTES: u64 = 256 << 10;
pub const EXTENSIONS: [&str; 6] = ["wgsl", "fs", "isf", "glsl", "frag", "json"];

/// None for a file that is no scene.
pub fn known_extension(path: &Path) -> Option<&'static str> {
    let extension = path.extension()?;
    EXTENSIONS
        .into_iter()
        .find(|known| extension.eq_ignore_ascii_case(known))
}

/// A scene, or the vertex shader of one.
pub fn is_shader(path: &Path) -> bool {
    known_extension(path).is_some() || path == vertex_file(path)
}

pub fn vertex_file(path: &Path) -> PathBuf {
    path.with_extension("vs")
}
