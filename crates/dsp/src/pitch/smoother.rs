//! Smooths the reading hard while the pitch holds still, and hardly at all while it moves.

use crate::math::ease;

/// A pitch that strays less than this is holding still, and gets the long time constant.
const STILL_CENTS: f32 = 2.5;
const STILL_S: f32 = 0.18;
const QUICK_S: f32 = 0.015;
/// Keeps the filter open through the turning points of a vibrato.
const MOVEMENT_RELEASE_S: f32 = 0.18;

#[derive(Default)]
pub(super) struct PitchSmoother {
    quick_cents: f64,
    stages_cents: [f64; 2],
    movement: f32,
    age_s: f32,
}

impl PitchSmoother {
    /// `noise_cents` is the scatter that noise alone gives `cents`.
    pub fn smooth(&mut self, cents: f64, noise_cents: f32, hop_s: f32) -> f64 {
        if self.age_s == 0.0 {
            self.quick_cents = cents;
            self.stages_cents = [cents; 2];
        }
        self.age_s += hop_s;
        self.quick_cents += (cents - self.quick_cents) * f64::from(ease(hop_s, QUICK_S));
        let tolerance_cents = STILL_CENTS.hypot(2.5 * noise_cents);
        let surprise = (self.quick_cents - self.stages_cents[1]).abs() as f32 / tolerance_cents;
        self.movement = surprise
            .min(4.0)
            .max(self.movement * (1.0 - ease(hop_s, MOVEMENT_RELEASE_S)));
        // A young note has no past worth averaging.
        let still_s = STILL_S.min(0.22 * self.age_s);
        let share = f64::from(ease(hop_s, 0.004 + still_s / (1.0 + self.movement.powi(4))));
        self.stages_cents[0] += (cents - self.stages_cents[0]) * share;
        self.stages_cents[1] += (self.stages_cents[0] - self.stages_cents[1]) * share;
        self.stages_cents[1]
    }
}
