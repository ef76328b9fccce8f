//! The settings file. A save writes only what changed in this run, so comments, keys from newer
//! versions and values that flags overrode all stay as they were.

use std::{
    io::{self, ErrorKind},
    path::Path,
    time::Duration,
};

use bevy::prelude::Resource;
use toml::Table;
use toml_edit::{DocumentMut, Item};
use tonescope_runtime::{
    storage::{Storage, Writer},
    text::{parse_toml, read_text, to_text},
};

use super::{
    Settings,
    keys::{entries, from_table, to_table},
    show_keys::is_show_key,
};

pub const FILE_NAME: &str = "settings.toml";
const VERSION: i64 = 1;
const LIMIT_BYTES: u64 = 4 << 20;
/// A disk that takes longer has hung, and must not keep the app from quitting.
pub const EXIT_PATIENCE: Duration = Duration::from_secs(5);

#[derive(Resource)]
pub struct SettingsFile {
    writer: Writer,
    /// What the file would hold once the writer has caught up, had no flag overridden it.
    baseline: Settings,
    /// Changes that have not been handed to the writer, and when the latest was made.
    unsaved: Option<(Settings, f64)>,
    /// A show file is open, and changes to it must not land in the person's own show.
    pub has_open_show: bool,
}

/// Cmd-Q on a Mac drops it with no `AppExit`, and with no further frame.
impl Drop for SettingsFile {
    fn drop(&mut self) {
        if let Some((settings, _)) = self.unsaved.take() {
            self.save(&settings);
        }
        self.writer.flush(EXIT_PATIENCE);
    }
}

/// Lists that the person adds to, so that two copies of the app may each have added something.
const COLLECTIONS: [(&str, &str); 2] = [("music", "library"), ("stage", "set_list")];

struct Edit {
    section: String,
    key: String,
    before: Option<toml::Value>,
    /// None takes the key out.
    after: Option<toml::Value>,
}

impl Edit {
    /// The new value, with whatever another copy has added to a collection meanwhile.
    fn merged(&self, stored: &Table) -> Option<toml::Value> {
        let mut value = self.after.clone()?;
        let stored = stored
            .get(&self.section)
            .and_then(|section| section.get(&self.key)?.as_array());
        if COLLECTIONS.contains(&(&self.section, &self.key))
            && let (toml::Value::Array(items), Some(toml::Value::Array(before)), Some(stored)) =
                (&mut value, &self.before, stored)
        {
            let is_new = |item: &&toml::Value| !before.contains(item) && !items.contains(item);
            let added: Vec<toml::Value> = stored.iter().filter(is_new).cloned().collect();
            items.extend(added);
        }
        Some(value)
    }
}

fn read(storage: &dyn Storage) -> io::Result<String> {
    let text = match storage.read(FILE_NAME, LIMIT_BYTES) {
        Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
        other => to_text(&other?),
    };
    // Text pasted from a web page or a word processor brings its fences, spaces and quotes along.
    let unfenced: Vec<&str> = text
        .lines()
        .map(|line| if line.starts_with("```") { "" } else { line })
        .collect();
    let mended = unfenced
        .join("\n")
        .replace('\u{a0}', " ")
        .replace(['“', '”'], "\"");
    if text.parse::<Table>().is_err() && mended.parse::<Table>().is_ok() {
        return Ok(mended);
    }
    parse_toml::<Table>(&text)?;
    Ok(text)
}

/// The stored settings, with a line for each thing that could not be used.
pub fn load(storage: &dyn Storage) -> (Settings, Vec<String>) {
    let (settings, complaints) = match read(storage) {
        Ok(text) => from_table(text.parse().unwrap_or_default()),
        Err(error) => (
            Settings::default(),
            vec![format!(
                "{error}; using the defaults, and keeping the file as a backup"
            )],
        ),
    };
    let named = |complaint| format!("{FILE_NAME}: {complaint}");
    (settings, complaints.iter().map(named).collect())
}

/// Puts an exported file in place of the stored settings, which are kept as a backup.
#[allow(dead_code, reason = "only a browser keeps its settings out of reach")]
pub fn import(storage: &dyn Storage, path: &Path) -> io::Result<()> {
    let text = read_text(path, LIMIT_BYTES)?;
    let table: Table = parse_toml(&text)?;
    let known = to_table(&Settings::default());
    if !table.keys().any(|section| known.contains_key(section)) {
        return Err(io::Error::other("it holds none of Tonescope's settings"));
    }
    // The new file is stored before the old one is moved, so that a full storage loses neither.
    let incoming = format!("{FILE_NAME}.imported");
    storage.write(&incoming, text.as_bytes())?;
    storage.back_up(FILE_NAME)?;
    storage.rename(&incoming, FILE_NAME)
}

impl SettingsFile {
    /// `settings` need no save: how they differ from the file is for this run only.
    pub fn new(writer: Writer, settings: &Settings) -> Self {
        Self {
            writer,
            baseline: settings.clone(),
            unsaved: None,
            has_open_show: false,
        }
    }

    /// The same, later on.
    pub fn start_from(&mut self, settings: &Settings) {
        self.baseline = settings.clone();
        self.unsaved = None;
    }

