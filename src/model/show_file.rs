//! The show file: TOML with a show's settings, and its logo and scenes in Base64.
//!
//! Opening one writes nothing. Its files are mounted in memory, and its settings last for the run.

use std::{
    collections::BTreeMap,
    path::{Component, Path, PathBuf},
    sync::atomic::{AtomicU32, Ordering},
    time::Duration,
};

use base64::{Engine, engine::general_purpose::STANDARD};
use bevy::prelude::Resource;
use toml::{Table, Value};
use tonescope_runtime::{
    files::{self, OpenFile, Stamp},
    text::{parse_toml, read_text},
};

use super::{
    scene_files,
    settings::{Settings, copy_show, from_show_table, show_table},
};

pub const EXTENSION: &str = "tonescope";
pub const LIMIT_BYTES: u64 = 32 << 20;
pub const LOGO_FOLDER: &str = "logo";
const MAX_FILES: usize = 1000;
const MAX_SETTINGS: usize = 10_000;
const VERSION_KEY: &str = "tonescope_show";
const VERSION: i64 = 1;
const FILES: &str = "files";
/// An empty section that comes last, since TOML that is cut short can still be TOML.
const END: &str = "end";

pub fn is_show_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

pub struct ShowFile {
    /// The logo's path is a name among `files`.
    pub settings: Settings,
    /// By names like `scenes/waves.fs`.
    pub files: BTreeMap<String, Vec<u8>>,
}

fn check_name(name: &str) -> Result<(), String> {
    let is_plain = |part: Component| matches!(part, Component::Normal(_));
    let is_inside = [scene_files::FOLDER, LOGO_FOLDER]
        .iter()
        .any(|folder| Path::new(name).starts_with(folder));
    match is_inside && Path::new(name).components().all(is_plain) && !name.contains('\\') {
        true => Ok(()),
        false => Err(format!(
            "the file \"{name}\" lies outside the show's own folders"
        )),
    }
}

fn decode_files(files: Option<Value>) -> Result<BTreeMap<String, Vec<u8>>, String> {
    let files: BTreeMap<String, String> = files
        .map_or(Ok(BTreeMap::new()), Value::try_into)
        .map_err(|_| "its files are damaged")?;
    if files.len() > MAX_FILES {
        return Err(format!("it is past the limit of {MAX_FILES} files"));
    }
    let decode = |(name, text): (String, String)| {
        check_name(&name)?;
        let bytes = STANDARD
            .decode(text)
            .map_err(|_| format!("its file {name} is damaged"))?;
        Ok((name, bytes))
    };
    files.into_iter().map(decode).collect()
}

impl ShowFile {
    pub fn read(path: &Path) -> Result<Self, String> {
        let text = read_text(path, LIMIT_BYTES)
            .map_err(|error| tonescope_audio::Error::from(error).to_string())?;
        if !text.contains(VERSION_KEY) {
            return Err("it is not a Tonescope show".into());
        }
        let mut table: Table =
            parse_toml(&text).map_err(|error| format!("it is damaged at {error}"))?;
        match table
            .remove(VERSION_KEY)
            .and_then(|version| version.as_integer())
        {
            Some(VERSION) if table.remove(END).is_some() => {}
            Some(VERSION) => return Err("it has been cut short".into()),
            Some(2..) => return Err("it was saved by a newer Tonescope".into()),
            _ => return Err("it is not a Tonescope show".into()),
        }
        let files = decode_files(table.remove(FILES))?;
        if table
            .values()
            .filter_map(Value::as_table)
            .map(Table::len)
            .sum::<usize>()
            > MAX_SETTINGS
        {
            return Err(format!("it is past the limit of {MAX_SETTINGS} settings"));
        }
        let settings = from_show_table(table)?;
        let logo = &settings.stage.logo;
        if !logo.is_empty() && !files.contains_key(logo) {
            return Err(format!("it lacks its logo, {logo}"));
        }
        Ok(Self { settings, files })
    }

    pub fn to_text(&self) -> Result<String, String> {
        self.files.keys().try_for_each(|name| check_name(name))?;
        let encoded = |(name, bytes): (&String, &Vec<u8>)| {
            (name.clone(), Value::from(STANDARD.encode(bytes)))
        };
        let files = Table::from_iter([(
            FILES.into(),
            Table::from_iter(self.files.iter().map(encoded)).into(),
        )]);
        let settings = show_table(&self.settings);
        let text = format!("{VERSION_KEY} = {VERSION}\n\n{settings}\n{files}\n[{END}]\n");
        match text.len() as u64 <= LIMIT_BYTES && self.files.len() <= MAX_FILES {
            true => Ok(text),
            false => Err(format!(
                "it would be past the limit of {} MB and {MAX_FILES} files",
                LIMIT_BYTES >> 20
            )),
        }
    }

    /// Makes its files readable, under a folder that no disk has.
    pub fn mount(mut self, name: String) -> MountedShow {
        static COUNT: AtomicU32 = AtomicU32::new(1);
        let folder = PathBuf::from(format!("<show {}>", COUNT.fetch_add(1, Ordering::Relaxed)));
        for (name, bytes) in self.files {
            let stamp = Stamp {
                size_bytes: bytes.len() as u64,
                modified: Duration::ZERO,
            };
            files::mount(folder.join(name), OpenFile::new(bytes, stamp));
        }
        let logo = &mut self.settings.stage.logo;
        if !logo.is_empty() {
            *logo = folder.join(&*logo).to_string_lossy().into();
        }
        MountedShow {
            name,
            settings: self.settings,
            folder,
        }
    }
}

/// Its files go when it is dropped.
pub struct MountedShow {
    pub name: String,
    pub settings: Settings,
    folder: PathBuf,
}

impl MountedShow {
    pub fn scenes_folder(&self) -> PathBuf {
        self.folder.join(scene_files::FOLDER)
    }
}

impl Drop for MountedShow {
    fn drop(&mut self) {
        files::unmount(&self.folder);
    }
}

/// The show file that is in force, with the settings that it took the place of.
#[derive(Resource, Default)]
pub struct OpenShow(Option<(MountedShow, Settings)>);

impl OpenShow {
    pub fn get(&self) -> Option<&MountedShow> {
        self.0.as_ref().map(|(show, _)| show)
    }

    /// With None, the person's own show comes back.
    pub fn set(&mut self, show: Option<MountedShow>, settings: &mut Settings) {
        if let Some((_, own)) = self.0.take() {
            copy_show(&own, settings);
        }
        self.0 = show.map(|show| {
            let own = settings.clone();
            copy_show(&show.settings, settings);
            (show, own)
        });
    }
}
