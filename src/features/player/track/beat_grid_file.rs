//! Each track's grid and the person's correction of it, in a small file beside the settings.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

use serde::{Deserialize, Deserializer, Serialize};
use tonescope_dsp::tempo::BeatMap;

use crate::support::files::{read_text, write_whole};

const SAMPLE_BYTES: u64 = 16_384;
/// The beats of a day of drifting music, both as found and as corrected, fit in this.
const LIMIT_BYTES: u64 = 8 << 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct BeatGridFile {
    version: u32,
    /// For a person reading the file.
    pub title: String,
    /// How far into the file's stored samples the grids' time starts. Without the key, at the first.
    #[serde(skip_serializing_if = "is_zero")]
    run_in_s: f64,
    #[serde(deserialize_with = "if_usable")]
    pub found: Option<BeatMap>,
    #[serde(deserialize_with = "if_usable")]
    pub corrected: Option<BeatMap>,
    /// Keys from a newer version.
    #[serde(flatten)]
    other: toml::Table,
}

fn is_zero(number: &f64) -> bool {
    *number == 0.0
}

/// One damaged grid does not cost the rest of the file.
fn if_usable<'de, D: Deserializer<'de>>(stored: D) -> Result<Option<BeatMap>, D::Error> {
    Ok(toml::Value::deserialize(stored)?.try_into().ok())
}

impl Default for BeatGridFile {
    fn default() -> Self {
        Self {
            version: 1,
            title: String::new(),
            run_in_s: 0.0,
            found: None,
            corrected: None,
            other: toml::Table::new(),
        }
    }
}

