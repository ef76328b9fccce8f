//! Scales and keyboard mappings in Scala's formats, `.scl` and `.kbm`.

use std::{ops::RangeInclusive, str::FromStr};

use tune::scala::Scl;

use super::{Note, RANGE_HZ, Scale, TunedNote};
use crate::math::cents_between;

/// The most notes in a scale or a mapping.
const MAX_NOTES: usize = 1200;
/// No pitch of a scale is further from its first.
const MAX_CENTS: f64 = 24_000.0;
/// Of a finer scale, only every so many degrees are targets.
const FINEST_STEP_CENTS: f64 = 0.99;
const MIDDLE_C: Note = Note(60);

/// What is wrong with a Scala file.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct ScalaError {
    line: usize,
    cause: String,
}

/// The lines that are no comments, each with its number.
struct Lines<'a> {
    rest: std::iter::Zip<std::str::Lines<'a>, std::ops::RangeFrom<usize>>,
    number: usize,
}

impl<'a> Lines<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            rest: text.lines().zip(1..),
            number: 1,
        }
    }

    fn line(&mut self) -> Option<&'a str> {
        let (line, number) = self
            .rest
            .find(|(line, _)| !line.trim_start().starts_with('!'))?;
        self.number = number;
        Some(line.trim())
    }

    /// The next line that is not blank, up to any comment.
    fn filled(&mut self) -> Option<&'a str> {
        let line = std::iter::from_fn(|| self.line()).find(|line| !line.is_empty())?;
        line.split('!').next()
    }

    fn fault(&self, cause: impl Into<String>) -> ScalaError {
        ScalaError {
            line: self.number,
            cause: cause.into(),
        }
    }

    fn value<T>(&mut self, what: &str, range: RangeInclusive<T>) -> Result<T, ScalaError>
    where
        T: FromStr + PartialOrd + std::fmt::Display,
    {
        let line = self.filled();
        let word =
            first_word(line.ok_or_else(|| self.fault(format!("the file ends before {what}")))?);
        let value = word.parse().ok().filter(|value| range.contains(value));
        let (low, high) = range.into_inner();
        value.ok_or_else(|| {
            self.fault(format!(
                "{what} must be from {low} to {high}, not {}",
                quoted(word)
            ))
        })
    }
}

fn first_word(line: &str) -> &str {
    line.split_whitespace().next().unwrap_or_default()
}

fn quoted(word: &str) -> String {
    format!("\"{}\"", word.chars().take(40).collect::<String>())
}

/// A pitch is in cents if it has a point, and otherwise a ratio. Words may follow it.
fn pitch_cents(line: &str) -> Option<f64> {
    let line = line.replace('−', "-");
    let (before, after) = line.split_once('/').unwrap_or((&line, ""));
    let word = first_word(before);
    let whole = |word: &str| word.parse::<u128>().ok().map(|number| number as f64);
    let cents = if word.contains(['.', ',']) {
        word.replace(',', ".")
            .trim_end_matches(['c', '¢'])
            .parse()
            .ok()?
    } else if word == before.trim() && line.contains('/') {
        cents_between(whole(word)?, whole(first_word(after))?)
    } else {
        cents_between(whole(word)?, 1.0)
    };
    (cents.abs() < MAX_CENTS).then_some(cents)
}

/// A scale from a `.scl` file.
pub struct ScalaScale {
    scale: Scl,
}

impl FromStr for ScalaScale {
    type Err = ScalaError;

    // tune's own reader refuses the blank description that the format allows, and names no line
    // for a wrong count.
    fn from_str(text: &str) -> Result<Self, ScalaError> {
        let mut lines = Lines::new(text);
        let description = lines
            .line()
            .ok_or_else(|| lines.fault("the file has no scale"))?;
        // Where blank lines stand before the description, they are not it.
        let has_more = |text: &str| {
            first_word(text).parse::<usize>().is_err() || text.contains(char::is_alphabetic)
        };
        let mut ahead = Lines {
            rest: lines.rest.clone(),
            number: lines.number,
        };
        if description.is_empty() && ahead.filled().is_some_and(has_more) {
            lines = ahead;
        }
        let count = lines.value("the number of notes", 1..=MAX_NOTES)?;
        let mut builder = Scl::builder();
        for found in 0..count {
            let line = lines.filled();
            let line = line.ok_or_else(|| {
                lines.fault(format!("the file ends after {found} of its {count} notes"))
            })?;
            let cents = pitch_cents(line).ok_or_else(|| {
                lines.fault(format!(
                    "{} is not a pitch: write cents like 701.955, or a ratio like 3/2",
                    quoted(line)
                ))
            })?;
            if found + 1 == count && cents < 1.0 {
                return Err(
                    lines.fault("the last note is the scale's period, and must be above 1/1")
                );
            }
            builder = builder.push_cents(cents);
        }
        if lines.filled().and_then(pitch_cents).is_some() {
            return Err(lines.fault(format!(
                "there are more notes than the {count} that the file states"
            )));
        }
        let scale = builder.build_with_description(description);
        scale
            .map(|scale| Self { scale })
            .map_err(|_| lines.fault("the scale is too large"))
    }
}

