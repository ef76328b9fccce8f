//! The tempo, key and ReplayGain that some program has measured and written into a file's tags.

use serde::{Deserialize, Serialize};
use symphonia::core::meta::Tag;

/// Opus states its gains for -23 LUFS, and ReplayGain 2.0 for -18.
pub const REPLAY_GAIN_OVER_R128_DB: f64 = 5.0;
/// An R128 gain is a whole number of these.
pub const R128_STEP_DB: f64 = 1.0 / 256.0;
/// No real gain is larger, either way.
const MOST_GAIN_DB: f64 = 64.0;
const MOST_KEY_CHARS: usize = 12;
/// The first that a file has counts.
const BPM_NAMES: [&str; 5] = ["TBPM", "TBP", "BPM", "TMPO", "TEMPO"];
const KEY_NAMES: [&str; 5] = ["TKEY", "TKE", "INITIALKEY", "INITIAL_KEY", "KEY"];

/// Each is None if the file has no such tag, or one that makes no sense.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AnalysisTags {
    /// Beats a minute.
    pub bpm: Option<f64>,
    /// As it is written, in whatever notation.
    pub key: Option<String>,
    /// What brings the track to ReplayGain's level.
    pub track_gain_db: Option<f64>,
    /// The same for its album.
    pub album_gain_db: Option<f64>,
    /// The track's largest sample, where full scale is 1.
    pub track_peak: Option<f64>,
}

/// The number at the start of text like `-6.20 dB`, with either decimal mark.
fn number(text: &str) -> Option<f64> {
    let digits = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    let number: f64 = digits.replace(',', ".").parse().ok()?;
    number.is_finite().then_some(number)
}

/// In upper case, and without what ID3, MP4 and Matroska wrap it in.
fn name_of(tag: &Tag) -> String {
    let description = tag.raw.sub_fields.iter().flatten().next();
    let name = match description.filter(|_| ["TXXX", "TXX"].contains(&&*tag.raw.key)) {
        Some(description) => description.value.to_string(),
        None => tag.raw.key.clone(),
    };
    let last = name.rsplit([':', '@']).next().unwrap_or_default();
    last.to_ascii_uppercase()
}

impl AnalysisTags {
    /// The factor that levels the track, held down to where its peak does not clip.
    pub fn replay_gain(&self) -> Option<f32> {
        let gain = 10f64.powf(self.track_gain_db.or(self.album_gain_db)? / 20.0);
        // With no peak to go by, any boost might clip.
        Some(gain.min(self.track_peak.unwrap_or(1.0).recip()) as f32)
    }

    /// Takes whatever it still lacks.
    pub(crate) fn absorb(&mut self, tags: &[Tag]) {
        let named = Vec::from_iter(tags.iter().map(|tag| (name_of(tag), tag)));
        let texts = |name: &'static str| {
            let same = named.iter().filter(move |(own, _)| own == name);
            same.map(|(_, tag)| {
                tag.raw
                    .value
                    .to_string()
                    .replace('\0', " ")
                    .trim()
                    .to_owned()
            })
        };
        let numbers = |name| texts(name).filter_map(|text| number(&text));
        let positive = |name| numbers(name).find(|&number| number > 0.0);
        let gain_db = |r128, replay_gain| {
            let r128_db =
                numbers(r128).map(|steps| steps * R128_STEP_DB + REPLAY_GAIN_OVER_R128_DB);
            r128_db
                .chain(numbers(replay_gain))
                .find(|db| db.abs() <= MOST_GAIN_DB)
        };
        // Mixed In Key keeps a long code of its own under KEY.
        let is_key = |key: &String| {
            (1..=MOST_KEY_CHARS).contains(&key.chars().count()) && !key.contains(char::is_control)
        };
        let key = KEY_NAMES.into_iter().flat_map(texts).find(is_key);
        *self = Self {
            bpm: self.bpm.or(BPM_NAMES.into_iter().find_map(positive)),
            key: self.key.take().or(key),
            track_gain_db: self
                .track_gain_db
                .or(gain_db("R128_TRACK_GAIN", "REPLAYGAIN_TRACK_GAIN")),
            album_gain_db: self
                .album_gain_db
                .or(gain_db("R128_ALBUM_GAIN", "REPLAYGAIN_ALBUM_GAIN")),
            track_peak: self.track_peak.or(positive("REPLAYGAIN_TRACK_PEAK")),
        };
    }
}

#[cfg(test)]
mod tests {
    use symphonia::core::meta::RawTag;

    use super::*;

    fn read(pairs: &[(&str, &str)]) -> AnalysisTags {
        let tag = |&(name, value): &(&str, &str)| Tag::new(RawTag::new(name, value));
        let mut tags = AnalysisTags::default();
        tags.absorb(&Vec::from_iter(pairs.iter().map(tag)));
        tags
    }

    #[test]
    fn values_are_read_however_they_are_written() {
        let tags = read(&[
            ("tmpo", "127"),
            ("com.apple.iTunes:BPM", "127,35"),
            ("KEY", "eyJrZXkiOiIxQSIsInNvdXJjZSI6Im1peGVkaW5rZXkifQ"),
            ("initialkey", " 9A "),
            ("replaygain_track_gain", "+2.5dB"),
        ]);
        assert_eq!(tags.bpm, Some(127.35));
        assert_eq!(tags.key.as_deref(), Some("9A"));
        assert_eq!(tags.track_gain_db, Some(2.5));
        assert_eq!(
            read(&[("R128_TRACK_GAIN", "-2560")]).track_gain_db,
            Some(-5.0)
        );
        let senseless = [
            ("BPM", "0"),
            ("TKEY", ""),
            ("REPLAYGAIN_TRACK_GAIN", "1e9 dB"),
        ];
        assert_eq!(read(&senseless), AnalysisTags::default());
    }

    #[test]
    fn a_boost_stops_where_the_peak_would_clip() {
        let gain = |db, peak| {
            read(&[
                ("REPLAYGAIN_TRACK_GAIN", db),
                ("REPLAYGAIN_TRACK_PEAK", peak),
            ])
            .replay_gain()
        };
        let gains = [
            gain("-20", "1"),
            gain("20", "0.05"),
            gain("20", "0.5"),
            gain("20", ""),
        ];
        assert_eq!(gains, [0.1, 10.0, 2.0, 1.0].map(Some));
    }
}
