//! A constant beat grid, and the ways a person corrects one.

use std::{fmt, ops::RangeInclusive, str::FromStr};

use serde::{Deserialize, Serialize};

/// No range, correction or tap goes outside these.
pub const BPM_LIMITS: RangeInclusive<f64> = 30.0..=400.0;

/// Beats at a constant tempo.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    /// Beats a minute.
    pub bpm: f64,
    /// The time of the first.
    pub first_beat_s: f64,
}

/// A person's correction of a tempo.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TempoCommand {
    /// Multiplies the tempo.
    Scale(f64),
    /// Moves the beats onto the off-beats.
    NudgeHalfBeat,
    /// Sets a tapped tempo, with a beat now.
    Tap {
        /// The tapped tempo.
        bpm: f64,
    },
    /// Drops every correction.
    Reset,
}

impl Grid {
    /// The grid at `bpm` that has a beat at `beat_s`.
    pub fn through(beat_s: f64, bpm: f64) -> Self {
        Self {
            bpm,
            first_beat_s: beat_s.rem_euclid(60.0 / bpm),
        }
    }

    /// Beats since the first one.
    pub fn beats_at(self, time_s: f64) -> f64 {
        (time_s - self.first_beat_s) * self.bpm / 60.0
    }

    /// The same beats on a clock that reads `offset_s` more.
    pub fn shifted(self, offset_s: f64) -> Self {
        Self::through(self.first_beat_s + offset_s, self.bpm)
    }

    /// Applies a correction made at `time_s`, keeping the nearest beat where it is.
    pub fn corrected(self, command: TempoCommand, time_s: f64) -> Self {
        let nearest_beat_s = self.first_beat_s + self.beats_at(time_s).round() * 60.0 / self.bpm;
        match command {
            TempoCommand::Scale(factor) if BPM_LIMITS.contains(&(self.bpm * factor)) => {
                Self::through(nearest_beat_s, self.bpm * factor)
            }
            TempoCommand::NudgeHalfBeat => self.shifted(30.0 / self.bpm),
            TempoCommand::Tap { bpm } => Self::through(time_s, bpm),
            TempoCommand::Scale(_) | TempoCommand::Reset => self,
        }
    }
}

/// The tempi to prefer; others are doubled or halved into it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct TempoRange {
    low_bpm: f64,
    high_bpm: f64,
}

impl Default for TempoRange {
    fn default() -> Self {
        Self::PRESETS[0]
    }
}

impl TempoRange {
    /// The ranges that the app offers; the first is the default.
    pub const PRESETS: [Self; 4] = [
        Self {
            low_bpm: 60.0,
            high_bpm: 200.0,
        },
        Self {
            low_bpm: 60.0,
            high_bpm: 120.0,
        },
        Self {
            low_bpm: 80.0,
            high_bpm: 160.0,
        },
        Self {
            low_bpm: 100.0,
            high_bpm: 200.0,
        },
    ];

    /// The octave of `bpm` that is in the range, or nearest to a range narrower than an octave.
    pub fn fold(self, bpm: f64) -> f64 {
        let octaves = [1.0, 2.0, 0.5, 4.0, 0.25, 8.0, 0.125]
            .into_iter()
            .map(|factor| bpm * factor);
        octaves
            .min_by(|&a, &b| self.outside(a).total_cmp(&self.outside(b)))
            .unwrap_or(bpm)
    }

    /// Whether `bpm` is in it.
    #[doc(hidden)]
    pub fn contains(self, bpm: f64) -> bool {
        self.outside(bpm) == 1.0
    }

    /// As a ratio. The slack keeps a track at the very edge from flipping on a rounding error.
    fn outside(self, bpm: f64) -> f64 {
        (0.995 * self.low_bpm / bpm)
            .max(bpm / (1.005 * self.high_bpm))
            .max(1.0)
    }
}

impl fmt::Display for TempoRange {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}-{}", self.low_bpm, self.high_bpm)
    }
}

impl FromStr for TempoRange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let bpm = |text: &str| {
            text.trim()
                .parse()
                .ok()
                .filter(|bpm| BPM_LIMITS.contains(bpm))
        };
        match text
            .split_once(['-', '–'])
            .map(|(low, high)| (bpm(low), bpm(high)))
        {
            Some((Some(low_bpm), Some(high_bpm))) if low_bpm < high_bpm => {
                Ok(Self { low_bpm, high_bpm })
            }
            _ => Err(format!(
                "write a range like 80-160, within {} to {} BPM",
                BPM_LIMITS.start(),
                BPM_LIMITS.end()
            )),
        }
    }
}

impl TryFrom<String> for TempoRange {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<TempoRange> for String {
    fn from(range: TempoRange) -> Self {
        range.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_halves_or_doubles_only_what_is_outside_it() {
        let range: TempoRange = "80-160".parse().unwrap();
        assert_eq!(
            [174.0, 70.0, 160.0, 80.0].map(|bpm| range.fold(bpm)),
            [87.0, 140.0, 160.0, 80.0]
        );
        assert!("160-80".parse::<TempoRange>().is_err());
    }

    #[test]
    fn corrections_keep_the_beat_that_is_playing() {
        let grid = Grid {
            bpm: 120.0,
            first_beat_s: 0.1,
        };
        let slower = grid.corrected(TempoCommand::Scale(2.0 / 3.0), 10.55);
        assert!((slower.bpm - 80.0).abs() < 1e-9);
        assert!(crate::math::wrap_turns(slower.beats_at(10.6)).abs() < 1e-9);
        assert!(
            (grid
                .corrected(TempoCommand::NudgeHalfBeat, 0.0)
                .first_beat_s
                - 0.35)
                .abs()
                < 1e-9
        );
        assert_eq!(grid.corrected(TempoCommand::Scale(4.0), 0.0), grid);
    }
}
