//! How well a frame suits each tempo and each place in the beat.

use super::{
    evidence::{Evidence, PHASES},
    repeats::Repeats,
};

pub(super) const PERIODS: usize = 42;
/// A beat is cut into this many parts, and a moment is judged as the nearest.
pub(super) const SLOTS: usize = SLOTS_A_PHASE * PHASES;
const SLOTS_A_PHASE: usize = 4;
/// A beat is worth placing where the network gives it more than about this chance.
const BREAK_EVEN: f32 = 0.1;
/// No frame rules a beat out.
const LEAST_CHANCE: f32 = 0.01;
/// The network says much the same of its phase in every frame, so each counts for little.
const PHASE_WEIGHT: f32 = 0.05;
const REPEAT_WEIGHT: f32 = 0.3;
/// Repetition changes slowly, so each period's is renewed only this often.
const RENEW_EVERY_FRAMES: usize = 14;

/// The periods run from 214 BPM down to 55.
pub(super) const fn period_frames(period: usize) -> usize {
    14 + period
}

/// Logs of likelihoods, which add up.
pub(super) struct Suitability {
    pub slots: [f32; SLOTS],
    pub periods: [f32; PERIODS],
    /// For a beat on this very frame.
    pub beat: f32,
}

pub(super) struct Judge {
    pub repeats: Repeats,
    frames: usize,
    repetitions: [f32; PERIODS],
}

impl Judge {
    pub fn new() -> Self {
        Self {
            repeats: Repeats::new(),
            frames: 0,
            repetitions: [0.0; PERIODS],
        }
    }

    /// Sound with no beat suits everything alike, so the count goes on through it.
    pub fn next(&mut self, evidence: &Evidence) -> Suitability {
        self.repeats.hear(evidence.measured.rise);
        self.frames = (self.frames + 1) % RENEW_EVERY_FRAMES;
        for period in (self.frames..PERIODS).step_by(RENEW_EVERY_FRAMES) {
            self.repetitions[period] = self.repeats.strength(period_frames(period) as f32);
        }
        let presence = evidence.presence;
        let phases = evidence.phase.get();
        let mut slots = [0.0; SLOTS];
        for (phase, slots) in slots.chunks_exact_mut(SLOTS_A_PHASE).enumerate() {
            let slope = (phases[(phase + 1) % PHASES] - phases[phase]) / SLOTS_A_PHASE as f32;
            for (step, slot) in slots.iter_mut().enumerate() {
                *slot = presence * PHASE_WEIGHT * (phases[phase] + slope * step as f32);
            }
        }
        Suitability {
            slots,
            periods: self
                .repetitions
                .map(|strength| presence * REPEAT_WEIGHT * strength),
            beat: presence * ((evidence.beat + LEAST_CHANCE) / BREAK_EVEN).ln(),
        }
    }
}
