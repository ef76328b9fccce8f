//! Finds the tracks of a folder, a playlist or a CUE sheet.

use std::{
    cmp::Ordering,
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
};

use tonescope_audio::decode;
use tonescope_runtime::files;
use walkdir::{DirEntry, WalkDir};

use crate::{cue, playlist};

/// A file named like this is meant as audio, so a fault in it is worth reporting.
const AUDIO_EXTENSIONS: &str = "aac aif aifc aiff alac ape au bwf caf flac m4a m4b m4p mka mp2 mp3 oga ogg opus rf64 snd w64 wav wave weba wma wv";
/// What lies beside albums, and is not worth opening.
const COMPANION_EXTENSIONS: &str = "cue jpeg jpg log lrc m3u m3u8 nfo pdf pls png";

fn is_audio(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_among = |known: &str| known.split(' ').any(|known| extension == known);
    is_among(AUDIO_EXTENSIONS)
        || (!is_among(COMPANION_EXTENSIONS) && decode::describe(path).is_ok())
}

/// Folder by folder, whatever the case, and with "2 x" before "10 x", as people number tracks.
fn natural_order(a: &DirEntry, b: &DirEntry) -> Ordering {
    let name = |entry: &DirEntry| entry.file_name().to_string_lossy().to_lowercase();
    alphanumeric_sort::compare_str(name(a), name(b)).then_with(|| a.file_name().cmp(b.file_name()))
}

/// What is made of CUE sheets.
#[derive(Clone, Copy, PartialEq)]
pub enum CueSheets {
    /// A sheet stands for its tracks. In a folder, they take the place of the file that it divides.
    Followed,
    /// Those in a folder are passed over, and one that is named is given as any other file is.
    Ignored,
}

/// Whether it is a file that names tracks, and holds none.
pub fn names_tracks(path: &Path) -> bool {
    playlist::is_list(path) || cue::is_sheet(path)
}

/// The audio in a folder, in order and without hidden files; what a list names; or else `root` itself.
/// A folder that cannot be read goes to `complain`, and the scan goes on.
pub fn audio_files(
    root: &Path,
    sheets: CueSheets,
    complain: &mut impl FnMut(String),
) -> Vec<PathBuf> {
    find_audio(root, sheets)
        .filter_map(|found| found.map_err(&mut *complain).ok()?)
        .collect()
}

/// A track, None for any other entry, or a complaint.
pub type Found = Result<Option<PathBuf>, String>;

/// The same an entry at a time, so that a job can pause between any two.
pub fn find_audio(root: &Path, sheets: CueSheets) -> Box<dyn Iterator<Item = Found> + Send> {
    if root.is_dir() {
        let mut divided = DividedFiles::default();
        return Box::new(walk(root).flat_map(move |found| match (found, sheets) {
            (Ok(Some(file)), CueSheets::Followed) => divided.tracks_of(file),
            (found, _) => vec![found],
        }));
    }
    let mut complaints = Vec::new();
    let named = match playlist::is_list(root) {
        true => playlist::entries(root, &mut |complaint| complaints.push(Err(complaint))),
        false => vec![root.to_owned()],
    };
    let tracks = named.into_iter().flat_map(move |path| {
        if sheets == CueSheets::Ignored || !cue::is_sheet(&path) {
            return vec![Ok(Some(path))];
        }
        match cue::read_sheet(&path) {
            Ok(tracks) => tracks
                .into_iter()
                .map(|track| Ok(Some(track.path)))
                .collect(),
            Err(cause) => vec![Err(format!("{}: {cause}", path.display()))],
        }
    });
    Box::new(complaints.into_iter().chain(tracks))
}

/// `paths`, less the files that a sheet among them divides. A browser is handed both together.
pub fn without_divided_files(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    let sheets = paths.iter().filter(|path| cue::is_sheet(path));
    let tracks = sheets.flat_map(|sheet| cue::read_sheet(sheet).unwrap_or_default());
    let divided: HashSet<PathBuf> = tracks.map(|track| track.file).collect();
    paths.retain(|path| !divided.contains(path));
    paths
}

/// For each folder, the tracks of the files that its sheets divide.
#[derive(Default)]
struct DividedFiles(HashMap<PathBuf, HashMap<PathBuf, Vec<PathBuf>>>);

impl DividedFiles {
    fn tracks_of(&mut self, file: PathBuf) -> Vec<Found> {
        let folder = file.parent().unwrap_or(Path::new(""));
        let divided = self
            .0
            .entry(folder.into())
            .or_insert_with(|| divided_in(folder));
        let tracks = divided.remove(&file).unwrap_or_else(|| vec![file]);
        tracks.into_iter().map(|track| Ok(Some(track))).collect()
    }
}

/// Of two sheets for one file the first counts. One that cannot be read leaves its file whole.
fn divided_in(folder: &Path) -> HashMap<PathBuf, Vec<PathBuf>> {
    let mut sheets = files::list(folder);
    sheets.retain(|path| cue::is_sheet(path));
    sheets.sort();
    let mut divided = HashMap::new();
    for sheet in sheets {
        let tracks = cue::read_sheet(&sheet).unwrap_or_default();
        for of_file in tracks
            .chunk_by(|a, b| a.file == b.file)
            .filter(|tracks| tracks.len() > 1)
        {
            let paths = || of_file.iter().map(|track| track.path.clone()).collect();
            divided.entry(of_file[0].file.clone()).or_insert_with(paths);
        }
    }
    divided
}

fn walk(root: &Path) -> impl Iterator<Item = Found> + Send + use<> {
    let mut seen = HashSet::new();
    let wanted = move |entry: &DirEntry| {
        let hidden = entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".");
        // Links can lead to one folder by many ways.
        !hidden
            && (!entry.file_type().is_dir()
                || seen.insert(entry.path().canonicalize().unwrap_or_default()))
    };
    let walk = WalkDir::new(root).follow_links(true).sort_by(natural_order);
    let root = root.to_owned();
    walk.into_iter()
        .filter_entry(wanted)
        .map(move |entry| match entry {
            Ok(entry) if entry.file_type().is_file() && is_audio(entry.path()) => {
                Ok(Some(entry.into_path()))
            }
            Err(error) if error.loop_ancestor().is_none() => {
                let path = error.path().unwrap_or(&root).display().to_string();
                let cause = tonescope_audio::Error::from(std::io::Error::from(error));
                Err(format!("{path}: {cause}"))
            }
            _ => Ok(None),
        })
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_scan_keeps_track_order_and_survives_loops_and_dead_links() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        for name in [
            "10 ten.mp3",
            "2 two.FLAC",
            "._2 two.flac",
            "cover.jpg",
            "notes.txt",
        ] {
            std::fs::write(root.join(name), "not sound").unwrap();
        }
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: 8000,
            bits_per_sample: 16,
            sample_format: hound::SampleFormat::Int,
        };
        hound::WavWriter::create(root.join("unnamed"), spec)
            .unwrap()
            .finalize()
            .unwrap();
        std::os::unix::fs::symlink(root, root.join("loop")).unwrap();
        std::os::unix::fs::symlink(root.join("gone"), root.join("dead")).unwrap();
        let mut complaints = Vec::new();
        let files = audio_files(root, CueSheets::Followed, &mut |complaint| {
            complaints.push(complaint)
        });
        assert_eq!(
            files,
            ["2 two.FLAC", "10 ten.mp3", "unnamed"].map(|name| root.join(name))
        );
        assert!(
            matches!(&complaints[..], [only] if only.ends_with("dead: no such file")),
            "{complaints:?}"
        );
    }
}
