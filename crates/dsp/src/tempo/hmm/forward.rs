//! The forward algorithm: the probability of each tempo and phase, given the sound so far.

use multiversion::multiversion;

use super::{
    observation::{LogLikelihoods, ObservationModel, PERIODS, period_frames},
    state_space::{BEAT_HMM, BeatHmm, STATES, best_state, shift, states},
};
use crate::{
    math::{fast_exp, sum_pairs},
    tempo::model::activations::Activations,
};

/// The probability in each frame that another song starts.
const LEAK: f32 = 1e-6;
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
    probabilities: Box<[f32; STATES]>,
    total: f32,
}

impl ForwardFilter {
    pub fn new() -> Self {
        Self {
            hmm: &BEAT_HMM,
            observations: ObservationModel::new(),
            probabilities: Box::new([1.0; STATES]),
            total: STATES as f32,
        }
    }

    pub fn push(&mut self, activations: &Activations) {
        let likelihoods = self.observations.next(activations);
        self.total = advance(self.hmm, &likelihoods, &mut self.probabilities, self.total);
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
        sum / self.total
    }
}

/// Moves `probabilities`, which add up to `total`, on by a frame. Gives their new total.
#[multiversion(targets("x86_64+avx2"))]
fn advance(
    hmm: &BeatHmm,
    likelihoods: &LogLikelihoods,
    probabilities: &mut [f32; STATES],
    total: f32,
) -> f32 {
    let ending = shift(probabilities);
    let mut starting = [0.0; PERIODS];
    for (transitions, ended) in hmm.transitions.iter().zip(ending) {
        for (sum, change) in starting.iter_mut().zip(transitions) {
            *sum += ended * change;
        }
    }
    let beat_factor = fast_exp(likelihoods.beat);
    // As long as a byte can count, so that looking a slot up needs no check.
    let mut slot_factors = [0.0; 256];
    for (factor, log) in slot_factors.iter_mut().zip(likelihoods.slots) {
        *factor = fast_exp(log);
    }
    let mut period_factors = likelihoods.periods;
    for factor in &mut period_factors {
        *factor = fast_exp(*factor) / total;
    }
    for (period, factor) in period_factors.into_iter().enumerate() {
        let probabilities = &mut probabilities[states(period)];
        probabilities[0] = starting[period] * beat_factor;
        for (probability, &slot) in probabilities.iter_mut().zip(&hmm.slots[states(period)]) {
            *probability =
                *probability * factor * slot_factors[usize::from(slot)] + LEAK / STATES as f32;
        }
    }
    sum_pairs(probabilities, probabilities, |probability, _| probability)
}