    /// Takes note of the settings as they are, and says how long a change has rested unsaved.
    pub fn unsaved_for_s(&mut self, settings: &Settings, now_s: f64) -> Option<f64> {
        self.unsaved.take_if(|(noted, _)| noted != settings);
        if self.baseline == *settings {
            return None;
        }
        let (_, changed_s) = self
            .unsaved
            .get_or_insert_with(|| (settings.clone(), now_s));
        Some(now_s - *changed_s)
    }

    /// Hands what has changed to the writer, which keeps it until it has been stored.
    pub fn save(&mut self, settings: &Settings) {
        self.unsaved = None;
        let before = to_table(&std::mem::replace(&mut self.baseline, settings.clone()));
        let after = to_table(settings);
        let edits: Vec<Edit> = entries(&before)
            .chain(entries(&after))
            .filter(|&(section, key, _)| before[section].get(key) != after[section].get(key))
            .filter(|&(section, key, _)| !(self.has_open_show && is_show_key(section, key)))
            .map(|(section, key, _)| Edit {
                section: section.into(),
                key: key.into(),
                before: before[section].get(key).cloned(),
                after: after[section].get(key).cloned(),
            })
            .collect();
        self.writer
            .edit(FILE_NAME, move |storage| store(storage, &edits));
    }
}

fn store(storage: &dyn Storage, edits: &[Edit]) -> io::Result<()> {
    let _lock = storage.lock();
    let text = match read(storage) {
        Err(error)
            if matches!(
                error.kind(),
                ErrorKind::InvalidData | ErrorKind::FileTooLarge
            ) =>
        {
            storage.back_up(FILE_NAME)?;
            String::new()
        }
        other => other?,
    };
    let mut document: DocumentMut = text.parse().map_err(io::Error::other)?;
    document
        .entry("version")
        .or_insert(toml_edit::value(VERSION));
    // Every key is written out, so that the file shows what can be set.
    for (section, key, value) in entries(&to_table(&Settings::default())) {
        if document
            .get(section)
            .and_then(|section| section.get(key))
            .is_none()
        {
            put(&mut document, section, key, Some(value));
        }
    }
    let stored: Table = text.parse().unwrap_or_default();
    for edit in edits {
        put(
            &mut document,
            &edit.section,
            &edit.key,
            edit.merged(&stored).as_ref(),
        );
    }
    storage.write(FILE_NAME, document.to_string().as_bytes())
}

