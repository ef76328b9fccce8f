//! What a track's path gives, whether it names a file or a track of a CUE sheet.

use std::path::{Path, PathBuf};

use tonescope_audio::{
    Error, Sound,
    decode::{self, Tags},
};
use tonescope_engine::track_store::TrackId;
use tonescope_runtime::files::{self, Stamp};

use crate::cue;

pub type Opened = Result<(Box<dyn Sound>, Tags), Error>;

fn open_with(path: &Path, open_file: fn(&Path) -> Opened) -> Opened {
    match cue::track_at(path) {
        Some(track) => track?.open(open_file),
        None => open_file(path),
    }
}

/// See [`decode::open`].
pub fn open(path: &Path) -> Opened {
    open_with(path, decode::open)
}

/// See [`decode::describe`].
pub fn describe(path: &Path) -> Opened {
    open_with(path, decode::describe)
}

/// What the track store knows it by. It reads the file.
pub fn identify(path: &Path) -> Result<TrackId, Error> {
    match cue::track_at(path).transpose()? {
        Some(track) => TrackId::of_part(&track.file, track.range_ms()),
        None => TrackId::of(path),
    }
}

/// The files that opening it reads.
pub fn files_of(path: &Path) -> Vec<PathBuf> {
    let Some(sheet) = cue::sheet_of(path) else {
        return vec![path.into()];
    };
    let sound = cue::track_at(path)
        .and_then(Result::ok)
        .map(|track| track.file);
    std::iter::once(sheet).chain(sound).collect()
}

/// It changes when any of them does. None if one is missing.
pub fn stamp(path: &Path) -> Option<Stamp> {
    let stamps = files_of(path).into_iter().map(|file| files::stamp(&file));
    stamps
        .collect::<Option<Vec<_>>>()?
        .into_iter()
        .reduce(|sum, next| Stamp {
            size_bytes: sum.size_bytes + next.size_bytes,
            modified: sum.modified + next.modified,
        })
}

/// A track's title, or failing that its file's name.
pub fn title_of(path: &Path, tags: &Tags) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    tags.title
        .clone()
        .unwrap_or_else(|| stem.replace(char::is_control, " "))
}
