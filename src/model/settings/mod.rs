//! What the person has chosen, and keeping it between runs.

mod choices;
mod file;
mod keys;
mod looks;
mod own_tunings;
mod sections;
mod show;
mod show_keys;

use std::path::PathBuf;

pub use choices::*;
#[allow(
    unused_imports,
    reason = "only a browser keeps its settings out of reach"
)]
pub use file::import;
pub use file::{EXIT_PATIENCE, FILE_NAME, SettingsFile, load};
pub use keys::{differences, set, set_from_text};
pub use sections::*;
pub use show::{ControlSetting, Look, PICTURE_SIZES, TEXT_SIZES, palette_colours};
pub use show_keys::{copy_show, from_show_table, show_table};
pub use toml::Value;

/// Where settings, track grids and scenes live.
pub fn folder() -> Option<PathBuf> {
    let moved = std::env::var_os("TONESCOPE_CONFIG_DIR").filter(|folder| !folder.is_empty());
    moved.map(PathBuf::from).or_else(|| {
        Some(
            directories::ProjectDirs::from("", "", "Tonescope")?
                .config_dir()
                .into(),
        )
    })
}