/// Names a track by the sound near its end, so that it may be moved, renamed or retagged at the front.
pub fn file_for(folder: &Path, track: &Path) -> PathBuf {
    let sample = || -> io::Result<Vec<u8>> {
        let mut file = File::open(track)?;
        let mut bytes = Vec::new();
        let length = file.metadata()?.len();
        for back in [SAMPLE_BYTES, 64 * SAMPLE_BYTES] {
            file.seek(SeekFrom::Start(length.saturating_sub(back)))?;
            (&mut file).take(SAMPLE_BYTES).read_to_end(&mut bytes)?;
        }
        // Silence or padding says nothing about which track this is.
        if bytes.iter().filter(|&&byte| byte == 0).count() > bytes.len() / 2 {
            bytes.extend(track.as_os_str().as_encoded_bytes());
        }
        Ok(bytes)
    };
    let bytes = sample().unwrap_or_else(|_| track.as_os_str().as_encoded_bytes().into());
    // FNV-1a, written out because stored names depend on it never changing.
    let hash = bytes.iter().fold(0xcbf2_9ce4_8422_2325u64, |hash, &byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    folder.join("tracks").join(format!("{hash:016x}.toml"))
}

impl BeatGridFile {
    pub fn load(file: &Path) -> Self {
        read_text(file, LIMIT_BYTES)
            .ok()
            .and_then(|text| toml::from_str(&text).ok())
            .unwrap_or_default()
    }

    /// Keeps the grids on the same sounds in a track that is played from `run_in_s` on.
    pub fn after_run_in(self, run_in_s: f64) -> Self {
        let offset_s = Some(self.run_in_s - run_in_s)
            .filter(|offset_s| offset_s.is_finite())
            .unwrap_or(0.0);
        Self {
            run_in_s,
            found: self.found.map(|beats| beats.shifted(offset_s)),
            corrected: self.corrected.map(|beats| beats.shifted(offset_s)),
            ..self
        }
    }

    pub fn save(&self, file: &Path) -> io::Result<()> {
        std::fs::create_dir_all(file.parent().unwrap_or(file))?;
        write_whole(
            file,
            toml::to_string(self).map_err(io::Error::other)?.as_bytes(),
        )
    }

    /// A correction wins. One that has no bars takes them from what was found.
    pub fn beats(&self) -> Option<BeatMap> {
        match (self.corrected.clone(), &self.found) {
            (Some(corrected), Some(found)) => Some(corrected.with_bars_of(found, 0.0)),
            (corrected, found) => corrected.or_else(|| found.clone()),
        }
    }
}

#[cfg(test)]
mod tests {
    use tonescope_dsp::tempo::Grid;

    use super::*;

    #[test]
    fn a_version_1_memory_is_found_after_its_track_is_renamed() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        let track = folder.path().join("renamed.mp3");
        std::fs::write(&track, "a").unwrap();
        let file = file_for(root, &track);
        assert!(file.ends_with("tracks/089c4307b54596b7.toml"), "{file:?}");
        std::fs::create_dir(root.join("tracks")).unwrap();
        std::fs::write(&file, include_str!("../../../../tests/data/track-v1.toml")).unwrap();
        let memory = BeatGridFile::load(&file);
        assert_eq!(
            (
                memory.found.as_ref().unwrap().bpm_at(0.0),
                memory.beats().unwrap().constant()
            ),
            (
                174.0,
                Some(Grid {
                    bpm: 87.0,
                    first_beat_s: 0.25
                })
            )
        );
        memory.save(&file).unwrap();
        assert_eq!(BeatGridFile::load(&file), memory);
    }

    fn loaded(text: &str) -> BeatGridFile {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("track.toml");
        std::fs::write(&file, text).unwrap();
        let memory = BeatGridFile::load(&file);
        memory.save(&file).unwrap();
        assert_eq!(BeatGridFile::load(&file), memory);
        memory
    }

    const DRIFTING: &str = "[found]
bpm = 120.0
first_beat_s = 0.25
beats_s = [0.25, 0.75, 1.26, 1.78]
bars = [{ from_beat = 0, downbeat = -2, beats_per_bar = 3 }]
";

    #[test]
    fn an_old_correction_wins_over_drifting_beats_and_takes_their_bars() {
        let found = loaded(DRIFTING).beats().unwrap();
        assert_eq!(found.time_s(3.0), 1.78);
        let old = format!("{DRIFTING}[corrected]\nbpm = 120.0\nfirst_beat_s = 0.3\n");
        let beats = loaded(&old).beats().unwrap();
        assert_eq!(beats.time_s(3.0), 1.8);
        assert_eq!(
            [0, 1, 2].map(|beat| beats.place(beat).unwrap().beat),
            [3, 1, 2]
        );
    }

    #[test]
    fn a_run_in_moves_every_beat_and_no_bar_line_to_another_beat() {
        let corrected = "[corrected]\nbpm = 120.0\nfirst_beat_s = 0.01\nbars = [{ from_beat = 0, downbeat = 1, beats_per_bar = 4 }]";
        let before = loaded(&format!("{DRIFTING}{corrected}"));
        let after = before.clone().after_run_in(0.048);
        for (before, after) in [
            (before.found, after.found),
            (before.corrected, after.corrected),
        ] {
            let before = before.unwrap();
            let after = after.unwrap();
            for beat in 0..4 {
                let moved_s = after.time_s(beat as f64) - before.time_s(beat as f64);
                assert!((moved_s + 0.048).abs() < 1e-9, "{beat}: {moved_s}");
                assert_eq!(after.place(beat), before.place(beat));
            }
        }
    }

    #[test]
    fn damaged_beats_are_dropped_and_the_correction_is_kept() {
        for (good, bad) in [
            ("0.75", "nan"),
            ("1.26", "0.5"),
            ("bar = 3", "bar = 0"),
            ("120.0", "0.0"),
        ] {
            let damaged = DRIFTING.replace(good, bad);
            let memory = loaded(&format!(
                "{damaged}[corrected]\nbpm = 90.0\nfirst_beat_s = 0.3\n"
            ));
            assert_eq!(memory.found, None, "{bad}");
            assert_eq!(memory.beats().unwrap().bpm_at(0.0), 90.0);
        }
    }
}