fn put(document: &mut DocumentMut, section: &str, key: &str, value: Option<&toml::Value>) {
    if !document.get(section).is_some_and(Item::is_table_like) {
        document.insert(section, toml_edit::table());
    }
    let Some(section) = document[section].as_table_like_mut() else {
        return;
    };
    match value.and_then(|value| value.to_string().parse::<toml_edit::Value>().ok()) {
        Some(mut value) => {
            let slot = section.entry(key).or_insert(Item::None);
            if let Some(old) = slot.as_value() {
                *value.decor_mut() = old.decor().clone();
            }
            *slot = value.into();
        }
        None => drop(section.remove(key)),
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use tonescope_runtime::{job::Executor, storage::Folder};

    use super::*;

    fn stored(folder: &tempfile::TempDir) -> (Settings, Vec<String>) {
        load(&Folder(folder.path().into()))
    }

    /// Gives whether it was written.
    fn save_now(file: &mut SettingsFile, settings: &Settings) -> bool {
        file.save(settings);
        file.writer.flush(Duration::ZERO).is_empty()
    }

    #[test]
    fn an_import_keeps_the_old_settings_as_a_backup_and_refuses_other_files() {
        let (folder, ..) = opened("[view]\nbands = 32\n");
        let storage = Folder(folder.path().into());
        let path = folder.path().join("exported");
        for (text, bands) in [
            ("view = [", 32),
            ("shopping = 1", 32),
            ("\u{feff}[view]\r\nbands = 75", 75),
        ] {
            std::fs::write(&path, text).unwrap();
            assert_eq!(import(&storage, &path).is_ok(), bands == 75);
            assert_eq!(stored(&folder).0.view.bands, bands);
        }
        assert_eq!(
            storage.read("settings.toml.backup-1", 99).unwrap(),
            b"[view]\nbands = 32\n"
        );
    }

    fn opened(text: &str) -> (tempfile::TempDir, SettingsFile, Settings, Vec<String>) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("settings.toml"), text).unwrap();
        let (settings, complaints) = stored(&folder);
        let writer = Writer::new(Folder(folder.path().into()), &Executor::stepped(), || {});
        let store = SettingsFile::new(writer, &settings);
        (folder, store, settings, complaints)
    }

    #[test]
    fn every_released_file_opens_whole() {
        for text in [
            include_str!("../../../tests/data/settings-v1.toml"),
            include_str!("../../../tests/data/f0ebdf9/settings.toml"),
        ] {
            let (_folder, _, settings, complaints) = opened(text);
            assert_eq!(complaints, [""; 0]);
            let stored = text.parse().unwrap();
            let loaded = to_table(&settings);
            assert!(entries(&stored).count() > 50);
            for (section, key, value) in entries(&stored) {
                assert_eq!(loaded[section].get(key), Some(value), "{section}.{key}");
            }
        }
    }

    #[test]
    fn a_change_whose_save_failed_is_stored_with_a_later_one() {
        let (folder, mut store, mut settings, _) = opened("");
        let path = folder.path().join(FILE_NAME);
        std::fs::remove_file(&path).unwrap();
        // Not even root can write a file where a folder is.
        std::fs::create_dir(&path).unwrap();
        for bands in [32, 64] {
            settings.view.bands = bands;
            assert!(!save_now(&mut store, &settings));
        }
        assert_eq!(store.writer.take_faults().len(), 1);
        std::fs::remove_dir(&path).unwrap();
        settings.tuner.a4_hz = 432.0;
        assert!(save_now(&mut store, &settings));
        assert_eq!(stored(&folder).0, settings);
    }

    #[test]
    fn two_copies_that_save_at_once_keep_all_that_either_added() {
        let (folder, ..) = opened("");
        let (start, _) = stored(&folder);
        std::thread::scope(|scope| {
            for copy in ["a", "b"] {
                let writer = Writer::new(Folder(folder.path().into()), &Executor::stepped(), || {});
                let mut file = SettingsFile::new(writer, &start);
                let mut settings = start.clone();
                scope.spawn(move || {
                    for number in 0..20 {
                        let name = format!("{copy}{number}");
                        settings.tunings.insert(name.clone(), "E2".into());
                        settings.music.library.push(name);
                        assert!(save_now(&mut file, &settings));
                    }
                });
            }
        });
        let (settings, _) = stored(&folder);
        assert_eq!(settings.tunings.len(), 40);
        assert!(
            settings
                .tunings
                .keys()
                .all(|name| settings.music.library.contains(name))
        );
    }

    #[test]
    fn a_value_typed_loosely_or_pasted_is_understood() {
        let (_folder, _, settings, complaints) = opened(
            "```toml\n[view]\nbands\u{a0}= '75'\nname = “Ｒidges.”\ntilt = 3\n[source]\nchannels = ['3', 4.0]\n```",
        );
        assert_eq!(
            (
                settings.view.bands,
                settings.view.name.as_str(),
                settings.source.channels
            ),
            (75, "ridges", vec![3, 4])
        );
        assert_eq!(complaints, [""; 0]);
    }

    #[test]
    fn a_bad_value_falls_back_alone_and_is_named() {
        let (_folder, _, settings, complaints) = opened(
            "tempo = 3\n[view]\nbands = 9000\nname = 'curve'\n[tuner]\na4_hz = 432\ncapo = 'x'\n[tunings]\nok = 'E2'\nbad = 'Q2'",
        );
        assert_eq!(
            (
                settings.view.bands,
                settings.view.name.as_str(),
                settings.tuner.a4_hz
            ),
            (128, "curve", 432.0)
        );
        assert_eq!(settings.tunings.keys().collect::<Vec<_>>(), ["ok"]);
        assert_eq!(complaints.len(), 4);
        for name in ["tempo is", "view.bands", "tuner.capo", "tunings.bad"] {
            assert!(
                complaints.iter().any(|complaint| complaint.contains(name)),
                "{complaints:?}"
            );
        }
    }

    #[test]
    fn a_save_keeps_comments_newer_keys_and_what_flags_overrode() {
        let (folder, mut store, mut settings, _) = opened(
            "version = 7\n[view]\n# mine\nbands = 75 # preset\nname = 'curve'\nsparkle = 2\n[lasers]\non = true\n[tunings]\nold = 'E2'",
        );
        settings.view.name = "ridges".into();
        store.start_from(&settings);
        settings.view.bands = 64;
        settings.tunings = [("a \"new\" one = [x]".into(), "D2 A2".into())].into();
        assert!(save_now(&mut store, &settings));
        let text = std::fs::read_to_string(folder.path().join(FILE_NAME)).unwrap();
        for kept in [
            "version = 7",
            "# mine\nbands = 64 # preset",
            "sparkle = 2",
            "[lasers]\non = true",
        ] {
            assert!(text.contains(kept), "{text}");
        }
        settings.view.name = "curve".into();
        assert_eq!(stored(&folder).0, settings);
    }

    #[test]
    fn an_unreadable_file_is_kept_as_a_backup() {
        for broken in ["[view]\nbands = = 3".to_owned(), "#".repeat(5 << 20)] {
            let (folder, mut store, mut settings, complaints) = opened(&broken);
            assert!(
                complaints[0].contains("line 2") || complaints[0].contains("limit of 4 MB"),
                "{complaints:?}"
            );
            std::fs::write(folder.path().join("settings.toml.backup-1"), "earlier").unwrap();
            settings.view.bands = 16;
            assert!(save_now(&mut store, &settings));
            let backup = |number| {
                std::fs::read_to_string(
                    folder.path().join(format!("settings.toml.backup-{number}")),
                )
                .unwrap()
            };
            assert!(backup(1) == "earlier" && backup(2) == broken);
            assert_eq!(stored(&folder).0, settings);
        }
    }
}
