//! The parts of a track between its discontinuities.

use std::ops::Range;

use crate::tempo::{BeatMap, Grid};

/// Keeps the beats either side of a cut apart.
const CUT_MARGIN_S: f64 = 0.01;
const SAME_TEMPO_SHARE: f64 = 0.04;

/// A part of a track with no discontinuity in it.
pub struct Section {
    pub span_s: Range<f64>,
    /// The constant grid that comes nearest to `map`.
    pub grid: Grid,
    pub map: BeatMap,
}

impl Section {
    pub fn beats_s(&self) -> impl Iterator<Item = f64> {
        let first = self.map.beats_at(self.span_s.start + CUT_MARGIN_S).ceil() as i64;
        let beats_s = (first..).map(|beat| self.map.time_s(beat as f64));
        beats_s.take_while(|&time_s| time_s < self.span_s.end - CUT_MARGIN_S)
    }

    fn length_s(&self) -> f64 {
        self.span_s.end - self.span_s.start
    }
}

/// The grid of the longest section at the tempo that lasts longest, and that tempo's share of the track.
pub fn main_grid(sections: &[Section]) -> (Grid, f64) {
    let time_at = |section: &Section| -> f64 {
        let is_same =
            |other: &&Section| (other.grid.bpm / section.grid.bpm - 1.0).abs() < SAME_TEMPO_SHARE;
        sections.iter().filter(is_same).map(Section::length_s).sum()
    };
    let by_time = |a: &&Section, b: &&Section| {
        time_at(a)
            .total_cmp(&time_at(b))
            .then(a.length_s().total_cmp(&b.length_s()))
    };
    let main = sections
        .iter()
        .max_by(by_time)
        .expect("a track has a section");
    (
        main.grid,
        time_at(main) / sections.iter().map(Section::length_s).sum::<f64>(),
    )
}
