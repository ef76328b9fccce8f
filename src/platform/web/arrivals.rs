//! Files that are picked or dropped: each is mounted, tried out in a worker, and handed to its feature.

use std::{
    io,
    path::{Path, PathBuf},
    time::Duration,
};

use serde::{Deserialize, Serialize};
use tonescope_audio::AudioFile;
use tonescope_runtime::{
    files::{self, OpenFile, Stamp},
    job::{self, Task},
    storage::{Storage, read_file},
    text::{read_text, to_text},
};
use wasm_bindgen::prelude::wasm_bindgen;

use super::{
    page,
    picked_file::PickedFile,
    spawn_file_job,
    storage::{BrowserStorage, entries_under, remove_entry},
};
use crate::model::{
    Notices,
    action::{Action, CurveAction, MusicAction, StageAction, TunerAction},
    scales::{is_key_map, is_scala_file},
    scene_files::{self, is_shader, known_extension},
    settings,
    show_file::{ShowFile, is_show_file},
};

const LOGO_FOLDER: &str = "logo";
const REFERENCE_FOLDER: &str = "reference";
/// For each file that is kept in the browser's storage.
const KEPT_LIMIT_BYTES: u64 = 16 << 20;

#[wasm_bindgen(raw_module = "./picker.js")]
extern "C" {
    fn pick(purpose: &str);
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    /// Its name says what it is for.
    Dropped,
    Music,
    Scenes,
    Logo,
    Scale,
    Reference,
    Settings,
    Show,
}

impl Purpose {
    pub fn pick(self) {
        let name = serde_json::to_value(self).unwrap_or_default();
        pick(name.as_str().unwrap_or_default());
    }

    /// Pictures that are dropped with a scene are the scene's.
    fn of_dropped(name: &Path, has_scene: bool) -> Self {
        match () {
            () if is_scala_file(name) => Self::Scale,
            () if is_show_file(name) => Self::Show,
            () if is_shader(name) => Self::Scenes,
            () if has_scene && image::ImageFormat::from_path(name).is_ok() => Self::Scenes,
            () => Self::Music,
        }
    }

    fn path_for(self, file: &PickedFile) -> String {
        let name = &file.name;
        match self {
            Self::Scenes => format!("{}/{name}", scene_files::FOLDER),
            Self::Logo => format!("{LOGO_FOLDER}/{name}"),
            Self::Reference => format!("{REFERENCE_FOLDER}/{name}"),
            Self::Music => {
                // Two albums can each have a "01.mp3".
                let numbered = (2..).map(|number| format!("{number}/{name}"));
                let is_free = |path: &String| {
                    files::stamp(path.as_ref()).is_none_or(|stamp| stamp == file.stamp())
                };
                let mut paths = std::iter::once(name.clone()).chain(numbered);
                paths.find(is_free).unwrap_or_default()
            }
            Self::Dropped | Self::Scale | Self::Settings | Self::Show => name.clone(),
        }
    }
}

struct Arrival {
    purpose: Purpose,
    path: PathBuf,
    /// It gives None if the file has crashed the worker.
    trial: Task<Option<bool>>,
}

#[derive(Default)]
pub struct Arrivals(Vec<Arrival>);

impl Arrivals {
    pub fn add(&mut self, purpose: Purpose, picked: Vec<PickedFile>) {
        if purpose == Purpose::Reference {
            files::unmount(REFERENCE_FOLDER.as_ref());
        }
        let has_scene = picked.iter().any(|file| is_shader(file.name.as_ref()));
        for file in picked {
            let purpose = match purpose {
                Purpose::Dropped => Purpose::of_dropped(file.name.as_ref(), has_scene),
                other => other,
            };
            let path = purpose.path_for(&file);
            file.mount(&path);
            self.0.push(Arrival {
                purpose,
                trial: spawn_file_job(path.as_ref(), purpose, try_out),
                path: path.into(),
            });
        }
    }

    /// What to do with them, once all have been tried out.
    pub fn poll(&mut self, notices: &mut Notices) -> Vec<Action> {
        if self.0.iter().any(|arrival| arrival.trial.is_running()) {
            return Vec::new();
        }
        // A keyboard map is for the scale before it.
        self.0.sort_by_key(|arrival| is_key_map(&arrival.path));
        let mut music = Vec::new();
        let mut actions = Vec::new();
        for Arrival {
            purpose,
            path,
            mut trial,
        } in self.0.drain(..)
        {
            let outcome = match trial.take().flatten() {
                None => Err(io::Error::other(
                    "it is too damaged to open. Save it again from the program that made it",
                )),
                Some(_) => take_in(purpose, &path, &mut actions, &mut music),
            };
            if let Err(cause) = outcome {
                files::unmount(&path);
                notices.warn(format!(
                    "{}: {cause}",
                    path.file_name().unwrap_or_default().display()
                ));
            }
        }
        actions.extend((!music.is_empty()).then(|| MusicAction::Open(music).into()));
        actions
    }
}

