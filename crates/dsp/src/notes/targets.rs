//! The pitches that the tuner measures against and the ribbon plays.

use std::ops::RangeInclusive;

use super::{Note, Temperament, TunedNote};
use crate::{choices, math::cents_between};

/// The reference pitches that the app offers.
pub const A4_RANGE_HZ: RangeInclusive<f64> = 390.0..=480.0;
/// 16 Hz to 8.4 kHz, with room for a reading of either to waver. The tuner shows nothing outside it.
pub(crate) const RANGE_HZ: RangeInclusive<f64> = 15.95..=8410.0;
/// A pitch must be this much nearer to another target before the latched one lets go.
const HYSTERESIS_CENTS: f64 = 20.0;
/// No temperament moves two notes further against each other.
const TEMPERAMENT_REACH_CENTS: f64 = 80.0;

choices! {
    /// The key of a transposing instrument.
    Transposition {
        Concert = ("c", "C"),
        BFlat = ("b-flat", "B♭"),
        EFlat = ("e-flat", "E♭"),
        F = ("f", "F"),
        A = ("a", "A"),
    }
}

impl Transposition {
    /// The note that the player reads for a sounding note.
    pub fn written(self, sounding: Note) -> Note {
        sounding.shifted(match self {
            Self::Concert => 0,
            Self::BFlat => 2,
            Self::A => 3,
            Self::F => 7,
            Self::EFlat => 9,
        })
    }
}

/// Gives every note a frequency. A4 keeps its own in every temperament.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    /// The reference pitch.
    pub a4_hz: f64,
    /// How the octave is divided.
    pub temperament: Temperament,
    /// Semitones above C.
    pub root: usize,
}

impl Default for Scale {
    fn default() -> Self {
        Self {
            a4_hz: 440.0,
            temperament: Temperament::Equal,
            root: 0,
        }
    }
}

impl Scale {
    /// The frequency of a note, with its offset.
    pub fn hz(&self, tuned: TunedNote) -> f64 {
        let offset_cents = |note: Note| {
            self.temperament
                .offset_cents(note.shifted(-(self.root as i32)).class())
        };
        let cents = 100.0 * f64::from(tuned.note.0 - Note::A4.0) + offset_cents(tuned.note)
            - offset_cents(Note::A4);
        self.a4_hz * ((cents + tuned.offset_cents) / 1200.0).exp2()
    }

    /// The nearest equal-tempered note.
    pub fn note_near(&self, hz: f64) -> Note {
        Note::A4.shifted((cents_between(hz, self.a4_hz) / 100.0).round() as i32)
    }

    fn target(&self, tuned: TunedNote, string: Option<usize>) -> TargetPitch {
        TargetPitch {
            note: tuned.note,
            hz: self.hz(tuned),
            string,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TargetPitch {
    pub note: Note,
    pub hz: f64,
    /// Its place in the tuning; none in Chromatic.
    pub string: Option<usize>,
}

/// The notes that a pitch is measured against. The default is chromatic, at A4 = 440 Hz.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Targets {
    /// Gives the notes their frequencies.
    pub scale: Scale,
    /// The notes of the tuning; none for Chromatic.
    pub strings: Vec<TunedNote>,
    /// The one string to measure against, whatever is played.
    pub locked: Option<usize>,
}

impl Targets {
    /// The target for `hz`, staying with `latched` near the midpoint between two.
    pub(crate) fn choose(&self, hz: f64, latched: Option<TargetPitch>) -> TargetPitch {
        let string = |index: usize| self.scale.target(self.strings[index], Some(index));
        if let Some(locked) = self.locked.filter(|&index| index < self.strings.len()) {
            return string(locked);
        }
        let distance = |target: &TargetPitch| cents_between(hz, target.hz).abs();
        let nearer =
            |a: TargetPitch, b: TargetPitch| if distance(&b) < distance(&a) { b } else { a };
        // A scale can have thousands, so only those that a temperament could make the nearest are measured.
        let cents = cents_between(hz, self.scale.a4_hz);
        let roughly = |tuned: &TunedNote| {
            (100.0 * f64::from(tuned.note.0 - Note::A4.0) + tuned.offset_cents - cents).abs()
        };
        let reach =
            self.strings.iter().map(roughly).fold(f64::MAX, f64::min) + TEMPERAMENT_REACH_CENTS;
        let nearest = (0..self.strings.len())
            .filter(|&index| roughly(&self.strings[index]) <= reach)
            .map(string)
            .reduce(nearer)
            .unwrap_or_else(|| {
                let semitone = |step| {
                    self.scale
                        .target(self.scale.note_near(hz).shifted(step).into(), None)
                };
                [-1, 1].into_iter().map(semitone).fold(semitone(0), nearer)
            });
        // Where the targets lie close, the latched one would otherwise hold across many of them.
        let hysteresis = |latched: &TargetPitch| {
            HYSTERESIS_CENTS.min(cents_between(latched.hz, nearest.hz).abs() / 2.0)
        };
        latched
            .filter(|latched| distance(latched) < distance(&nearest) + hysteresis(latched))
            .unwrap_or(nearest)
    }

    /// Whether `hz` is within a semitone of a string. Nothing is, in Chromatic.
    pub(crate) fn has_string_near(&self, hz: f64) -> bool {
        self.strings
            .iter()
            .any(|&string| cents_between(hz, self.scale.hz(string)).abs() < 100.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::notes::parse_notes;

    #[test]
    fn a4_keeps_its_frequency_in_every_temperament() {
        let scale = Scale {
            a4_hz: 415.0,
            temperament: Temperament::Just,
            root: 2,
        };
        assert!((scale.hz(Note::A4.into()) - 415.0).abs() < 1e-9);
        assert!((scale.hz(Note(62).into()) - 415.0 / 1.5).abs() < 1e-9);
    }

    #[test]
    fn the_latched_target_holds_just_past_the_midpoint() {
        let targets = Targets::default();
        let a4 = targets.choose(440.0, None);
        let above = |cents: f64| 440.0 * (cents / 1200.0).exp2();
        assert_eq!(targets.choose(above(55.0), Some(a4)).note, Note::A4);
        assert_eq!(targets.choose(above(55.0), None).note, Note(70));
        assert_eq!(targets.choose(above(65.0), Some(a4)).note, Note(70));
    }

    #[test]
    fn a_locked_string_is_the_target_whatever_is_played() {
        let mut targets = Targets {
            strings: parse_notes("E2 A2 D3").unwrap(),
            ..Targets::default()
        };
        assert_eq!(targets.choose(120.0, None).string, Some(1));
        targets.locked = Some(2);
        assert_eq!(targets.choose(82.0, None).note, Note(50));
    }
}
