//! The key of music, and the chroma that it and the bars are found from.

mod chroma;
mod finder;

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

impl Key {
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
        // The wheel goes round in fifths, with C major and its relative minor at 8.
        let major_tonic = self.tonic + if self.minor { 3 } else { 0 };
        let hour = (7 * major_tonic + 7) % 12 + 1;
        format!("{hour}{}", if self.minor { 'A' } else { 'B' })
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
        (0..12)
            .flat_map(|tonic| [false, true].map(|minor| Self { tonic, minor }))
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
}
