//! Scala files, as they are kept in the settings.

use std::path::Path;

use tonescope_dsp::notes::{KeyMap, ScalaScale};
use tonescope_runtime::{files, text::read_text};

use super::settings::Settings;
use crate::support::failure::one_line;

const LIMIT_BYTES: u64 = 64 << 10;

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub fn is_key_map(path: &Path) -> bool {
    has_extension(path, "kbm")
}

pub fn is_scala_file(path: &Path) -> bool {
    has_extension(path, "scl") || is_key_map(path)
}

/// The text of a file that parses as a `T`, or its name and its fault.
fn read<T: std::str::FromStr<Err: ToString>>(path: &Path) -> Result<String, String> {
    let text = read_text(path, LIMIT_BYTES)
        .map_err(|error| tonescope_audio::Error::from(error).to_string());
    let checked = text.and_then(|text| match text.parse::<T>() {
        Ok(_) => Ok(text),
        Err(fault) => Err(fault.to_string()),
    });
    checked.map_err(|cause| format!("{}: {cause}", path.display()))
}

/// Keeps a scale under its file's name, which it gives. Without `map`, a `.kbm` of the same name
/// beside it is its keyboard map.
pub fn keep_scale(
    settings: &mut Settings,
    path: &Path,
    map: Option<&Path>,
) -> Result<String, String> {
    let scale = read::<ScalaScale>(path)?;
    let beside = path.with_extension("kbm");
    let map = map.or(Some(beside.as_path()).filter(|beside| files::is_file(beside)));
    let map = map.map(read::<KeyMap>).transpose()?;
    let name = one_line(&path.file_stem().unwrap_or_default().to_string_lossy());
    settings.scales.insert(name.clone(), scale);
    settings.key_maps.remove(&name);
    settings.key_maps.extend(map.map(|map| (name.clone(), map)));
    Ok(name)
}

/// Gives the scale that is kept under `name` this keyboard map.
pub fn keep_key_map(settings: &mut Settings, name: &str, path: &Path) -> Result<(), String> {
    settings.key_maps.insert(name.into(), read::<KeyMap>(path)?);
    Ok(())
}
