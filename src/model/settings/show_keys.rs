//! Which settings belong to a show, and so travel in its file. None names a device, a port or an address.

use toml::Table;

use super::{
    Settings,
    keys::{from_table, to_table},
};

pub(super) fn is_show_key(section: &str, key: &str) -> bool {
    match section {
        "looks" | "controls" | "palettes" | "layer" | "bindings" | "binding_modes" => true,
        "stage" => !matches!(key, "monitor" | "delay_ms" | "operator" | "cues_first"),
        "view" => matches!(key, "palette" | "own_palette"),
        _ => false,
    }
}

fn keep_keys(table: &mut Table, is_kept: impl Fn(&str, &str) -> bool) {
    for (name, section) in table.iter_mut() {
        if let Some(section) = section.as_table_mut() {
            section.retain(|key, _| is_kept(name, key));
        }
    }
    table.retain(|_, section| section.as_table().is_none_or(|keys| !keys.is_empty()));
}

pub fn show_table(settings: &Settings) -> Table {
    let mut table = to_table(settings);
    keep_keys(&mut table, is_show_key);
    table
}

/// Any other key is passed over. The error is the first value that cannot be used.
pub fn from_show_table(mut table: Table) -> Result<Settings, String> {
    keep_keys(&mut table, is_show_key);
    let (settings, complaints) = from_table(table);
    match complaints.first() {
        Some(complaint) => Err(complaint.replacen(" is ignored", "", 1)),
        None => Ok(settings),
    }
}

/// Gives `settings` the show that `from` has.
pub fn copy_show(from: &Settings, settings: &mut Settings) {
    let mut table = to_table(settings);
    keep_keys(&mut table, |section, key| !is_show_key(section, key));
    for (name, keys) in show_table(from) {
        let section = table.entry(name).or_insert(Table::new().into());
        if let (Some(section), toml::Value::Table(keys)) = (section.as_table_mut(), keys) {
            section.extend(keys);
        }
    }
    *settings = table.try_into().expect("both were settings");
}
