//! What is written, under the names and in the forms that Mixxx, rekordbox and common players read.

use tonescope_audio::{R128_STEP_DB, REPLAY_GAIN_OVER_R128_DB};
use tonescope_dsp::{Key, choices, meters::ProgrammeLoudness};

use crate::csv_text::rounded;

/// The level of ReplayGain 2.0.
pub const REPLAY_GAIN_LUFS: f64 = -18.0;

choices! {
    Field {
        Bpm = ("bpm", "Tempo"),
        Key = ("key", "Key"),
        ReplayGain = ("replaygain", "ReplayGain"),
    }
}

/// A kind of tag, with its own names.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Id3,
    VorbisComments,
    /// Vorbis comments, with gains as RFC 7845 has them.
    Opus,
    Mp4,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Values {
    pub bpm: Option<f64>,
    pub key: Option<Key>,
    pub loudness: Option<ProgrammeLoudness>,
}

/// One tag that is to be written.
pub struct Entry {
    pub name: &'static str,
    pub text: String,
}

/// One tag that a file has, or some other part of it that must stay as it is.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Item {
    pub name: String,
    pub value: Vec<u8>,
}

impl Item {
    pub fn is_named(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn is_replaced_by(&self, entries: &[Entry]) -> bool {
        entries.iter().any(|entry| self.is_named(entry.name))
    }

    /// Programs leave a blank or a zero where they know nothing.
    pub fn has_text(&self) -> bool {
        self.value
            .iter()
            .any(|&byte| byte.is_ascii_alphanumeric() && byte != b'0')
    }
}

impl Entry {
    pub fn main_name(field: Field, dialect: Dialect) -> &'static str {
        match (field, dialect) {
            (Field::Bpm, Dialect::Id3) => "TBPM",
            (Field::Bpm, _) => "BPM",
            (Field::Key, Dialect::Id3) => "TKEY",
            (Field::Key, Dialect::Mp4) => "initialkey",
            (Field::Key, _) => "INITIALKEY",
            (Field::ReplayGain, Dialect::Opus) => "R128_TRACK_GAIN",
            (Field::ReplayGain, Dialect::Mp4) => "replaygain_track_gain",
            (Field::ReplayGain, _) => "REPLAYGAIN_TRACK_GAIN",
        }
    }
}

impl Values {
    /// ReplayGain's. None for silence.
    pub fn gain_db(&self) -> Option<f64> {
        Some(REPLAY_GAIN_LUFS - f64::from(self.loudness?.integrated_lufs?))
    }

    pub(super) fn entries(&self, dialect: Dialect) -> Vec<Entry> {
        let main = |field| Entry::main_name(field, dialect);
        let mut entries = Vec::new();
        let mut add = |name, text| entries.push(Entry { name, text });
        if let Some(bpm) = self.bpm {
            // ID3 and MP4's own atom hold only whole numbers.
            let decimals = if dialect == Dialect::Id3 { 0 } else { 2 };
            add(main(Field::Bpm), rounded(bpm, decimals).to_string());
            if dialect == Dialect::Mp4 {
                add("tmpo", bpm.round().to_string());
            }
        }
        if let Some(key) = self.key {
            add(main(Field::Key), key.short_name());
        }
        match self.gain_db().zip(self.loudness) {
            Some((gain_db, _)) if dialect == Dialect::Opus => {
                let steps = (gain_db - REPLAY_GAIN_OVER_R128_DB) / R128_STEP_DB;
                add(main(Field::ReplayGain), (steps.round() as i16).to_string());
            }
            Some((gain_db, loudness)) => {
                add(
                    main(Field::ReplayGain),
                    format!("{:.2} dB", rounded(gain_db, 2)),
                );
                let peak = match dialect {
                    Dialect::Mp4 => "replaygain_track_peak",
                    _ => "REPLAYGAIN_TRACK_PEAK",
                };
                add(peak, format!("{:.6}", loudness.sample_peak));
            }
            None => {}
        }
        entries
    }
}
