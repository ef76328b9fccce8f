//! The A-B loop: one press marks its start, the next its end, and the third lets go.

use std::ops::Range;

use tonescope_dsp::tempo::{BarPosition, BeatMap};

/// A press this share of a bar from its line was meant for that line.
const SLIP_BARS: f64 = 0.2;
/// With no grid, this stands in for a bar.
const GRIDLESS_BAR_S: f64 = 2.0;
/// A loop is at least this long.
pub const SHORTEST_S: f64 = 0.25;

/// With no bars known, every fourth beat stands in for one.
pub fn starts_bar(index: usize, place: Option<BarPosition>) -> bool {
    place.map_or(index.is_multiple_of(4), |place| place.beat == 1)
}

pub fn bar_lines_s(beats: &BeatMap, duration_s: f64) -> impl Iterator<Item = f64> {
    let places = beats.beats_until(duration_s).enumerate();
    places.filter_map(|(index, (time_s, place))| starts_bar(index, place).then_some(time_s))
}

/// The start of the bar that is playing, or of the next if that is about to begin.
pub fn start_s(lines_s: &[f64], position_s: f64) -> f64 {
    let bar = lines_s
        .windows(2)
        .find(|bar| position_s < bar[1] - SLIP_BARS * (bar[1] - bar[0]));
    match bar {
        Some(bar) if position_s < bar[0] - SLIP_BARS * (bar[1] - bar[0]) => position_s,
        Some(bar) => bar[0],
        None => lines_s
            .last()
            .map_or(position_s, |last_s| last_s.min(position_s)),
    }
}

/// The line `bars` on from that start, or back. Beyond the grid, bars have a usual length.
pub fn bar_line_s(lines_s: &[f64], position_s: f64, bars: i32) -> f64 {
    let from_s = start_s(lines_s, position_s);
    // Before the first line there is an upbeat, which counts as a bar.
    let begun = lines_s.partition_point(|&line_s| line_s <= from_s);
    let wanted = begun
        .checked_add_signed(bars as isize - 1)
        .and_then(|line| lines_s.get(line));
    wanted.map_or(
        (from_s + GRIDLESS_BAR_S * f64::from(bars)).max(0.0),
        |&line_s| line_s,
    )
}

/// From `start_s` to the end of the bar that is playing, or of the last if that has only just ended.
pub fn span_s(lines_s: &[f64], start_s: f64, position_s: f64, duration_s: f64) -> Range<f64> {
    let least_s = start_s + SHORTEST_S;
    let ends_it =
        |bar: &&[f64]| bar[1] > least_s && position_s < bar[1] + SLIP_BARS * (bar[1] - bar[0]);
    let end_s = match lines_s.windows(2).find(ends_it) {
        Some(bar) => bar[1],
        None if lines_s.is_empty() => position_s.max(least_s),
        None => duration_s,
    };
    start_s..end_s
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loop_takes_in_whole_bars_and_forgives_a_slip() {
        let lines_s = [1.0, 3.0, 5.0, 7.0];
        assert_eq!(
            [0.2, 1.1, 2.5, 2.8, 7.5].map(|at_s| start_s(&lines_s, at_s)),
            [0.2, 1.0, 1.0, 3.0, 7.0]
        );
        let end_s = |at_s| span_s(&lines_s, 3.0, at_s, 8.0).end;
        assert_eq!(
            [3.0, 4.0, 5.2, 5.6, 7.9].map(end_s),
            [5.0, 5.0, 5.0, 7.0, 8.0]
        );
        assert_eq!(span_s(&[], start_s(&[], 2.0), 3.3, 8.0), 2.0..3.3);
    }

    #[test]
    fn bars_are_counted_from_the_one_that_is_playing() {
        let lines_s = [0.5, 2.0, 3.5, 5.0];
        let lines = [(4.0, -1), (3.45, -1), (1.0, -1), (1.0, 2), (4.0, 2)]
            .map(|(at_s, bars)| bar_line_s(&lines_s, at_s, bars));
        assert_eq!(lines, [2.0, 2.0, 0.0, 3.5, 7.5]);
        assert_eq!(
            [0, 2].map(|bars| bar_line_s(&lines_s, 0.1, bars)),
            [0.1, 2.0]
        );
        assert_eq!(bar_line_s(&[], 10.0, -1), 8.0);
    }
}
