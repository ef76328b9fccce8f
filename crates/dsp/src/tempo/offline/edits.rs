//! Finds where music of one tempo moves against its grid, as at an edit or a bar of odd length.
//!
//! The network has a memory, and goes on counting through such a place for as long as the off-beats
//! allow. But the bars after it have the pattern of onsets of those before it, only shifted. So the
//! two are folded, and cross-correlated.

use std::array::from_fn;

use super::grid_fit::OnsetEnvelope;
use crate::math::{dot, index_of_max};

const BEAT_SLOTS: usize = 48;
const BAR_SLOTS: usize = 4 * BEAT_SLOTS;
/// Either side of a place, this much is folded, and no less than this near an end.
const SIDE_SLOTS: usize = 4 * BAR_SLOTS;
const LEAST_SIDE_SLOTS: usize = 2 * BAR_SLOTS;
const STEP_SLOTS: usize = 2 * BEAT_SLOTS;
/// A smaller shift is the players' timing.
const LEAST_SHIFT_S: f64 = 0.035;
/// The shifted patterns must be this alike, and this much more so than those that are whole beats apart.
const LEAST_CORRELATION: f32 = 0.55;
const LEAST_GAIN: f32 = 0.1;
/// That gain must also be this share of what those lack.
const LEAST_GAIN_SHARE: f32 = 0.42;

type Pattern = [f32; BAR_SLOTS];

#[derive(Clone, Copy)]
pub struct Edit {
    pub time_s: f64,
    /// How much later the beats fall after it, within a beat.
    pub shift_s: f64,
}

#[derive(Clone, Copy)]
struct Candidate {
    slot: usize,
    shift_slots: usize,
    gain: f32,
}

/// The mean bar of some slots, with no offset and a length of one.
fn folded(signal: &[f32], slots: std::ops::Range<usize>) -> Pattern {
    let mut sums = [0.0; BAR_SLOTS];
    for slot in slots {
        sums[slot % BAR_SLOTS] += signal[slot];
    }
    let mean = sums.iter().sum::<f32>() / BAR_SLOTS as f32;
    let centred = sums.map(|sum| sum - mean);
    let length = dot(&centred, &centred).sqrt() + 1e-12;
    centred.map(|value| value / length)
}

/// Each signal's pattern before `slot` and after it.
fn patterns(signals: &[Vec<f32>; 3], slot: usize) -> [[Pattern; 2]; 3] {
    let whole_bars = |slots: usize| slots.min(SIDE_SLOTS) / BAR_SLOTS * BAR_SLOTS;
    let sides = [
        slot - whole_bars(slot)..slot,
        slot..slot + whole_bars(signals[0].len() - slot),
    ];
    signals
        .each_ref()
        .map(|signal| sides.clone().map(|slots| folded(signal, slots)))
}

fn candidate_at(
    signals: &[Vec<f32>; 3],
    slot: usize,
    least_shift_slots: usize,
) -> Option<Candidate> {
    let patterns = patterns(signals, slot);
    let correlation = |shift: usize| {
        let of_signal = |[before, after]: &[Pattern; 2]| {
            dot(&before[..BAR_SLOTS - shift], &after[shift..])
                + dot(&before[BAR_SLOTS - shift..], &after[..shift])
        };
        patterns.iter().map(of_signal).sum::<f32>() / patterns.len() as f32
    };
    let is_whole_beats =
        |shift: &usize| (shift + least_shift_slots - 1) % BEAT_SLOTS < 2 * least_shift_slots - 1;
    let unshifted = (0..BAR_SLOTS)
        .filter(is_whole_beats)
        .map(correlation)
        .fold(0.0, f32::max);
    if unshifted > 1.0 - LEAST_GAIN {
        return None;
    }
    let correlations: Pattern = from_fn(correlation);
    let shift_slots = index_of_max(&correlations);
    let gain = correlations[shift_slots] - unshifted;
    (correlations[shift_slots] > LEAST_CORRELATION
        && gain > LEAST_GAIN.max(LEAST_GAIN_SHARE * (1.0 - unshifted)))
    .then_some(Candidate {
        slot,
        shift_slots,
        gain,
    })
}

/// The slot up to which the pattern fits best as it was, and from which it fits best shifted.
fn exact_slot(
    signals: &[Vec<f32>; 3],
    Candidate {
        slot, shift_slots, ..
    }: Candidate,
) -> usize {
    let slots = slot - LEAST_SIDE_SLOTS..slot + LEAST_SIDE_SLOTS;
    let mut leads = vec![0.0; slots.len()];
    for (signal, [before, after]) in signals.iter().zip(patterns(signals, slot)) {
        let old: Pattern = from_fn(|slot| before[slot] + after[(slot + shift_slots) % BAR_SLOTS]);
        let nearby = &signal[slots.clone()];
        let length = dot(nearby, nearby).sqrt() + 1e-12;
        for (lead, slot) in leads.iter_mut().zip(slots.clone()) {
            let new = old[(slot + BAR_SLOTS - shift_slots) % BAR_SLOTS];
            *lead += signal[slot] / length * (old[slot % BAR_SLOTS] - new);
        }
    }
    let add = |sum: &mut f32, lead: &f32| {
        *sum += lead;
        Some(*sum)
    };
    let sums: Vec<f32> = leads.iter().scan(0.0, add).collect();
    slots.start + index_of_max(&sums)
}

/// In order of time. `period_s` has to be exact.
pub fn find_edits(onsets: &OnsetEnvelope, period_s: f64) -> Vec<Edit> {
    let slot_s = period_s / BEAT_SLOTS as f64;
    let signals = onsets.resampled(slot_s);
    let least_shift_slots = (LEAST_SHIFT_S / slot_s).ceil() as usize;
    let slots =
        (LEAST_SIDE_SLOTS..signals[0].len().saturating_sub(LEAST_SIDE_SLOTS)).step_by(STEP_SLOTS);
    let candidates: Vec<Candidate> = slots
        .filter_map(|slot| candidate_at(&signals, slot, least_shift_slots))
        .collect();
    let is_best = |own: &&Candidate| {
        let mut near = candidates
            .iter()
            .filter(|other| other.slot.abs_diff(own.slot) <= SIDE_SLOTS + STEP_SLOTS);
        near.all(|other| (other.gain, other.slot) <= (own.gain, own.slot))
    };
    let edit = |candidate: &Candidate| Edit {
        time_s: exact_slot(&signals, *candidate) as f64 * slot_s,
        shift_s: (candidate.shift_slots % BEAT_SLOTS) as f64 * slot_s,
    };
    candidates.iter().filter(is_best).map(edit).collect()
}
