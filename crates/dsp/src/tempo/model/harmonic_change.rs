//! How the chroma compares with what came before it, in ways that do not depend on the key.
//! `training/harmonic_change.py` computes the same, and a test compares them.

use std::array::from_fn;

use crate::{key::Chroma, math::dot};

/// The share of each chroma in the running means, which makes them from 0.2 to 5 s long.
const SHARES: [f32; 4] = [0.4, 0.18, 0.08, 0.02];
const A_REGISTER: usize = 8;
pub const HARMONIC_FEATURES: usize = 2 * A_REGISTER;

/// The roots of the pitch classes' weights, less their mean.
type Profile = [f32; 12];

#[derive(Default)]
pub struct HarmonicChange {
    /// For the bass and for the chords.
    means: [[Profile; SHARES.len()]; 2],
    features: [[f32; A_REGISTER]; 2],
}

/// Their correlation, stretched to about the size of the network's other inputs.
fn likeness(a: &Profile, b: &Profile) -> f32 {
    2.0 * dot(a, b) / ((dot(a, a) * dot(b, b)).sqrt() + 1e-3) - 1.0
}

impl HarmonicChange {
    pub fn push(&mut self, chroma: &Chroma) {
        let scale = 1.0 / (chroma.registers().as_flattened().iter().sum::<f32>() + 1e-20);
        let profiles = chroma.registers().map(|weights| {
            let roots = weights.map(|weight| (weight * scale).sqrt());
            let mean = roots.iter().sum::<f32>() / 12.0;
            roots.map(|root| root - mean)
        });
        self.features = from_fn(|register| {
            let now = &profiles[register];
            let [shortest, short, long, longest] = &self.means[register];
            [
                likeness(now, shortest),
                likeness(now, short),
                likeness(now, long),
                likeness(now, longest),
                likeness(shortest, long),
                likeness(short, longest),
                likeness(now, &self.means[1 - register][1]),
                4.0 * dot(now, now).sqrt() - 2.0,
            ]
        });
        for (means, now) in self.means.iter_mut().zip(&profiles) {
            for (mean, share) in means.iter_mut().zip(SHARES) {
                // The trace keeps the means from fading into denormals.
                *mean = from_fn(|note| mean[note] + share * (now[note] + 1e-6 - mean[note]));
            }
        }
    }

    /// Of the latest chroma.
    pub fn features(&self) -> &[f32] {
        self.features.as_flattened()
    }
}
