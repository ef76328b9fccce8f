//! Finds vibrato in a pitch contour, by its turning points.

use std::ops::RangeInclusive;

/// A turn is one from which the pitch goes back by this much.
const LEAST_SWING_CENTS: f64 = 10.0;
/// Anything wider is a figure of notes.
const WIDEST_SWING_CENTS: f64 = 270.0;
/// From one turn to the next, at 10 Hz and at 3 Hz.
const HALF_CYCLE_S: RangeInclusive<f64> = 0.045..=0.175;
const SLUR_RATIO: f64 = 1.7;
/// A cycle and a half.
const FEWEST_TURNS: usize = 4;
/// The tuner's window and smoothing pass this share of a vibrato, to within 4% from 4 to 8 Hz.
const TUNER_GAIN: f64 = 0.885;

/// A regular swing of pitch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vibrato {
    /// Cycles a second.
    pub rate_hz: f64,
    /// Half of the swing.
    pub width_cents: f64,
}

/// From one turning point of a vibrato to the next.
#[derive(Clone, Copy)]
pub(super) struct HalfCycle {
    /// The index of its first hop.
    pub start: usize,
    hops: usize,
    swing_cents: f64,
}

fn turning_points(cents: &[f64]) -> Vec<usize> {
    let mut turns = Vec::new();
    let mut direction = 0.0;
    let mut extreme = 0;
    for (index, &value) in cents.iter().enumerate() {
        let moved = value - cents[extreme];
        if moved * direction > 0.0 {
            extreme = index;
        } else if moved.abs() >= LEAST_SWING_CENTS {
            turns.extend((direction != 0.0).then_some(extreme));
            direction = moved.signum();
            extreme = index;
        }
    }
    turns
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut sorted = Vec::from_iter(values);
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len() / 2).copied().unwrap_or(0.0)
}

/// A swing that is much wider than the others goes to another note.
fn split_at_slurs<'a>(turns: &'a [usize], cents: &'a [f64]) -> impl Iterator<Item = &'a [usize]> {
    let swing = |from: usize, to: usize| (cents[to] - cents[from]).abs();
    let usual = median(turns.windows(2).map(|pair| swing(pair[0], pair[1])));
    turns.chunk_by(move |&from, &to| swing(from, to) < SLUR_RATIO * usual)
}

/// The contour with every vibrato replaced by its centre line, and the half cycles that were taken out.
pub(super) fn separate(cents: &[f64], hop_s: f64) -> (Vec<f64>, Vec<HalfCycle>) {
    let mut centres = cents.to_vec();
    let mut half_cycles = Vec::new();
    let is_half_cycle = |&from: &usize, &to: &usize| {
        HALF_CYCLE_S.contains(&((to - from) as f64 * hop_s))
            && (cents[to] - cents[from]).abs() < WIDEST_SWING_CENTS
    };
    let turns = turning_points(cents);
    let runs = turns
        .chunk_by(is_half_cycle)
        .flat_map(|run| split_at_slurs(run, cents));
    for run in runs.filter(|run| run.len() >= FEWEST_TURNS) {
        for pair in run.windows(2) {
            let [from, to] = [pair[0], pair[1]];
            centres[from..=to].fill(cents[from].midpoint(cents[to]));
            half_cycles.push(HalfCycle {
                start: from,
                hops: to - from,
                swing_cents: (cents[to] - cents[from]).abs(),
            });
        }
        // The swings into the first turn and out of the last belong to it too.
        let last = run.len() - 1;
        for (edge, inner) in [(run[0], run[1]), (run[last], run[last - 1])] {
            let centre = centres[edge];
            let reach = (cents[edge] - centre).abs() + LEAST_SWING_CENTS;
            let outward = (1..=2 * edge.abs_diff(inner)).map_while(|step| match edge < inner {
                true => edge.checked_sub(step),
                false => Some(edge + step).filter(|&index| index < cents.len()),
            });
            for index in outward.take_while(|&index| (cents[index] - centre).abs() < reach) {
                centres[index] = centre;
            }
        }
    }
    (centres, half_cycles)
}

/// None for too few half cycles.
pub(super) fn measure(half_cycles: &[HalfCycle], hop_s: f64) -> Option<Vibrato> {
    if half_cycles.len() < FEWEST_TURNS - 1 {
        return None;
    }
    let swing_cents = median(half_cycles.iter().map(|half| half.swing_cents));
    // Those that also cross to another note, or end the vibrato, are not its own.
    let usual = || {
        half_cycles
            .iter()
            .filter(|half| (half.swing_cents / swing_cents - 1.0).abs() < 0.3)
    };
    let hops: usize = usual().map(|half| half.hops).sum();
    Some(Vibrato {
        rate_hz: usual().count() as f64 / (2.0 * hops as f64 * hop_s),
        width_cents: swing_cents / 2.0 / TUNER_GAIN,
    })
}
