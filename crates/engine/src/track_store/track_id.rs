//! The names under which a track's files are stored.

use std::{
    io::{self, Read, Seek, SeekFrom},
    ops::Range,
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};
use tonescope_audio::{Error, decode::AudioKey};
use tonescope_runtime::files;

/// Where the person's corrections are.
pub const TRACKS_FOLDER: &str = "tracks";
const ANALYSIS_FOLDER: &str = "analysis";
/// The legacy name is a hash of two pieces, which start this far before the file's end.
const LEGACY_PIECE_BYTES: u64 = 16_384;
const LEGACY_REACH_BYTES: u64 = 64 * LEGACY_PIECE_BYTES;

/// What a track is known by.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TrackId {
    key: String,
    /// None for a part of a file, which no earlier release knew.
    legacy_hash: Option<u64>,
    /// The file has too little else for the legacy name's pieces to miss its sound.
    is_mostly_audio: bool,
}

impl TrackId {
    /// It reads the file, so it is for jobs. What is no file, like a song of a phone's library, is
    /// known by its path.
    pub fn of(track: &Path) -> Result<Self, Error> {
        let legacy_hash = legacy_hash(track);
        if !files::is_file(track) {
            return Ok(Self {
                key: format!("{legacy_hash:016x}-path"),
                legacy_hash: Some(legacy_hash),
                is_mostly_audio: true,
            });
        }
        let file = files::open(track)?;
        let size_bytes = file.size_bytes();
        let key = AudioKey::of(file)?;
        let other_bytes = size_bytes.saturating_sub(key.length_bytes());
        Ok(Self {
            key: key.to_string(),
            legacy_hash: Some(legacy_hash),
            is_mostly_audio: other_bytes < LEGACY_REACH_BYTES / 2,
        })
    }

    /// For a track that is these milliseconds of a file.
    pub fn of_part(file: &Path, range_ms: Range<u64>) -> Result<Self, Error> {
        Ok(Self {
            key: AudioKey::of(files::open(file)?)?
                .within(range_ms)
                .to_string(),
            legacy_hash: None,
            is_mostly_audio: true,
        })
    }

    /// The entry that holds what the person made.
    pub fn track_file(&self) -> String {
        format!("{TRACKS_FOLDER}/{}.toml", self.key)
    }

    /// The entry that holds its analysis.
    pub fn analysis_file(&self) -> String {
        format!("{ANALYSIS_FOLDER}/{}.toml", self.key)
    }

    /// The entry that release `f0ebdf9` kept. Tracks with one large cover at their end share it.
    pub fn legacy_file(&self) -> Option<String> {
        Some(format!("{TRACKS_FOLDER}/{:016x}.toml", self.legacy_hash?))
    }

    /// Whether the legacy entry can only be this track's, whatever title it holds.
    pub(super) fn is_alone_under_legacy_name(&self, track: &Path) -> bool {
        let shares_it =
            |other: &PathBuf| other != track && Some(legacy_hash(other)) == self.legacy_hash;
        self.is_mostly_audio
            && !track
                .parent()
                .map(files::list)
                .iter()
                .flatten()
                .any(shares_it)
    }
}

fn legacy_hash(track: &Path) -> u64 {
    let path_bytes = track.as_os_str().as_encoded_bytes();
    let sample = || -> io::Result<Vec<u8>> {
        let mut file = files::open(track)?;
        let mut bytes = Vec::new();
        let length = file.size_bytes();
        for back in [LEGACY_PIECE_BYTES, LEGACY_REACH_BYTES] {
            file.seek(SeekFrom::Start(length.saturating_sub(back)))?;
            (&mut file)
                .take(LEGACY_PIECE_BYTES)
                .read_to_end(&mut bytes)?;
        }
        // Silence or padding says nothing about which track this is.
        if bytes.iter().filter(|&&byte| byte == 0).count() > bytes.len() / 2 {
            bytes.extend(path_bytes);
        }
        Ok(bytes)
    };
    AudioKey::hash_of(&sample().unwrap_or_else(|_| path_bytes.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_legacy_name_is_the_released_one() {
        let folder = tempfile::tempdir().unwrap();
        let track = folder.path().join("any.mp3");
        std::fs::write(&track, "a").unwrap();
        assert_eq!(legacy_hash(&track), 0x089c_4307_b545_96b7);
    }
}
