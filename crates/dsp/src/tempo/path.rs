//! The beats of a whole track, in whole frames and without leaps of an octave.

use super::{
    evidence::Evidence,
    lattice::{Shunned, best_path},
};

/// Periods that differ by more than this ratio, a beat apart, belong to different stretches.
const LEAP_RATIO: f64 = 1.2;
/// Fewer beats than this are only the way from one stretch to the next.
const FEWEST_BEATS: usize = 4;
/// Where two stretches meet, each one's tempo is the mean of up to this many beats.
const EDGE_BEATS: usize = 12;
const SAME_TEMPO_OCTAVES: f64 = 0.04;

fn mean_period(beats: &[usize]) -> f64 {
    (beats[beats.len() - 1] - beats[0]) as f64 / (beats.len() - 1) as f64
}

fn stretches(beats: &[usize]) -> Vec<&[usize]> {
    let mut stretches = Vec::new();
    let mut start = 0;
    for (index, run) in beats.windows(3).enumerate() {
        let ratio = (run[2] - run[1]) as f64 / (run[1] - run[0]) as f64;
        if ratio.max(ratio.recip()) > LEAP_RATIO {
            stretches.push(&beats[start..index + 2]);
            start = index + 1;
        }
    }
    stretches.push(&beats[start..]);
    stretches.retain(|stretch| stretch.len() > FEWEST_BEATS);
    stretches
}

/// Whether `after` goes on at the tempo of `before`, or at its half or double.
fn continues(before: &[usize], after: &[usize]) -> bool {
    let leaving = mean_period(&before[before.len().saturating_sub(EDGE_BEATS)..]);
    let entering = mean_period(&after[..after.len().min(EDGE_BEATS)]);
    crate::math::wrap_turns((entering / leaving).log2()).abs() < SAME_TEMPO_OCTAVES
}

/// People keep counting when a song goes into half time, so the octave that lasts longest holds.
pub(super) fn likeliest_beats(evidence: &[Evidence]) -> Vec<usize> {
    let beats = best_path(evidence, &[]);
    let mut shunned = Vec::new();
    for song in stretches(&beats).chunk_by(|before, after| continues(before, after)) {
        let same_octave =
            |a: &[usize], b: &[usize]| (mean_period(a) / mean_period(b)).log2().abs() < 0.5;
        let frames_like = |stretch: &[usize]| -> usize {
            let alike = song.iter().filter(|other| same_octave(stretch, other));
            alike.map(|other| other[other.len() - 1] - other[0]).sum()
        };
        let usual = song.iter().max_by_key(|stretch| frames_like(stretch));
        let usual = usual.expect("a chunk is not empty");
        let others = song.iter().filter(|stretch| !same_octave(stretch, usual));
        shunned.extend(others.map(|stretch| Shunned {
            frames: stretch[0]..stretch[stretch.len() - 1],
            period: mean_period(stretch),
        }));
    }
    if shunned.is_empty() {
        return beats;
    }
    best_path(evidence, &shunned)
}
