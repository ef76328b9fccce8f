//! One line of the library.

use std::{
    cmp::Ordering,
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};
use tonescope_audio::{AnalysisTags, decode::Tags};
use tonescope_dsp::{Key, tempo::BeatMap};
use tonescope_engine::track_store::{ANALYSIS_VERSION, StoredAnalysis};
use tonescope_library::search::Query;

use crate::{
    model::{settings::SongOrder, title_of},
    widgets::text,
};

/// What listening to the whole of a song has found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TempoAndKey {
    pub bpm: Option<f64>,
    /// Like `F♯m`.
    pub key: Option<String>,
    /// Like `11A`.
    pub camelot: Option<String>,
    pub duration_s: Option<f64>,
    /// The lowest and highest tempo, if it changes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub changing_bpm: Option<[f64; 2]>,
    /// None is older than any version.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub analysis_version: Option<u32>,
}

impl TempoAndKey {
    /// `beats` and `key` are the analysis' own, or the person's corrections.
    pub fn new(analysis: &StoredAnalysis, beats: Option<&BeatMap>, key: Option<Key>) -> Self {
        Self {
            bpm: beats.map(BeatMap::main_bpm),
            key: key.map(text::short_key),
            camelot: key.map(Key::camelot),
            duration_s: Some(analysis.duration_s),
            changing_bpm: beats.and_then(BeatMap::changing_bpm),
            analysis_version: Some(analysis.version),
        }
    }
}

/// What is known of a file, as it is remembered.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Metadata {
    pub title: String,
    pub artist: String,
    pub album: String,
    /// Disc, then track.
    pub number: (u64, u64),
    /// What the header claims.
    pub duration_s: Option<f64>,
    #[serde(rename = "measures")]
    pub tempo_and_key: Option<TempoAndKey>,
    /// What the file's own tags say of its tempo, key and level. None until they have been read.
    pub tagged: Option<AnalysisTags>,
    /// The file's bytes, and the second at which it last changed. None until it has been read.
    pub stamp: Option<(u64, u64)>,
}

impl Metadata {
    pub fn of_tags(path: &Path, tags: &Tags) -> Self {
        Self {
            title: title_of(path, tags),
            artist: tags.artist.clone().unwrap_or_default(),
            album: tags.album.clone().unwrap_or_default(),
            number: tags.number,
            ..Self::default()
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Song {
    pub path: PathBuf,
    pub metadata: Metadata,
    /// A list names it, and there is no such file.
    pub is_missing: bool,
    /// What was found or set by hand, or failing that what its tags say.
    pub key: Option<Key>,
    /// In lower case, for sorting.
    order: String,
    /// Artist, album and title in lower case, a line each, for search.
    words: String,
}

impl Song {
    pub fn new(path: &Path, tags: &Tags) -> Self {
        Self::with_metadata(path.into(), Metadata::of_tags(path, tags))
    }

    pub fn with_metadata(path: PathBuf, metadata: Metadata) -> Self {
        let Metadata {
            title,
            artist,
            album,
            number,
            ..
        } = &metadata;
        // Songs with no artist go last.
        let order = format!(
            "{} {artist}\0{album}\0{number:?}{}",
            artist.is_empty(),
            path.display()
        );
        let found = metadata
            .tempo_and_key
            .as_ref()
            .and_then(|found| found.camelot.as_deref());
        let tagged = metadata
            .tagged
            .as_ref()
            .and_then(|tags| tags.key.as_deref());
        Self {
            key: found.or(tagged).and_then(Key::parse),
            order: order.to_lowercase(),
            words: format!("{artist}\n{album}\n{title}").to_lowercase(),
            is_missing: false,
            path,
            metadata,
        }
    }

    pub fn with_tempo_and_key(&self, tempo_and_key: Option<TempoAndKey>) -> Self {
        let metadata = Metadata {
            tempo_and_key,
            ..self.metadata.clone()
        };
        Self::with_metadata(self.path.clone(), metadata)
    }

    pub fn duration_s(&self) -> Option<f64> {
        let measured_s = self
            .metadata
            .tempo_and_key
            .as_ref()
            .and_then(|tempo_and_key| tempo_and_key.duration_s);
        measured_s.or(self.metadata.duration_s)
    }

    /// What was found or corrected, or failing that what its tags say.
    pub fn bpm(&self) -> Option<f64> {
        let found = self
            .metadata
            .tempo_and_key
            .as_ref()
            .and_then(|found| found.bpm);
        found.or_else(|| self.metadata.tagged.as_ref()?.bpm)
    }

    /// Like `124.0`, or `~150.2` if the tempo changes and that is only the one that lasts longest.
    pub fn bpm_text(&self) -> Option<String> {
        let found = self.metadata.tempo_and_key.as_ref();
        let changes = found.is_some_and(|found| found.changing_bpm.is_some());
        Some(format!(
            "{}{:.1}",
            if changes { "~" } else { "" },
            self.bpm()?
        ))
    }

    /// Like `124 BPM · F#m · −6.2 dB`. None if its tags have none of those.
    pub fn tags_in_words(&self) -> Option<String> {
        let tags = self.metadata.tagged.as_ref()?;
        let gain_db = tags.track_gain_db.or(tags.album_gain_db);
        let parts = [
            tags.bpm
                .map(|bpm| format!("{} BPM", (100.0 * bpm).round() / 100.0)),
            tags.key.clone(),
            gain_db.map(|db| text::gain(db) + " dB"),
        ];
        Some(Vec::from_iter(parts.into_iter().flatten()).join(" · "))
            .filter(|words| !words.is_empty())
    }

    pub fn needs_analysis(&self) -> bool {
        let found = self.metadata.tempo_and_key.as_ref();
        found.and_then(|found| found.analysis_version) != Some(ANALYSIS_VERSION)
    }

    pub fn matches(&self, query: &Query) -> bool {
        query.matches(&self.words, self.bpm(), self.key)
    }

    pub fn has_artist_of(&self, other: &Self) -> bool {
        self.words.split('\n').next() == other.words.split('\n').next()
    }

    /// With "2 x" before "10 x", and what is not known last. Ties go by artist, album and number.
    pub fn compare(&self, other: &Self, order: SongOrder) -> Ordering {
        let natural = |a: &str, b: &str| alphanumeric_sort::compare_str(a, b);
        let figures = |figure: fn(&Self) -> Option<f64>| {
            let [a, b] = [self, other].map(|song| figure(song).unwrap_or(f64::MAX));
            a.total_cmp(&b)
        };
        let first = match order {
            SongOrder::Artist => Ordering::Equal,
            SongOrder::Title => natural(self.lowered_title(), other.lowered_title()),
            SongOrder::Length => figures(Self::duration_s),
            SongOrder::Tempo => figures(Self::bpm),
            // Round the wheel, so that keys which mix are neighbours.
            SongOrder::Key => {
                let [a, b] = [self, other].map(|song| song.key.map_or("99".into(), Key::camelot));
                natural(&a, &b)
            }
        };
        first.then_with(|| natural(&self.order, &other.order))
    }

    fn lowered_title(&self) -> &str {
        self.words.rsplit('\n').next().unwrap_or_default()
    }
}
