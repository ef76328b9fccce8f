//! Reads and saves one track's entries.

use std::{io::ErrorKind, path::Path};

use tonescope_dsp::{Key, tempo::BeatMap};
use tonescope_runtime::{
    storage::Writer,
    text::{parse_toml, to_text},
};

use super::{
    practice::Practice, stored_analysis::StoredAnalysis, track_file::TrackFile, track_id::TrackId,
};

/// The beats of a day of drifting music, both as found and as corrected, fit in this.
const LIMIT_BYTES: u64 = 8 << 20;

/// What became of reading a track's file.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Condition {
    /// It was read whole, or there is none yet.
    #[default]
    Intact,
    /// Some or all of it makes no sense. The cause starts with the entry's name.
    Damaged(String),
    /// The system could not read it, and it may well be whole.
    Unreadable(String),
}

/// What the person has set in place of what was found. The default is nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Corrections {
    /// The whole grid.
    pub beats: Option<BeatMap>,
    /// Of the whole track.
    pub key: Option<Key>,
}

/// A track's analysis and corrections. The default one has none, and keeps nothing.
#[derive(Default)]
pub struct StoredTrack {
    place: Option<(Writer, TrackId)>,
    file: TrackFile,
    /// The track file as it was last read whole, or saved. Anything else there is backed up at a save.
    known_bytes: Option<Vec<u8>>,
    condition: Condition,
    analysis: Option<StoredAnalysis>,
}

impl StoredTrack {
    /// It may block, so it is for jobs. A legacy file is copied to the track that it belongs to.
    pub fn load(writer: Writer, id: TrackId, track: &Path, title: &str) -> Self {
        let own = Self::read(&writer, &id.track_file());
        let is_own_damaged =
            matches!(&own, Some(own) if matches!(own.condition, Condition::Damaged(_)));
        let is_this_tracks =
            |legacy: &Self| legacy.file.title == title || id.is_alone_under_legacy_name(track);
        let mut needs_save = is_own_damaged;
        let mut stored = own.unwrap_or_else(|| {
            let legacy = id.legacy_file().and_then(|name| Self::read(&writer, &name));
            let legacy = legacy.filter(is_this_tracks);
            needs_save = matches!(&legacy, Some(legacy) if !matches!(legacy.condition, Condition::Unreadable(_)));
            legacy.unwrap_or_default()
        });
        let analysis = writer.read(&id.analysis_file(), LIMIT_BYTES);
        stored.analysis = analysis.and_then(|bytes| parse_toml(&to_text(&bytes))).ok();
        stored.place = Some((writer, id));
        let condition = stored.condition.clone();
        if needs_save {
            stored.save();
        }
        Self {
            condition,
            ..stored
        }
    }

    /// None if there is no such entry.
    fn read(writer: &Writer, name: &str) -> Option<Self> {
        let mut stored = Self::default();
        match writer.read(name, LIMIT_BYTES) {
            Ok(bytes) => {
                let (file, damage) = TrackFile::parse(&to_text(&bytes));
                stored.file = file;
                match damage {
                    Some(cause) => {
                        stored.condition = Condition::Damaged(format!("{name}: {cause}"))
                    }
                    None => stored.known_bytes = Some(bytes),
                }
            }
            Err(error) => {
                stored.condition = match error.kind() {
                    ErrorKind::NotFound => return None,
                    ErrorKind::FileTooLarge => Condition::Damaged(format!("{name}: {error}")),
                    _ => Condition::Unreadable(format!("{name}: {error}")),
                }
            }
        }
        Some(stored)
    }

    /// For a track that is played from `run_in_s` on.
    pub fn after_run_in(self, run_in_s: f64) -> Self {
        Self {
            file: self.file.after_run_in(run_in_s),
            ..self
        }
    }

    /// What became of reading the track's file.
    pub fn condition(&self) -> &Condition {
        &self.condition
    }

    /// The latest, of whatever version.
    pub fn analysis(&self) -> Option<&StoredAnalysis> {
        self.analysis.as_ref()
    }

    /// The person's correction, or else what was found.
    pub fn beats(&self) -> Option<BeatMap> {
        let found = self
            .analysis
            .as_ref()
            .map_or(&self.file.found, |analysis| &analysis.beats);
        self.file.beats_over(found.as_ref())
    }

    /// Keeps it, and leaves the corrections alone.
    pub fn set_analysis(&mut self, analysis: StoredAnalysis) {
        if let Some((writer, id)) = &self.place
            && self.analysis.as_ref() != Some(&analysis)
        {
            let text = toml::to_string(&analysis).expect("an analysis is plain data");
            writer.replace(&id.analysis_file(), text.into());
        }
        self.analysis = Some(analysis);
    }

    /// The key that was set by hand, or else the one that was found.
    pub fn key(&self) -> Option<Key> {
        self.file.key.or_else(|| self.analysis.as_ref()?.key)
    }

    /// What the person has set.
    pub fn corrections(&self) -> Corrections {
        Corrections {
            beats: self.file.corrected.clone(),
            key: self.file.key,
        }
    }

    /// Keeps these in their place.
    pub fn correct(&mut self, corrections: Corrections, title: &str) {
        self.file.corrected = corrections.beats;
        self.file.key = corrections.key;
        self.file.title = title.into();
        self.save();
    }

    /// How the person practises it.
    pub fn practice(&self) -> &Practice {
        &self.file.practice
    }

    /// Keeps that.
    pub fn set_practice(&mut self, practice: Practice, title: &str) {
        self.file.practice = practice;
        self.file.title = title.into();
        self.save();
    }

    fn save(&mut self) {
        let Some((writer, id)) = &self.place else {
            return;
        };
        let bytes = toml::to_string(&self.file)
            .expect("grids are plain data")
            .into_bytes();
        let known_bytes = self.known_bytes.replace(bytes.clone());
        let was_intact = std::mem::take(&mut self.condition) == Condition::Intact;
        let name = id.track_file();
        // Another copy of the app, or the person, may have changed it since it was read.
        writer.edit(&id.track_file(), move |storage| {
            let is_unknown = match storage.read(&name, LIMIT_BYTES) {
                Ok(stored) => Some(stored) != known_bytes,
                Err(_) => !was_intact,
            };
            if is_unknown {
                storage.back_up(&name)
            } else {
                Ok(())
            }
        });
        writer.replace(&id.track_file(), bytes);
    }
}