/// A keyboard mapping from a `.kbm` file.
pub struct KeyMap {
    keys: RangeInclusive<i32>,
    /// The key of the scale's first degree.
    middle_key: i32,
    reference_key: i32,
    reference_hz: f64,
    /// The degrees that the pattern moves up by at each repeat. 0 is the scale's own period.
    octave_degrees: i32,
    /// Empty maps each key to the next degree.
    pattern: Vec<Option<i32>>,
}

impl FromStr for KeyMap {
    type Err = ScalaError;

    fn from_str(text: &str) -> Result<Self, ScalaError> {
        const KEYS: RangeInclusive<i32> = -256..=256;
        const DEGREES: RangeInclusive<i32> = -10_000..=10_000;
        let mut lines = Lines::new(text);
        let size = lines.value("the size of the map", 0..=MAX_NOTES)?;
        let keys = lines.value("the first key", KEYS)?..=lines.value("the last key", KEYS)?;
        let middle_key = lines.value("the middle key", KEYS)?;
        let reference_key = lines.value("the reference key", KEYS)?;
        let reference_line = lines.number;
        let mut map = Self {
            keys,
            middle_key,
            reference_key,
            reference_hz: lines.value("the reference frequency", 1.0..=20_000.0)?,
            octave_degrees: lines.value("the degree of the octave", 0..=*DEGREES.end())?,
            pattern: vec![None; size],
        };
        // Keys left out at the end are unmapped.
        for slot in &mut map.pattern {
            let Some(word) = lines.filled().map(first_word) else {
                break;
            };
            *slot = word.parse().ok().filter(|degree| DEGREES.contains(degree));
            if slot.is_none() && !word.eq_ignore_ascii_case("x") {
                return Err(lines.fault(format!("{} is neither a degree nor x", quoted(word))));
            }
        }
        if map.place(reference_key).is_none() {
            lines.number = reference_line;
            return Err(lines.fault("the reference key is not mapped"));
        }
        Ok(map)
    }
}

impl KeyMap {
    /// The repeats of the pattern below a key, and its degree.
    fn place(&self, key: i32) -> Option<(i32, i32)> {
        let steps = key - self.middle_key;
        match self.pattern.len() as i32 {
            0 => Some((0, steps)),
            size => Some((
                steps.div_euclid(size),
                self.pattern[steps.rem_euclid(size) as usize]?,
            )),
        }
    }

    fn key_hz(&self, key: i32, scale: &ScalaScale) -> Option<f64> {
        let octave_degrees = match self.octave_degrees {
            0 => scale.scale.num_items().into(),
            degrees => degrees,
        };
        let cents = |key| {
            self.place(key)
                .map(|(repeats, degree)| scale.cents(repeats * octave_degrees + degree))
        };
        Some(self.reference_hz * ((cents(key)? - cents(self.reference_key)?) / 1200.0).exp2())
    }
}

impl ScalaScale {
    fn cents(&self, degree: i32) -> f64 {
        self.scale.relative_pitch_of(degree).as_cents()
    }

