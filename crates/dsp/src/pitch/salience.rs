//! Pitch salience: harmonic summation over the spectral peaks, with a kernel after Camacho's SWIPE.

use std::f32::consts::TAU;

use multiversion::multiversion;

use super::{candidate::TOP_HARMONIC, peak_columns::PeakColumns, peaks::MAX_PEAKS};
use crate::{
    local_maxima::LocalMaxima,
    math::{add_rows, ease, fast_log2, fast_round, highest, smoothstep},
};

/// From a little under A0 to a little past the tuner's range.
const LOWEST_HZ: f32 = 26.0;
const HIGHEST_HZ: f32 = 8900.0;
const FAVOURITES: usize = 3;
/// No score under this share of the highest can be one.
const FAVOURED_SHARE: f32 = 0.4;
const STEPS_PER_OCTAVE: f32 = 96.0;
/// Harmonics that are not prime also belong to a higher note, so they count for less.
const COMPOSITE_WEIGHT: f32 = 0.65;
/// A harmonic's weight falls with this power of its number.
const ROLL_OFF: f32 = 0.45;
/// Votes are added to this many scores at a time.
const BLOCK: usize = 64;
const MEMORY_S: f32 = 0.04;
/// Partials 52 dB under the loudest have no vote.
const FAINT_ROOT: f32 = 0.05;
/// Votes fade above here, where partials are many and far from harmonic.
const TREBLE_HZ: f32 = 4000.0;
/// A peak's vote grows over this range of height above the noise.
const SURE_CLEARANCE_DB: (f32, f32) = (5.0, 18.0);

#[derive(Clone, Copy, Default)]
struct Vote {
    /// The step that the kernel's first value falls on.
    first_step: i32,
    weight: f32,
}

pub(super) struct Salience {
    /// By ratio of partial to fundamental, from `TOP_HARMONIC` down to a quarter, between two blocks of zeros.
    kernel: Vec<f32>,
    /// Whole blocks, of which the first `steps` count.
    scores: Vec<f32>,
    steps: usize,
    tops: LocalMaxima,
}

#[inline(always)]
fn step_of(hz: f32) -> f32 {
    fast_log2(hz / LOWEST_HZ) * STEPS_PER_OCTAVE
}

impl Salience {
    pub fn new() -> Self {
        let length = ((4.0 * TOP_HARMONIC).log2() * STEPS_PER_OCTAVE) as usize;
        let tooth = |harmonic: f32| match harmonic as u32 {
            0 => 0.0,
            1 | 2 | 3 | 5 | 7 | 11 | 13 => 1.0,
            _ => COMPOSITE_WEIGHT,
        };
        let kernel = (0..length).map(|step| {
            let ratio = TOP_HARMONIC / (step as f32 / STEPS_PER_OCTAVE).exp2();
            let wave = (TAU * ratio).cos();
            let weight = if wave > 0.0 {
                tooth(ratio.round())
            } else {
                tooth(ratio.floor()).midpoint(tooth(ratio.ceil()))
            };
            wave * weight * ratio.powf(-ROLL_OFF)
        });
        let zeros = [0.0; BLOCK];
        let steps = step_of(HIGHEST_HZ) as usize;
        Self {
            kernel: zeros.into_iter().chain(kernel).chain(zeros).collect(),
            scores: vec![0.0; steps.next_multiple_of(BLOCK)],
            steps,
            tops: LocalMaxima::new(steps),
        }
    }

    /// Adds the votes of these peaks to the earlier ones, which fade for `step_s`.
    pub fn vote(&mut self, peaks: &PeakColumns, step_s: f32) {
        let share = ease(step_s, MEMORY_S);
        let mut votes = [Vote::default(); MAX_PEAKS];
        let count = cast_votes(peaks, share, &mut votes);
        fade(&mut self.scores, 1.0 - share);
        add_votes(&votes[..count], &self.kernel, &mut self.scores);
    }

    /// The few fundamentals with the most votes.
    pub fn favourites(&mut self) -> impl Iterator<Item = f32> + use<> {
        let scores = &self.scores[..self.steps];
        let least = FAVOURED_SHARE * highest(scores);
        let mut best = [(0.0, 0); FAVOURITES];
        for &step in self
            .tops
            .find(scores, 0..self.steps, |steps| steps.map(|_| least))
        {
            if scores[step] > best[0].0 {
                best[0] = (scores[step], step);
                best.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            }
        }
        let close = best
            .into_iter()
            .filter(move |(score, _)| *score > 0.5 * best[FAVOURITES - 1].0);
        close.map(|(_, step)| LOWEST_HZ * (step as f32 / STEPS_PER_OCTAVE).exp2())
    }

    /// The best score within a quarter tone of `hz`.
    pub fn score_near(&self, hz: f32) -> f32 {
        let step = step_of(hz) as usize;
        let reach = STEPS_PER_OCTAVE as usize / 24;
        self.scores[..self.steps]
            .iter()
            .take(step + reach + 1)
            .skip(step.saturating_sub(reach))
            .copied()
            .fold(0.0, f32::max)
    }
}

/// Lists the partials that have a vote, lowest first, and gives their number.
#[multiversion(targets("x86_64+avx2"))]
fn cast_votes(peaks: &PeakColumns, share: f32, votes: &mut [Vote; MAX_PEAKS]) -> usize {
    let count = peaks.count.min(MAX_PEAKS);
    let loudest_root = highest(&peaks.amplitudes).sqrt();
    let mut weights = [0.0; MAX_PEAKS];
    let mut first_steps = [0.0; MAX_PEAKS];
    for index in 0..count {
        let hz = peaks.hz[index];
        // Square roots keep one loud partial from outvoting the rest.
        let loudness = peaks.amplitudes[index].sqrt() - FAINT_ROOT * loudest_root;
        let (unsure_db, sure_db) = SURE_CLEARANCE_DB;
        let certainty = smoothstep(unsure_db, sure_db, peaks.clearances_db[index]);
        weights[index] = share * loudness * certainty / (1.0 + hz / TREBLE_HZ).sqrt();
        first_steps[index] = fast_round(step_of(hz / TOP_HARMONIC));
    }
    let mut cast = 0;
    for (&weight, &first_step) in weights[..count].iter().zip(&first_steps) {
        votes[cast] = Vote {
            first_step: first_step as i32,
            weight,
        };
        cast += usize::from(weight > 0.0);
    }
    cast
}

/// Adds each vote's kernel to the scores. `votes` are in order of their first step.
fn add_votes(votes: &[Vote], kernel: &[f32], scores: &mut [f32]) {
    let last_start = (kernel.len() - BLOCK) as i32;
    // The votes that reach the block.
    let mut first = 0;
    let mut end = 0;
    for (index, block) in scores.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
        let start_of = |vote: &Vote| ((index + 1) * BLOCK) as i32 - vote.first_step;
        end += votes[end..]
            .iter()
            .take_while(|vote| start_of(vote) > 0)
            .count();
        first += votes[first..end]
            .iter()
            .take_while(|vote| start_of(vote) >= last_start)
            .count();
        let rows = votes[first..end].iter().map(|vote| {
            let row = kernel[start_of(vote) as usize..].first_chunk();
            (
                row.expect("the kernel ends in a block of zeros"),
                vote.weight,
            )
        });
        add_rows(block, rows);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn fade(scores: &mut [f32], keep: f32) {
    for score in scores {
        // The trace keeps a long silence out of denormals.
        *score = *score * keep + 1e-20;
    }
}
