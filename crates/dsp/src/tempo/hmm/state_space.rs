//! The state space and transition model of the beat's hidden Markov model (HMM).
//!
//! A state is a period, and the frames since the last beat. The period changes only at a beat.

use std::{ops::Range, sync::LazyLock};

use super::observation::{PERIODS, SLOTS, period_frames};
use crate::math::index_of_max;

/// The states of each period follow one another, from its beat on.
pub const STATES: usize = first_state(PERIODS);
/// A change of period costs this many nats times its share, and no more than a jump to any tempo.
const STIFFNESS: f32 = 120.0;
pub const JUMP_NATS: f32 = 20.0;
/// Beyond this many periods around one, every change is a jump.
pub const NEAR_PERIODS: usize = 24;
/// This much of a change is only the rounding to whole frames.
const ROUNDING_FRAMES: f32 = 0.6;

const fn first_state(period: usize) -> usize {
    period * (period_frames(0) + period_frames(period) - 1) / 2
}

pub fn first_near(period: usize) -> usize {
    period
        .saturating_sub(NEAR_PERIODS / 2 - 2)
        .min(PERIODS - NEAR_PERIODS)
}

pub fn states(period: usize) -> Range<usize> {
    first_state(period)..first_state(period + 1)
}

/// The period of the highest of `scores`, and the frames since its beat.
pub fn best_state(scores: &[f32; STATES]) -> (usize, usize) {
    let state = index_of_max(scores);
    let period = (1..PERIODS)
        .take_while(|&period| first_state(period) <= state)
        .count();
    (period, state - first_state(period))
}

/// Moves every state on by a frame, and gives those that have come to the end of their period.
pub fn shift(scores: &mut [f32; STATES]) -> [f32; PERIODS] {
    let ending = std::array::from_fn(|period| scores[first_state(period + 1) - 1]);
    scores.copy_within(..STATES - 1, 1);
    ending
}

pub struct BeatHmm {
    pub slots: [u8; STATES],
    /// The weight of a change between two periods, which is the same either way, and its log.
    pub transitions: [[f32; PERIODS]; PERIODS],
    pub log_transitions: [[f32; PERIODS]; PERIODS],
}

pub static BEAT_HMM: LazyLock<BeatHmm> = LazyLock::new(|| {
    let frames = |period: usize| period_frames(period) as f32;
    let mut slots = [0; STATES];
    for period in 0..PERIODS {
        for (age, slot) in slots[states(period)].iter_mut().enumerate() {
            *slot = (age as f32 / frames(period) * SLOTS as f32).round() as u8 % SLOTS as u8;
        }
    }
    let log_change = |from: f32, to: f32| {
        let share = ((to - from).abs() - ROUNDING_FRAMES).max(0.0) / from.midpoint(to);
        -(STIFFNESS * share).min(JUMP_NATS)
    };
    let log_transitions: [[f32; PERIODS]; PERIODS] =
        std::array::from_fn(|from| std::array::from_fn(|to| log_change(frames(from), frames(to))));
    BeatHmm {
        slots,
        transitions: log_transitions.map(|row| row.map(f32::exp)),
        log_transitions,
    }
});

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_change_beyond_the_near_periods_is_a_jump() {
        for (earlier, transitions) in BEAT_HMM.log_transitions.iter().enumerate() {
            let near = first_near(earlier)..first_near(earlier) + NEAR_PERIODS;
            for later in (0..PERIODS).filter(|later| !near.contains(later)) {
                assert_eq!(transitions[later], -JUMP_NATS, "{earlier} to {later}");
            }
        }
    }
}
