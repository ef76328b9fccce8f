//! Chooses the partial that carries the fine reading.
//!
//! Stiff strings have sharp upper partials, so the lowest one leads whenever it can be trusted:
//! when it stands above the noise and moves with the others, which one beating against hum does not.

use super::{PARTIALS, phase::Partial};
use crate::math::ease;

/// Power over the noise that a partial needs to join the consensus, and to lead.
const VOTING_CLARITY: f32 = 20.0;
const LEADING_CLARITY: f32 = 90.0;
const MAX_WOBBLE_CENTS: f32 = 3.0;
const MAX_OFFSET_CENTS: f32 = 25.0;

#[derive(Clone, Copy, Default)]
struct Reliability {
    /// Its power over the noise beside it.
    clarity: f32,
    /// Its usual distance from the partials' consensus, and the variance about that.
    offset_cents: f32,
    wobble_cents2: f32,
}

#[derive(Default)]
pub(super) struct PartialSelector {
    reliability: [Reliability; PARTIALS],
    index: Option<usize>,
    age_s: f32,
}

pub(super) struct FrequencyEstimate {
    pub hz: f64,
    /// The scatter that noise gives it.
    pub noise_cents: f32,
}

/// Cents in a small relative change of frequency.
const CENTS_PER_RATIO: f32 = 1200.0 * std::f32::consts::LOG2_E;

impl PartialSelector {
    /// `noise` is the power beside each partial. None when no partial can be trusted.
    pub fn measure(
        &mut self,
        partials: &[Partial; PARTIALS],
        noise: [f32; PARTIALS],
        rough_hz: f64,
        window_s: f32,
        hop_s: f32,
    ) -> Option<FrequencyEstimate> {
        self.age_s += hop_s;
        let share = |time_s: f32| ease(hop_s, time_s).max(hop_s / self.age_s);
        let fundamental_hz = |index: usize| partials[index].hz / (index + 1) as f64;
        let cents: [f32; PARTIALS] = std::array::from_fn(|index| {
            CENTS_PER_RATIO * (fundamental_hz(index) / rough_hz - 1.0) as f32
        });
        let mut weights = 1e-20;
        let mut weighted_cents = 0.0;
        for (index, reliability) in self.reliability.iter_mut().enumerate() {
            let clarity = partials[index].amplitude.powi(2) / noise[index];
            reliability.clarity += (clarity - reliability.clarity) * share(0.05);
            if clarity > VOTING_CLARITY {
                let weight = (partials[index].amplitude * (index + 1) as f32).powi(2);
                weights += weight;
                weighted_cents += weight * cents[index];
            }
        }
        for (reliability, cents) in self.reliability.iter_mut().zip(cents) {
            let distance = (cents - weighted_cents / weights).clamp(-100.0, 100.0);
            reliability.offset_cents += (distance - reliability.offset_cents) * share(0.4);
            let wobble = (distance - reliability.offset_cents).powi(2);
            reliability.wobble_cents2 += (wobble - reliability.wobble_cents2) * share(0.15);
        }
        // The leader keeps its place on easier terms than a challenger needs.
        let trusted = |index: &usize| {
            let reliability = self.reliability[*index];
            let leeway = if self.index == Some(*index) { 3.0 } else { 1.0 };
            reliability.clarity * leeway > LEADING_CLARITY
                && reliability.wobble_cents2 < leeway * MAX_WOBBLE_CENTS.powi(2)
                && reliability.offset_cents.abs() < MAX_OFFSET_CENTS
        };
        self.index = (0..PARTIALS).find(trusted);
        let index = self.index?;
        let noise_hz = 1.0 / (self.reliability[index].clarity.sqrt() * 2.8 * window_s);
        let noise_cents = CENTS_PER_RATIO * noise_hz / (rough_hz as f32 * (index + 1) as f32);
        Some(FrequencyEstimate {
            hz: fundamental_hz(index).clamp(0.9 * rough_hz, 1.1 * rough_hz),
            noise_cents: noise_cents.max(self.reliability[index].wobble_cents2.sqrt()),
        })
    }
}
