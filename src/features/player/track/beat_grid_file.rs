//! Each track's grid and the person's correction of it, in a small file beside the settings.

use std::{
    io::{self, ErrorKind, Read, Seek, SeekFrom},
    path::Path,
};

use serde::{Deserialize, Serialize};
use tonescope_dsp::tempo::BeatMap;
use tonescope_runtime::{files, storage::Writer};

use crate::support::files::{parse_toml, to_text};

pub const TRACKS_FOLDER: &str = "tracks";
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
    pub found: Option<BeatMap>,
    pub corrected: Option<BeatMap>,
    /// Keys from a newer version.
    #[serde(flatten)]
    other: toml::Table,
}

fn is_zero(number: &f64) -> bool {
    *number == 0.0
}

/// What became of reading a track's file.
#[derive(Debug, PartialEq)]
pub enum Condition {
    /// It was read whole, or there is none yet.
    Intact,
    /// Some or all of it makes no sense, so it must be backed up before it is written.
    Damaged(String),
    /// The system could not read it, and it may well be whole.
    Unreadable(String),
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
pub fn name_for(track: &Path) -> String {
    let sample = || -> io::Result<Vec<u8>> {
        let mut file = files::open(track)?;
        let mut bytes = Vec::new();
        let length = file.size_bytes();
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
    format!("{TRACKS_FOLDER}/{hash:016x}.toml")
}

impl BeatGridFile {
    /// As much of it as can be used. It may block, so it is for jobs.
    pub fn load(writer: &Writer, name: &str) -> (Self, Condition) {
        let read = writer
            .read(name, LIMIT_BYTES)
            .and_then(|bytes| Self::parse(&to_text(&bytes)));
        read.unwrap_or_else(|error| {
            let condition = match error.kind() {
                ErrorKind::NotFound => Condition::Intact,
                ErrorKind::InvalidData | ErrorKind::FileTooLarge => {
                    Condition::Damaged(error.to_string())
                }
                _ => Condition::Unreadable(error.to_string()),
            };
            (Self::default(), condition)
        })
    }

    /// One damaged key does not cost the rest of the file.
    fn parse(text: &str) -> io::Result<(Self, Condition)> {
        let mut table: toml::Table = parse_toml(text)?;
        let mut condition = Condition::Intact;
        table.retain(|key, value| {
            let alone = toml::Table::from_iter([(key.to_owned(), value.clone())]);
            let fault = alone.try_into::<Self>().err();
            if let Some(fault) = &fault {
                condition = Condition::Damaged(format!("{key}: {}", fault.message()));
            }
            fault.is_none()
        });
        Ok((table.try_into().map_err(io::Error::other)?, condition))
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

    /// Hands it to the writer. What was there is backed up first, unless it was read whole.
    pub fn save(&self, writer: &Writer, name: &str, condition: &mut Condition) {
        if std::mem::replace(condition, Condition::Intact) != Condition::Intact {
            let stored = name.to_owned();
            writer.edit(name, move |storage| storage.back_up(&stored));
        }
        let text = toml::to_string(self).expect("grids are plain data");
        writer.replace(name, text.into());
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
    use std::time::Duration;

    use tonescope_dsp::tempo::Grid;
    use tonescope_runtime::{job::Executor, storage::Folder};

    use super::*;

    fn writer_in(folder: &Path) -> Writer {
        Writer::new(Folder(folder.into()), &Executor::stepped(), || {})
    }

    /// Loads it, and checks that it comes back the same after a save.
    fn round_trip(folder: &Path, name: &str) -> BeatGridFile {
        let writer = writer_in(folder);
        let (file, mut condition) = BeatGridFile::load(&writer, name);
        file.save(&writer, name, &mut condition);
        assert_eq!(writer.flush(Duration::ZERO), [""; 0]);
        assert_eq!(
            BeatGridFile::load(&writer, name),
            (file.clone(), Condition::Intact)
        );
        file
    }

    #[test]
    fn a_version_1_file_is_found_after_its_track_is_renamed() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        let track = folder.path().join("renamed.mp3");
        std::fs::write(&track, "a").unwrap();
        let name = name_for(&track);
        assert_eq!(name, "tracks/089c4307b54596b7.toml");
        let file = root.join(&name);
        std::fs::create_dir(root.join("tracks")).unwrap();
        std::fs::write(&file, include_str!("../../../../tests/data/track-v1.toml")).unwrap();
        let grids = round_trip(root, &name);
        assert_eq!(
            (
                grids.found.as_ref().unwrap().bpm_at(0.0),
                grids.beats().unwrap().constant()
            ),
            (
                174.0,
                Some(Grid {
                    bpm: 87.0,
                    first_beat_s: 0.25
                })
            )
        );
    }

    fn loaded(text: &str) -> BeatGridFile {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("track.toml");
        std::fs::write(&file, text).unwrap();
        round_trip(folder.path(), "track.toml")
    }

    #[test]
    fn a_file_of_release_f0ebdf9_opens_whole() {
        let text = include_str!("../../../../tests/data/f0ebdf9/track.toml");
        let file = loaded(text);
        assert!(file.found.is_some() && file.corrected.is_some() && file.run_in_s > 0.0);
        assert_eq!(toml::Table::try_from(file).unwrap(), text.parse().unwrap());
    }

    #[test]
    fn whatever_cannot_be_used_is_named_and_kept_as_a_backup() {
        let whole = "[corrected]\nbpm = 90.0\nfirst_beat_s = 0.3\n";
        for (text, named, keeps_correction) in [
            (whole.replace("bpm =", "bpm = ="), "line 2", false),
            (whole.replace("bpm", "bmp"), "corrected", false),
            (format!("title = 7\n{whole}"), "title", true),
            ("#".repeat(9 << 20), "limit of 8 MB", false),
        ] {
            let folder = tempfile::tempdir().unwrap();
            std::fs::write(folder.path().join("t.toml"), &text).unwrap();
            let (file, condition) = BeatGridFile::load(&writer_in(folder.path()), "t.toml");
            assert!(
                matches!(&condition, Condition::Damaged(why) if why.contains(named)),
                "{condition:?}"
            );
            assert_eq!(file.corrected.is_some(), keeps_correction, "{named}");
            round_trip(folder.path(), "t.toml");
            assert!(
                std::fs::read_to_string(folder.path().join("t.toml.backup-1")).unwrap() == text
            );
        }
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
            let grids = loaded(&format!(
                "{damaged}[corrected]\nbpm = 90.0\nfirst_beat_s = 0.3\n"
            ));
            assert_eq!(grids.found, None, "{bad}");
            assert_eq!(grids.beats().unwrap().bpm_at(0.0), 90.0);
        }
    }
}
