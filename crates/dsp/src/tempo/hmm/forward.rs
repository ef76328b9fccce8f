//! The forward algorithm: the probability of each tempo and phase, given the sound so far.

use multiversion::multiversion;

use super::{
    observation::{ObservationModel, PERIODS, StateVotes, period_frames},
    state_space::{BEAT_HMM, BeatHmm, STATES, best_state, shift, states},
};
use crate::{
    math::{fast_exp, sum_pairs},
    tempo::model::activations::Activations,
};

/// The probability from one vote to the next that another song starts.
const LEAK: f32 = 3e-6;
/// Two tempo-phase pairs are the same within this share of their period, and this much of a beat.
const NEAR_PERIOD: f64 = 0.1;
const NEAR_BEATS: f64 = 0.17;

/// A tempo and a phase, in frames.
#[derive(Clone, Copy, Debug)]
pub struct TempoPhase {
    pub period: f64,
    pub since_beat: f64,
}

/// The probability of each state, given all that was heard.
pub struct ForwardFilter {
    hmm: &'static BeatHmm,
    observations: ObservationModel,
    /// In proportion.
    probabilities: Box<[f32; STATES]>,
}

impl ForwardFilter {
    pub fn new() -> Self {
        Self {
            hmm: &BEAT_HMM,
            observations: ObservationModel::new(),
            probabilities: Box::new([1.0; STATES]),
        }
    }

    pub fn push(&mut self, activations: &Activations) {
        let likelihoods = self.observations.next(activations);
        advance(self.hmm, likelihoods.beat, &mut self.probabilities);
        if let Some(votes) = &likelihoods.votes {
            weigh(self.hmm, votes, &mut self.probabilities);
        }
    }

    pub fn likeliest(&self) -> TempoPhase {
        let (period, since_beat) = best_state(&self.probabilities);
        TempoPhase {
            period: period_frames(period) as f64,
            since_beat: since_beat as f64,
        }
    }

    /// How well the sound repeats itself at the tempo of `pulse`, in 0..1.
    pub fn repetition(&self, pulse: TempoPhase) -> f32 {
        self.observations
            .autocorrelation
            .strength(pulse.period as f32)
    }

    /// The probability that the music has about this tempo and phase.
    pub fn probability_near(&self, pulse: TempoPhase) -> f32 {
        let phase = (pulse.since_beat / pulse.period).rem_euclid(1.0);
        let mut sum = 0.0;
        for period in 0..PERIODS {
            let frames = period_frames(period) as f64;
            if (frames / pulse.period - 1.0).abs() < NEAR_PERIOD {
                let probabilities = &self.probabilities[states(period)];
                let [first, last] = [-NEAR_BEATS, NEAR_BEATS].map(|by| (1.0 + phase + by) * frames);
                let ages = first as usize + 1..=last as usize;
                sum += ages
                    .map(|age| probabilities[age % probabilities.len()])
                    .sum::<f32>();
            }
        }
        sum / total(&self.probabilities)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn total(probabilities: &[f32; STATES]) -> f32 {
    sum_pairs(probabilities, probabilities, |probability, _| probability)
}

/// Moves `probabilities` on by a frame.
#[multiversion(targets("x86_64+avx2"))]
fn advance(hmm: &BeatHmm, beat_log_likelihood: f32, probabilities: &mut [f32; STATES]) {
    let ending = shift(probabilities);
    let mut starting = [0.0; PERIODS];
    for (transitions, ended) in hmm.transitions.iter().zip(ending) {
        for (sum, change) in starting.iter_mut().zip(transitions) {
            *sum += ended * change;
        }
    }
    let beat_factor = fast_exp(beat_log_likelihood);
    for (period, started) in starting.into_iter().enumerate() {
        probabilities[states(period).start] = started * beat_factor;
    }
}

/// Brings their total back to about one, too.
#[multiversion(targets("x86_64+avx2"))]
fn weigh(hmm: &BeatHmm, votes: &StateVotes, probabilities: &mut [f32; STATES]) {
    // As long as a byte can count, so that looking a slot up needs no check.
    let mut slot_factors = [0.0; 256];
    for (factor, log) in slot_factors.iter_mut().zip(votes.slots) {
        *factor = fast_exp(log);
    }
    let scale = total(probabilities).recip();
    let mut period_factors = votes.periods;
    for factor in &mut period_factors {
        *factor = fast_exp(*factor) * scale;
    }
    for (period, factor) in period_factors.into_iter().enumerate() {
        let probabilities = &mut probabilities[states(period)];
        for (probability, &slot) in probabilities.iter_mut().zip(&hmm.slots[states(period)]) {
            *probability =
                *probability * factor * slot_factors[usize::from(slot)] + LEAK / STATES as f32;
        }
    }
}
