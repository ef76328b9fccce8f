//! The key of music, and the chroma that it and the bars are found from.

mod chroma;
mod finder;
mod network;

use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) use chroma::{Chroma, ChromaAnalyser};
pub(crate) use finder::KeyFinder;

/// Each key's usual spelling, which is the one with fewer accidentals.
const MAJOR_TONICS: [&str; 12] = [
    "C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B",
];
const MINOR_TONICS: [&str; 12] = [
    "C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B",
];

/// A major or minor key. It displays like `F# minor` or `Eb major`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Key {
    tonic: u8,
    minor: bool,
}

/// The key of a whole track.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KeyEstimate {
    pub key: Key,
    /// Its probability, by the network.
    pub confidence: f32,
    /// How sharp of A440 the recording is.
    pub tuning_cents: f32,
}

impl Key {
    /// The key on a tonic that is so many semitones above C.
    #[doc(hidden)]
    pub fn new(tonic: usize, minor: bool) -> Self {
        Self {
            tonic: (tonic % 12) as u8,
            minor,
        }
    }

    fn all() -> impl Iterator<Item = Self> {
        (0..12).flat_map(|tonic| [false, true].map(|minor| Self { tonic, minor }))
    }

    /// Reads `9A`, `Em`, `F♯ minor`, `Bb` or Open Key's `2m`, in any spelling and case.
    #[doc(hidden)]
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_lowercase();
        let mode = text.trim_start_matches(|c: char| c.is_ascii_digit());
        if let Ok(hour @ 1..=12) = text[..text.len() - mode.len()].parse::<u8>() {
            // Open Key has C major at 1, where Camelot has it at 8.
            let (hour, minor) = match mode {
                "a" | "b" => (hour, mode == "a"),
                "m" | "d" => ((hour + 6) % 12 + 1, mode == "m"),
                _ => return None,
            };
            return Self::all().find(|key| key.minor == minor && key.camelot_hour() == hour);
        }
        let mut letters = text.chars();
        let natural = "c d ef g a b".find(letters.next().filter(char::is_ascii_alphabetic)?)?;
        let (semitones, mode) = match (letters.as_str(), letters.next()) {
            (_, Some('#' | '♯')) => (1, letters.as_str()),
            (_, Some('b' | '♭')) => (11, letters.as_str()),
            (rest, _) => (0, rest),
        };
        match mode.trim() {
            "" | "maj" | "major" => Some(Self::new(natural + semitones, false)),
            "m" | "min" | "minor" => Some(Self::new(natural + semitones, true)),
            _ => None,
        }
    }

    /// As tags and DJ programs write it, like `F#m` or `Eb`.
    #[doc(hidden)]
    pub fn short_name(self) -> String {
        self.to_string()
            .replace(" minor", "m")
            .replace(" major", "")
    }

    /// Itself, and its neighbours on the Camelot wheel: a fifth either way, and its relative key.
    #[doc(hidden)]
    pub fn compatible(self) -> [Self; 4] {
        let relative = Self::new(self.tonic() + if self.minor { 3 } else { 9 }, !self.minor);
        [self, self.transposed(-7), self.transposed(7), relative]
    }

    /// The key of the same music, so many semitones higher.
    #[doc(hidden)]
    pub fn transposed(self, semitones: i32) -> Self {
        Self {
            tonic: (i32::from(self.tonic) + semitones).rem_euclid(12) as u8,
            ..self
        }
    }

    /// The tonic, in semitones above C.
    pub fn tonic(self) -> usize {
        self.tonic.into()
    }

    /// Whether it is minor and not major.
    pub fn is_minor(self) -> bool {
        self.minor
    }

    /// Its place on the Camelot wheel that DJs mix by, like `11A`.
    pub fn camelot(self) -> String {
        format!(
            "{}{}",
            self.camelot_hour(),
            if self.minor { 'A' } else { 'B' }
        )
    }

    /// The wheel goes round in fifths, with C major and its relative minor at 8.
    fn camelot_hour(self) -> u8 {
        let major_tonic = self.tonic + if self.minor { 3 } else { 0 };
        (7 * major_tonic + 7) % 12 + 1
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.minor {
            true => write!(f, "{} minor", MINOR_TONICS[self.tonic()]),
            false => write!(f, "{} major", MAJOR_TONICS[self.tonic()]),
        }
    }
}

#[doc(hidden)]
impl From<Key> for String {
    fn from(key: Key) -> Self {
        key.to_string()
    }
}

#[doc(hidden)]
impl TryFrom<String> for Key {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        Self::all()
            .find(|key| key.to_string() == name)
            .ok_or_else(|| format!("there is no key called {name}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_have_their_usual_names_and_places_on_the_wheel() {
        for (tonic, minor, name, camelot) in [
            (0, false, "C major", "8B"),
            (9, true, "A minor", "8A"),
            (6, true, "F# minor", "11A"),
            (3, false, "Eb major", "5B"),
            (11, false, "B major", "1B"),
            (8, true, "G# minor", "1A"),
            (1, true, "C# minor", "12A"),
        ] {
            let key = Key { tonic, minor };
            assert_eq!([key.to_string(), key.camelot()], [name, camelot]);
        }
    }

    #[test]
    fn a_key_is_read_in_every_notation() {
        for key in Key::all() {
            for name in [key.to_string(), key.short_name(), key.camelot()] {
                assert_eq!(Key::parse(&name), Some(key), "{name}");
            }
        }
        let camelot = |text| Key::parse(text).map(Key::camelot).unwrap_or_default();
        let texts = [
            "G♭ minor",
            "bbm",
            "Cb",
            "09a",
            "1d",
            "6m",
            "13A",
            "o",
            "Amen",
            " ",
            "é",
        ];
        let wanted = ["11A", "3A", "1B", "9A", "8B", "1A", "", "", "", "", ""];
        assert_eq!(texts.map(camelot), wanted);
        let compatible = Key::parse("12A").unwrap().compatible();
        assert_eq!(compatible.map(Key::camelot), ["12A", "11A", "1A", "12B"]);
    }
}
