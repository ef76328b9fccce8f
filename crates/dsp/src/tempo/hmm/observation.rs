//! The HMM's observation model: one frame's log-likelihood for each period and each phase.

use super::autocorrelation::Autocorrelation;
use crate::tempo::model::activations::{Activations, PHASES};

pub const PERIODS: usize = 42;
/// A beat is cut into this many parts, and a moment is judged as the nearest.
pub const SLOTS: usize = SLOTS_A_PHASE * PHASES;
const SLOTS_A_PHASE: usize = 4;
/// A beat is worth placing where the network gives it more than about this probability.
const BREAK_EVEN: f32 = 0.1;
/// No frame rules a beat out.
const LEAST_CHANCE: f32 = 0.01;
/// The network says much the same of its phase from frame to frame, so only one in so many is asked.
const VOTE_EVERY_FRAMES: usize = 3;
const PHASE_WEIGHT: f32 = 0.3;
const REPEAT_WEIGHT: f32 = 0.9;
/// Repetition changes slowly, so each period's is renewed only this often.
const RENEW_EVERY_FRAMES: usize = 7 * VOTE_EVERY_FRAMES;

/// The periods run from 214 BPM down to 55.
pub const fn period_frames(period: usize) -> usize {
    14 + period
}

/// Logs of likelihoods, which add up.
pub struct LogLikelihoods {
    pub votes: Option<StateVotes>,
    /// For a beat on this very frame.
    pub beat: f32,
}

/// A state's vote is that of its slot plus that of its period.
pub struct StateVotes {
    pub slots: [f32; SLOTS],
    pub periods: [f32; PERIODS],
}

pub struct ObservationModel {
    pub autocorrelation: Autocorrelation,
    frames: usize,
    repetitions: [f32; PERIODS],
}

impl ObservationModel {
    pub fn new() -> Self {
        Self {
            autocorrelation: Autocorrelation::new(),
            frames: 0,
            repetitions: [0.0; PERIODS],
        }
    }

    /// In sound with no beat every state is as likely, so the count goes on through it.
    pub fn next(&mut self, activations: &Activations) -> LogLikelihoods {
        self.autocorrelation.push(activations.measured.rise);
        self.frames = (self.frames + 1) % RENEW_EVERY_FRAMES;
        for period in (self.frames..PERIODS).step_by(RENEW_EVERY_FRAMES) {
            self.repetitions[period] = self.autocorrelation.strength(period_frames(period) as f32);
        }
        let votes_now = self.frames.is_multiple_of(VOTE_EVERY_FRAMES);
        LogLikelihoods {
            votes: votes_now.then(|| self.votes(activations)),
            beat: activations.presence * ((activations.beat + LEAST_CHANCE) / BREAK_EVEN).ln(),
        }
    }

    fn votes(&self, activations: &Activations) -> StateVotes {
        let presence = activations.presence;
        let phases = activations.phase.get();
        let mut slots = [0.0; SLOTS];
        for (phase, slots) in slots.chunks_exact_mut(SLOTS_A_PHASE).enumerate() {
            let slope = (phases[(phase + 1) % PHASES] - phases[phase]) / SLOTS_A_PHASE as f32;
            for (step, slot) in slots.iter_mut().enumerate() {
                *slot = presence * PHASE_WEIGHT * (phases[phase] + slope * step as f32);
            }
        }
        StateVotes {
            slots,
            periods: self
                .repetitions
                .map(|strength| presence * REPEAT_WEIGHT * strength),
        }
    }
}
