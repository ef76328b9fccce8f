//! Viterbi decoding of a whole track's beats, in whole frames and without jumps of an octave.

use std::ops::Range;

use multiversion::multiversion;

use super::{
    observation::{LogLikelihoods, ObservationModel, PERIODS, SLOTS, period_frames},
    state_space::{
        BEAT_HMM, BeatHmm, JUMP_NATS, NEAR_PERIODS, STATES, best_state, first_near, shift, states,
    },
};
use crate::{math::index_of_max, tempo::model::activations::Activations};

/// Periods that differ by more than this ratio, a beat apart, belong to different stretches.
const LEAP_RATIO: f64 = 1.2;
/// Fewer beats than this are only the way from one stretch to the next.
const FEWEST_BEATS: usize = 4;
/// Where two stretches meet, each one's tempo is the mean of up to this many beats.
const EDGE_BEATS: usize = 12;
const SAME_TEMPO_OCTAVES: f64 = 0.04;
/// What each vote takes from an excluded period.
const EXCLUDED_NATS: f32 = 3.0;

/// A period, and those near it, that a path is to avoid for a while.
pub struct ExcludedPeriod {
    pub frames: Range<usize>,
    pub period: f64,
}

/// The frames on which the likeliest beats fall. `excluded` is in order of time.
pub fn viterbi(activations: &[Activations], excluded: &[ExcludedPeriod]) -> Vec<usize> {
    let mut observations = ObservationModel::new();
    let mut scores = Box::new([0.0; STATES]);
    let extend = |(frame, activations): (usize, &Activations)| {
        let mut likelihoods = observations.next(activations);
        let next = excluded.get(excluded.partition_point(|past| past.frames.end <= frame));
        if let Some(excluded) = next.filter(|next| next.frames.contains(&frame))
            && let Some(votes) = &mut likelihoods.votes
        {
            for (period, log) in votes.periods.iter_mut().enumerate() {
                if (period_frames(period) as f64 / excluded.period)
                    .log2()
                    .abs()
                    < 0.5
                {
                    *log -= EXCLUDED_NATS;
                }
            }
        }
        extend_paths(&BEAT_HMM, &likelihoods, &mut scores)
    };
    let origins: Vec<[u8; PERIODS]> = activations.iter().enumerate().map(extend).collect();
    let (mut period, since_beat) = best_state(&scores);
    let mut beat = activations.len().checked_sub(1 + since_beat);
    let mut beats = Vec::new();
    while let Some(frame) = beat {
        beats.push(frame);
        period = origins[frame][period].into();
        beat = frame.checked_sub(period_frames(period));
    }
    beats.reverse();
    beats
}

/// One step of Viterbi's algorithm. For each period that starts on this frame, gives the one before.
#[multiversion(targets("x86_64+avx2"))]
fn extend_paths(
    hmm: &BeatHmm,
    likelihoods: &LogLikelihoods,
    scores: &mut [f32; STATES],
) -> [u8; PERIODS] {
    let ending = shift(scores);
    // A jump from the best is open to every period, so only what lies near each can do better.
    let likeliest = index_of_max(&ending);
    let jumped = ending[likeliest] - JUMP_NATS;
    let mut best = [jumped; PERIODS];
    let mut origins = [likeliest as u32; PERIODS];
    for (earlier, &ended) in ending
        .iter()
        .enumerate()
        .filter(|(_, ended)| **ended > jumped)
    {
        let first = first_near(earlier);
        let transitions = &hmm.log_transitions[earlier][first..][..NEAR_PERIODS];
        let best = &mut best[first..][..NEAR_PERIODS];
        let origins = &mut origins[first..][..NEAR_PERIODS];
        for later in 0..NEAR_PERIODS {
            let score = ended + transitions[later];
            // A mask, since NEON has no store of some lanes only.
            let better = u32::from(score > best[later]).wrapping_neg();
            origins[later] ^= (origins[later] ^ earlier as u32) & better;
            best[later] = score.max(best[later]);
        }
    }
    for (period, score) in best.into_iter().enumerate() {
        scores[states(period).start] = score + likelihoods.beat;
    }
    if let Some(votes) = &likelihoods.votes {
        // Scores stay near zero, where floats are fine-grained, however long the track.
        let top = ending[likeliest];
        // As long as a byte can count, so that looking a slot up needs no check.
        let mut slot_votes = [0.0; 256];
        slot_votes[..SLOTS].copy_from_slice(&votes.slots);
        for (period, vote) in votes.periods.into_iter().enumerate() {
            let scores = &mut scores[states(period)];
            for (score, &slot) in scores.iter_mut().zip(&hmm.slots[states(period)]) {
                *score += slot_votes[usize::from(slot)] + (vote - top);
            }
        }
    }
    origins.map(|origin| origin as u8)
}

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
pub fn likeliest_beats(activations: &[Activations]) -> Vec<usize> {
    let beats = viterbi(activations, &[]);
    let mut excluded = Vec::new();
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
        excluded.extend(others.map(|stretch| ExcludedPeriod {
            frames: stretch[0]..stretch[stretch.len() - 1],
            period: mean_period(stretch),
        }));
    }
    if excluded.is_empty() {
        return beats;
    }
    viterbi(activations, &excluded)
}