/// A panic cannot be caught in a browser, so whatever parses a file meets it in a worker first.
/// An ordinary fault is left for its feature to explain.
fn try_out(path: &Path, purpose: Purpose) -> Option<impl job::Job<Output = bool> + use<>> {
    let is_usable = match purpose {
        Purpose::Music | Purpose::Reference => {
            AudioFile::open(path).is_ok_and(|mut file| file.read_interleaved().is_ok())
        }
        Purpose::Scenes if known_extension(path).is_some() => {
            read_text(path, scene_files::LIMIT_BYTES)
                .is_ok_and(|text| tonescope_scenes::compile(&text, None).is_ok())
        }
        Purpose::Show => ShowFile::read(path).is_ok_and(|show| {
            let scenes = show
                .files
                .iter()
                .filter(|(name, _)| known_extension(name.as_ref()).is_some());
            let faults = scenes
                .filter(|(_, bytes)| tonescope_scenes::compile(&to_text(bytes), None).is_err());
            faults.count() == 0
        }),
        _ => true,
    };
    Some(job::once(move || is_usable))
}

fn take_in(
    purpose: Purpose,
    path: &Path,
    actions: &mut Vec<Action>,
    music: &mut Vec<PathBuf>,
) -> io::Result<()> {
    match purpose {
        Purpose::Dropped | Purpose::Music => music.push(path.into()),
        Purpose::Scale => actions.push(TunerAction::LoadScale(path.into()).into()),
        Purpose::Reference => actions.push(CurveAction::LoadReference(path.into()).into()),
        Purpose::Show => actions.push(StageAction::OpenShow(path.into()).into()),
        Purpose::Settings => {
            settings::import(&BrowserStorage, path)?;
            page::restart();
        }
        Purpose::Logo => {
            let bytes = read_file(path, KEPT_LIMIT_BYTES)?;
            image::guess_format(&bytes)
                .map_err(|_| io::Error::other("it is not a PNG or JPEG picture"))?;
            forget(LOGO_FOLDER);
            keep(path, bytes);
            actions.push(StageAction::UseLogo(path.into()).into());
        }
        Purpose::Scenes => {
            if !is_shader(path) && image::ImageFormat::from_path(path).is_err() {
                let extensions = scene_files::EXTENSIONS.join(", .");
                return Err(io::Error::other(format!(
                    "a scene's name ends in one of .{extensions}"
                )));
            }
            keep(path, read_file(path, KEPT_LIMIT_BYTES)?);
            actions.push(StageAction::LoadScene(path.into()).into());
        }
    }
    Ok(())
}

/// Keeps it for the next visit, if the browser can.
fn keep(path: &Path, bytes: Vec<u8>) {
    if let Err(cause) = BrowserStorage.write(&path.to_string_lossy(), &bytes) {
        tracing::warn!("{} lasts only for this visit: {cause}", path.display());
    }
    let modified = files::stamp(path).map_or(Duration::ZERO, |stamp| stamp.modified);
    mount_bytes(path.into(), bytes, modified);
}

fn mount_bytes(path: PathBuf, bytes: Vec<u8>, modified: Duration) {
    let stamp = Stamp {
        size_bytes: bytes.len() as u64,
        modified,
    };
    files::mount(path, OpenFile::new(bytes, stamp));
}

/// The scenes and the logo of earlier visits.
pub fn mount_kept_files() {
    for name in [scene_files::FOLDER, LOGO_FOLDER]
        .into_iter()
        .flat_map(entries_under)
    {
        if let Ok(bytes) = BrowserStorage.read(&name, KEPT_LIMIT_BYTES) {
            mount_bytes(name.into(), bytes, Duration::ZERO);
        }
    }
}

pub fn forget_scenes() {
    forget(scene_files::FOLDER);
}

fn forget(folder: &str) {
    entries_under(folder)
        .iter()
        .for_each(|name| remove_entry(name));
    files::unmount(folder.as_ref());
}