    /// Its pitches in the tuner's range, rising, each as the nearest note and an offset at `a4_hz`.
    /// Without a map, the scale starts `root` semitones above middle C.
    pub fn notes(&self, map: Option<&KeyMap>, a4_hz: f64, root: usize) -> Vec<TunedNote> {
        let tempered = Scale {
            a4_hz,
            ..Scale::default()
        };
        let root_hz = tempered.hz(MIDDLE_C.shifted(root as i32).into());
        let step_cents = self.scale.period().as_cents() / f64::from(self.scale.num_items());
        let stride = (FINEST_STEP_CENTS / step_cents).ceil();
        // The range is within six octaves of the root, and a degree may lie outside its period.
        let reach = ((MAX_CENTS + 7200.0) / (stride * step_cents)) as i32
            + i32::from(self.scale.num_items());
        let mut pitches_hz: Vec<f64> = match map {
            Some(map) => map
                .keys
                .clone()
                .filter_map(|key| map.key_hz(key, self))
                .collect(),
            None => (-reach..reach)
                .map(|degree| root_hz * (self.cents(degree * stride as i32) / 1200.0).exp2())
                .collect(),
        };
        pitches_hz.retain(|hz| RANGE_HZ.contains(hz));
        pitches_hz.sort_by(f64::total_cmp);
        pitches_hz.dedup_by(|a, b| cents_between(*a, *b).abs() < 0.01);
        let tuned = |hz: f64| {
            let note = tempered.note_near(hz);
            let offset_cents = cents_between(hz, tempered.hz(note.into()));
            TunedNote {
                note,
                offset_cents: (1000.0 * offset_cents).round() / 1000.0,
            }
        };
        pitches_hz.into_iter().map(tuned).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const JUST: &str = "! just.scl\n!\nA just major scale\n 7\n!\n 9/8\n 5/4 third\n 4 / 3\n 701.955\n 5/3\n 15/8!\n 2\n";
    const WHITE_KEYS: &str =
        "! white.kbm\n12\n21\n108\n60\n69\n440.0\n7\n0\nx\n1\nx\n2\n3\nx\n4\nx\n5\nx\n6\n";

    fn pitches_hz(scale: &str, map: Option<&str>) -> Vec<f64> {
        let map = map.map(|map| map.parse::<KeyMap>().unwrap());
        let notes = scale
            .parse::<ScalaScale>()
            .unwrap()
            .notes(map.as_ref(), 440.0, 0);
        notes
            .into_iter()
            .map(|note| Scale::default().hz(note))
            .collect()
    }

    fn has(pitches_hz: &[f64], hz: f64) -> bool {
        pitches_hz
            .iter()
            .any(|&pitch_hz| cents_between(pitch_hz, hz).abs() < 0.01)
    }

    #[test]
    fn a_scale_starts_on_middle_c_and_repeats_at_its_period() {
        let just = pitches_hz(JUST, None);
        assert_eq!(just.len(), 64);
        assert!(
            [1.0, 1.25, 4.0 / 3.0, 1.5, 3.75, 5.0 / 12.0]
                .iter()
                .all(|ratio| has(&just, 261.6256 * ratio))
        );
        let twelfths = pitches_hz("\n1\n3/1\n", None);
        assert!(has(&twelfths, 261.6256 * 9.0) && !has(&twelfths, 261.6256 * 2.0));
        assert_eq!(pitches_hz(&format!("\n\n{JUST}\n\n"), None), just);
    }

    #[test]
    fn a_map_sets_the_reference_and_counts_from_its_middle_key() {
        let mapped = pitches_hz(JUST, Some(WHITE_KEYS));
        assert_eq!(mapped.len(), 52);
        assert!(
            [27.5, 264.0, 330.0, 440.0, 495.0, 4224.0]
                .iter()
                .all(|&hz| has(&mapped, hz))
        );
    }

    #[test]
    fn each_repeat_of_a_map_adds_its_formal_octave_to_the_degree() {
        let fifths = "3\n0\n127\n60\n60\n264.0\n4\n0\n1\n2\n";
        let mapped = pitches_hz(JUST, Some(fifths));
        assert!([440.0, 495.0, 594.0].iter().all(|&hz| has(&mapped, hz)));
        assert!(!has(&mapped, 445.5));
    }

    #[test]
    fn the_finest_scales_reach_across_the_whole_range() {
        for (steps, period_cents) in [(311, 1200.0), (612, 1200.0), (1200, 1200.0), (1200, 2.0)] {
            let step_cents = period_cents / f64::from(steps);
            let lines: String = (1..=steps)
                .map(|step| format!("{:.6}\n", f64::from(step) * step_cents))
                .collect();
            let pitches_hz = pitches_hz(&format!("Fine\n{steps}\n{lines}"), None);
            let ends = [*RANGE_HZ.start(), *RANGE_HZ.end()];
            let all = [&ends[..1], &pitches_hz, &ends[1..]].concat();
            let is_near =
                |pair: &[f64]| cents_between(pair[1], pair[0]) < step_cents.max(1.0) + 0.01;
            assert!(all.windows(2).all(is_near) && all.len() < 11_100, "{steps}");
        }
    }

    #[test]
    fn a_fault_names_its_line() {
        let fault = |text: &str| text.parse::<ScalaScale>().err().unwrap().to_string();
        for (good, bad, start) in [
            ("5/3", "5/0", "line 10: \"5/0\" is not a pitch"),
            ("5/3", "-5/3", "line 10: "),
            ("701.955", "seven", "line 9: "),
            (" 7\n", " 8\n", "line 12: the file ends after 7 of its 8"),
            (" 7\n", " 6\n", "line 12: there are more"),
            (" 7\n", " 0\n", "line 4: the number of notes"),
            (" 2\n", " 1/1\n", "line 12: the last note"),
        ] {
            let message = fault(&JUST.replace(good, bad));
            assert!(message.starts_with(start), "{message}");
        }
        let fault = |text: &str| text.parse::<KeyMap>().err().unwrap().line;
        assert_eq!(fault(&WHITE_KEYS.replace("440.0", "loud")), 7);
        assert_eq!(fault(&WHITE_KEYS.replace("69", "70")), 6);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_file_gives_notes_in_range_or_a_fault(
            scale in "(.{0,4}\n)?[1-3]\n((-?[0-9]{1,6}(\\.[0-9]{0,3}|/[0-9]{1,30})?|.{0,3})\n){1,3}",
            map in "[0-3]\n(-?[0-9]{1,2}\n){4}[0-9]{1,4}\n[0-9]{1,4}\n((-?[0-9]{1,4}|x)\n){0,3}",
        ) {
            if let Ok(scale) = scale.parse::<ScalaScale>() {
                for note in scale.notes(map.parse().ok().as_ref(), 440.0, 0) {
                    prop_assert!((11..=121).contains(&note.note.0) && note.offset_cents.abs() < 50.01);
                }
            }
        }
    }
}
