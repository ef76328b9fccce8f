//! A sheet's tracks, each with the file that holds it.

use std::{
    collections::HashMap,
    ops::Range,
    path::{Path, PathBuf},
};

use tonescope_audio::{Error, Sound, decode::Tags};
use tonescope_runtime::{files, storage::read_file};

use super::{
    excerpt::Excerpt,
    parser::{SECTORS_PER_S, Sheet, file_names},
};
use crate::{list_text::best_reading, path_resolver::PathResolver};

const LIMIT_BYTES: u64 = 1 << 20;
/// A sheet goes on naming `album.wav` once that has been compressed to one of these.
const CONVERTED_EXTENSIONS: [&str; 9] = [
    "flac", "wav", "aiff", "aif", "m4a", "mp3", "ogg", "opus", "ape",
];

type Opened = Result<(Box<dyn Sound>, Tags), Error>;

/// It runs from its index 1 to the next track's, so a gap belongs to the track before it.
#[derive(Clone, Debug)]
pub struct CueTrack {
    /// Like `album.cue#03`.
    pub path: PathBuf,
    /// It may be missing.
    pub file: PathBuf,
    start_sectors: u64,
    /// None for the last of its file.
    end_sectors: Option<u64>,
    tags: Tags,
}

impl CueTrack {
    pub fn start_s(&self) -> f64 {
        self.start_sectors as f64 / SECTORS_PER_S as f64
    }

    /// The last of a file ends at 0. Stored names depend on it.
    pub fn range_ms(&self) -> Range<u64> {
        let ms = |sectors: u64| 1000 * sectors / SECTORS_PER_S;
        ms(self.start_sectors)..self.end_sectors.map_or(0, ms)
    }

    /// The sheet's names come before the file's.
    pub fn open(self, open_file: fn(&Path) -> Opened) -> Opened {
        let name = self.file.file_name().unwrap_or_default().display();
        let named = |cause| Error::Unreadable(format!("{name}: {cause}"));
        let (whole, of_file) = open_file(&self.file).map_err(named)?;
        let tags = Tags {
            artist: self.tags.artist.or(of_file.artist),
            album: self.tags.album.or(of_file.album),
            number: (of_file.number.0, self.tags.number.1),
            cover: of_file.cover,
            ..self.tags
        };
        let excerpt = Excerpt::new(whole, self.start_sectors, self.end_sectors)?;
        Ok((Box::new(excerpt), tags))
    }
}

pub fn is_sheet(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("cue"))
}

/// The sheet that a track's path names, and the track's place in it from 1.
fn split(path: &Path) -> Option<(PathBuf, usize)> {
    let (extension, place) = path.extension()?.to_str()?.split_once('#')?;
    let sheet = Some(path.with_extension(extension)).filter(|sheet| is_sheet(sheet))?;
    Some((sheet, place.parse().ok()?))
}

/// None for a path that is no sheet's track.
pub fn sheet_of(path: &Path) -> Option<PathBuf> {
    Some(split(path)?.0)
}

/// The same for the track itself, which reads the sheet.
pub fn track_at(path: &Path) -> Option<Result<CueTrack, Error>> {
    let (sheet, place) = split(path)?;
    Some(read_sheet(&sheet).and_then(|tracks| {
        let track = tracks.into_iter().nth(place.wrapping_sub(1));
        track.ok_or_else(|| Error::Unreadable(format!("the sheet has no track {place}")))
    }))
}

/// In order, and at least one.
pub fn read_sheet(path: &Path) -> Result<Vec<CueTrack>, Error> {
    let bytes = read_file(path, LIMIT_BYTES)?;
    let mut resolver = PathResolver::new(path.parent().unwrap_or(Path::new("")));
    let text = best_reading(&bytes, &mut resolver, file_names);
    let sheet = Sheet::parse(&text).map_err(Error::Unreadable)?;
    let has_one_file = sheet
        .tracks
        .iter()
        .all(|track| track.file == sheet.tracks[0].file);
    let mut located = HashMap::new();
    let mut tracks = Vec::new();
    for (index, track) in sheet.tracks.iter().enumerate() {
        let file = located
            .entry(track.file)
            .or_insert_with(|| locate(track.file, has_one_file.then_some(path), &mut resolver));
        let elsewhere = || Error::Unreadable(format!("{} is no file on this computer", track.file));
        let next = sheet
            .tracks
            .get(index + 1)
            .filter(|next| next.file == track.file);
        let mut own_path = path.as_os_str().to_owned();
        own_path.push(format!("#{:02}", index + 1));
        tracks.push(CueTrack {
            path: own_path.into(),
            file: file.clone().ok_or_else(elsewhere)?,
            start_sectors: track.start_sectors,
            end_sectors: next.map(|next| next.start_sectors),
            tags: Tags {
                title: track
                    .names
                    .title
                    .clone()
                    .or(Some(format!("Track {}", track.number))),
                artist: track
                    .names
                    .performer
                    .clone()
                    .or(sheet.names.performer.clone()),
                album: sheet.names.title.clone(),
                number: (0, track.number),
                cover: None,
            },
        });
    }
    Ok(tracks)
}

/// The file that is named, or one that it was converted to, or failing those one that is named as
/// `sheet` is. None for a URL or a network share.
fn locate(name: &str, sheet: Option<&Path>, resolver: &mut PathResolver) -> Option<PathBuf> {
    let written = resolver.locate(name)?;
    if files::is_file(&written) {
        return Some(written);
    }
    let sheet_name = sheet.and_then(Path::file_name).map(Path::new);
    // As in `album.flac.cue`.
    let before_extension = sheet_name.map(|name| name.with_extension(""));
    let converted = std::iter::once(Path::new(name)).chain(sheet_name);
    let converted = converted
        .flat_map(|name| CONVERTED_EXTENSIONS.map(|extension| name.with_extension(extension)));
    let mut found = converted
        .chain(before_extension)
        .filter_map(|name| resolver.locate(name.to_str()?));
    found.find(|path| files::is_file(path)).or(Some(written))
}
