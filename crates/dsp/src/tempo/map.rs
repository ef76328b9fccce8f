//! Every beat and bar of a track, whether its tempo holds or drifts.

use serde::{Deserialize, Serialize};

use super::{BPM_LIMITS, BarPosition, Grid, TempoCommand, clock::BeatPosition};

/// The shown tempo is the mean of this many beats either side.
const TEMPO_REACH_BEATS: f64 = 2.0;
/// No track is a year long, and arithmetic on the beats of one stays exact.
const LONGEST_S: f64 = 3e7;
/// A beat on the very first sample may be timed this much before it.
pub(super) const START_SLACK_S: f64 = 0.02;
/// A tempo changes if passages of this many beats differ by this ratio.
const PASSAGE_BEATS: usize = 16;
const CHANGING_RATIO: f64 = 1.08;
const BAR_LENGTHS: std::ops::RangeInclusive<u8> = 2..=16;

/// The beats and bars of a track. Beats are numbered from 0, and go on for ever either side.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct BeatMap {
    /// The beats, unless they drift. Then it is the constant grid that comes nearest.
    grid: Grid,
    /// Empty for a constant tempo, and otherwise at least two.
    beats_s: Vec<f64>,
    /// In order. The first also counts backwards.
    bars: Vec<BarRun>,
}

/// Bars of one length, until the next run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct BarRun {
    from_beat: i32,
    /// Any beat that is a downbeat by this run's count.
    downbeat: i32,
    beats_per_bar: u8,
}

/// A constant map with no bars is stored exactly as its grid is.
#[derive(Serialize, Deserialize)]
struct Stored {
    bpm: f64,
    first_beat_s: f64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    beats_s: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    bars: Vec<BarRun>,
}

impl TryFrom<Stored> for BeatMap {
    type Error = &'static str;

    fn try_from(stored: Stored) -> Result<Self, Self::Error> {
        let plausible = |time_s: &f64| time_s.abs() < LONGEST_S;
        if !BPM_LIMITS.contains(&stored.bpm) || !plausible(&stored.first_beat_s) {
            return Err("the tempo is out of range");
        }
        let rising = stored.beats_s.is_sorted_by(|a, b| b - a > 0.01);
        if !rising || !stored.beats_s.iter().all(plausible) || stored.beats_s.len() == 1 {
            return Err("the beats are out of order");
        }
        let countable = |run: &BarRun| BAR_LENGTHS.contains(&run.beats_per_bar);
        if !stored.bars.is_sorted_by_key(|run| run.from_beat) || !stored.bars.iter().all(countable)
        {
            return Err("the bars cannot be counted");
        }
        Ok(Self {
            grid: Grid {
                bpm: stored.bpm,
                first_beat_s: stored.first_beat_s,
            },
            beats_s: stored.beats_s,
            bars: stored.bars,
        })
    }
}

impl From<BeatMap> for Stored {
    fn from(map: BeatMap) -> Self {
        Self {
            bpm: map.grid.bpm,
            first_beat_s: map.grid.first_beat_s,
            beats_s: map.beats_s,
            bars: map.bars,
        }
    }
}

impl From<Grid> for BeatMap {
    fn from(grid: Grid) -> Self {
        Self::drifting(grid, Vec::new())
    }
}

impl BeatMap {
    pub(super) fn drifting(grid: Grid, mut beats_s: Vec<f64>) -> Self {
        // A tenth of a millisecond is finer than they are known, and short to store.
        beats_s
            .iter_mut()
            .for_each(|time_s| *time_s = (*time_s * 1e4).round() / 1e4);
        if beats_s.len() < 2 {
            beats_s.clear();
        }
        Self {
            grid,
            beats_s,
            bars: Vec::new(),
        }
    }

    /// Takes the places of the beats from `first_beat` on.
    pub(super) fn with_places(mut self, first_beat: i64, places: &[BarPosition]) -> Self {
        self.bars.clear();
        for (beat, &place) in (first_beat..).zip(places) {
            if self.place(beat) != Some(place) {
                self.bars.push(BarRun {
                    from_beat: beat as i32,
                    downbeat: beat as i32 + 1 - i32::from(place.beat),
                    beats_per_bar: place.beats_per_bar,
                });
            }
        }
        self
    }

    /// The beats, or the constant grid that comes nearest to them.
    pub(super) fn main_grid(&self) -> Grid {
        self.grid
    }

    /// The grid, if one constant tempo fits the whole track.
    pub fn constant(&self) -> Option<Grid> {
        self.beats_s.is_empty().then_some(self.grid)
    }

    /// The position in beats at `time_s`.
    pub fn beats_at(&self, time_s: f64) -> f64 {
        let [_, inner @ .., _] = &self.beats_s[..] else {
            return self.grid.beats_at(time_s);
        };
        let beat = inner.partition_point(|&beat_s| beat_s <= time_s);
        beat as f64 + (time_s - self.beats_s[beat]) / (self.beats_s[beat + 1] - self.beats_s[beat])
    }

    /// The time of a position in beats.
    pub fn time_s(&self, beats: f64) -> f64 {
        let [_, inner @ .., _] = &self.beats_s[..] else {
            return self.grid.first_beat_s + beats * 60.0 / self.grid.bpm;
        };
        let beat = (beats as usize).min(inner.len());
        self.beats_s[beat] + (beats - beat as f64) * (self.beats_s[beat + 1] - self.beats_s[beat])
    }

    /// The tempo around `time_s`.
    pub fn bpm_at(&self, time_s: f64) -> f64 {
        let drifting = || {
            let beats = self.beats_at(time_s);
            let span_s =
                self.time_s(beats + TEMPO_REACH_BEATS) - self.time_s(beats - TEMPO_REACH_BEATS);
            120.0 * TEMPO_REACH_BEATS / span_s
        };
        self.constant().map_or_else(drifting, |grid| grid.bpm)
    }

