//! One line of the library.

use std::{
    cmp::Ordering,
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};
use tonescope_audio::decode::Tags;
use tonescope_dsp::{Key, tempo::BeatMap};
use tonescope_engine::track_store::{ANALYSIS_VERSION, StoredAnalysis};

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
    /// `beats` are the analysis' own, or the person's correction.
    pub fn new(analysis: &StoredAnalysis, beats: Option<&BeatMap>) -> Self {
        let short = |key: Key| text::key(key).replace(" minor", "m").replace(" major", "");
        Self {
            bpm: beats.map(BeatMap::main_bpm),
            key: analysis.key.map(short),
            camelot: analysis.key.map(Key::camelot),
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
        Self {
            order: order.to_lowercase(),
            words: format!("{artist}\n{album}\n{title}").to_lowercase(),
            is_missing: false,
            path,
            metadata,
        }
    }

    pub fn duration_s(&self) -> Option<f64> {
        let measured_s = self
            .metadata
            .tempo_and_key
            .as_ref()
            .and_then(|tempo_and_key| tempo_and_key.duration_s);
        measured_s.or(self.metadata.duration_s)
    }

    pub fn bpm(&self) -> Option<f64> {
        self.metadata.tempo_and_key.as_ref()?.bpm
    }

    /// Like `124`, or `~150` if the tempo changes and that is only the one that lasts longest.
    pub fn bpm_text(&self) -> Option<String> {
        let changes = self.metadata.tempo_and_key.as_ref()?.changing_bpm.is_some();
        Some(format!(
            "{}{:.0}",
            if changes { "~" } else { "" },
            self.bpm()?
        ))
    }

    pub fn needs_analysis(&self) -> bool {
        let found = self.metadata.tempo_and_key.as_ref();
        found.and_then(|found| found.analysis_version) != Some(ANALYSIS_VERSION)
    }

    pub fn key(&self) -> Option<&str> {
        self.metadata.tempo_and_key.as_ref()?.key.as_deref()
    }

    pub fn camelot(&self) -> Option<&str> {
        self.metadata.tempo_and_key.as_ref()?.camelot.as_deref()
    }

    pub fn has_words(&self, lowered_query: &str) -> bool {
        lowered_query
            .split_whitespace()
            .all(|word| self.words.contains(word))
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
            SongOrder::Key => natural(
                self.camelot().unwrap_or("99"),
                other.camelot().unwrap_or("99"),
            ),
        };
        first.then_with(|| natural(&self.order, &other.order))
    }

    fn lowered_title(&self) -> &str {
        self.words.rsplit('\n').next().unwrap_or_default()
    }
}