    /// The tempo of the track as a whole: that of its grid, or of the one that comes nearest.
    #[doc(hidden)]
    pub fn main_bpm(&self) -> f64 {
        self.grid.bpm
    }

    /// The lowest and highest tempo that it keeps for a while, if they differ by more than playing does.
    #[doc(hidden)]
    pub fn changing_bpm(&self) -> Option<[f64; 2]> {
        // By the median, so that one odd beat is no change of tempo.
        let median_bpm = |passage_s: &[f64]| {
            let mut periods_s: Vec<f64> =
                passage_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
            periods_s.sort_by(f64::total_cmp);
            60.0 / periods_s[periods_s.len() / 2]
        };
        let tempi = self.beats_s.windows(PASSAGE_BEATS).map(median_bpm);
        let widen = |[low, high]: [f64; 2], bpm: f64| [low.min(bpm), high.max(bpm)];
        Some(tempi.fold([f64::MAX, 0.0], widen)).filter(|[low, high]| high / low > CHANGING_RATIO)
    }

    fn run_index(&self, beat: i64) -> usize {
        let started = self
            .bars
            .partition_point(|run| i64::from(run.from_beat) <= beat);
        started.saturating_sub(1)
    }

    /// A beat's place in its bar, if the bars are known.
    pub fn place(&self, beat: i64) -> Option<BarPosition> {
        let run = self.bars.get(self.run_index(beat))?;
        Some(BarPosition::after_one(
            beat - i64::from(run.downbeat),
            run.beats_per_bar,
        ))
    }

    /// The time and place of each beat from the start of the track until `end_s`.
    pub fn beats_until(&self, end_s: f64) -> impl Iterator<Item = (f64, Option<BarPosition>)> {
        (self.beats_at(-START_SLACK_S).ceil() as i64..)
            .map(|beat| (self.time_s(beat as f64), self.place(beat)))
            .take_while(move |&(time_s, _)| time_s < end_s)
            .map(|(time_s, place)| (time_s.max(0.0), place))
    }

    pub(super) fn position_at(&self, time_s: f64) -> BeatPosition {
        let beats = self.beats_at(time_s);
        // The clock may announce a beat a moment early, and that beat may start a new run.
        let run = self.bars.get(self.run_index((beats + 0.1).floor() as i64));
        BeatPosition {
            bpm: self.bpm_at(time_s),
            beats: beats - run.map_or(0.0, |run| run.downbeat.into()),
            beats_per_bar: run.map(|run| run.beats_per_bar),
        }
    }

    /// The same beats and bars on a clock that reads `offset_s` more. Each beat keeps its number.
    #[doc(hidden)]
    pub fn shifted(mut self, offset_s: f64) -> Self {
        self.grid.first_beat_s += offset_s;
        for beat_s in &mut self.beats_s {
            *beat_s += offset_s;
        }
        self
    }

    /// Applies a correction made at `time_s`, keeping the nearest beat where it is.
    pub fn corrected(&self, command: TempoCommand, time_s: f64) -> Self {
        let grid = self.grid.corrected(command, time_s);
        let nearest = self.beats_at(time_s).round();
        let beats_s = match command {
            _ if grid == self.grid && !matches!(command, TempoCommand::Tap { .. }) => {
                return self.clone();
            }
            TempoCommand::Scale(factor) => self.resampled(nearest, factor.recip()),
            TempoCommand::NudgeHalfBeat => self.resampled(0.5, 1.0),
            TempoCommand::Tap { .. } | TempoCommand::Reset => Vec::new(),
        };
        Self::drifting(grid, beats_s).with_bars_of(self, time_s)
    }

    /// The times of every `step` beats through `anchor`, as far as the drifting beats reach.
    fn resampled(&self, anchor: f64, step: f64) -> Vec<f64> {
        let Some(last) = self.beats_s.len().checked_sub(1) else {
            return Vec::new();
        };
        let steps = (-anchor / step).floor() as i64..=((last as f64 - anchor) / step).ceil() as i64;
        steps
            .map(|count| self.time_s(anchor + count as f64 * step))
            .collect()
    }

    /// These beats, with downbeats nearest to those that `other` has around `time_s`.
    /// Bars that this map already has are kept.
    pub fn with_bars_of(mut self, other: &Self, time_s: f64) -> Self {
        if !self.bars.is_empty() {
            return self;
        }
        let here = other.beats_at(time_s).round() as i64;
        // Of two beats that are as near, the later is taken.
        let own = |beat: i64| (self.beats_at(other.time_s(beat as f64)) + 0.01).round() as i32;
        let moved = |(index, run): (usize, &BarRun)| {
            let inside = if index == other.run_index(here) {
                here
            } else {
                run.from_beat.into()
            };
            let into_bar = (inside - i64::from(run.downbeat)).rem_euclid(run.beats_per_bar.into());
            BarRun {
                from_beat: own(run.from_beat.into()),
                downbeat: own(inside - into_bar),
                ..*run
            }
        };
        self.bars = other.bars.iter().enumerate().map(moved).collect();
        self
    }

    /// Makes the beat nearest to `time_s` a downbeat. Any odd bars elsewhere in the track stay.
    pub fn with_downbeat_at(mut self, time_s: f64) -> Self {
        let downbeat = self.beats_at(time_s).round() as i32;
        let index = self.run_index(downbeat.into());
        match self.bars.get_mut(index) {
            Some(run) => run.downbeat = downbeat,
            None => self.bars.push(BarRun {
                from_beat: 0,
                downbeat,
                beats_per_bar: 4,
            }),
        }
        self
    }
}
