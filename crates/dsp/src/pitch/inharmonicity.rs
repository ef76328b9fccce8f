//! Inharmonicity: a stiff string's partials are sharper than harmonics. This fits one to measured peaks.

use super::sustain_spectrum::{SpectralPeak, SustainSpectrum, TOP_HZ};
use crate::{math::cents_between, notes::partial_ratio};

/// Partial `n` is sharp of its harmonic by this many cents times the inharmonicity times `n² - 1`,
/// while that is small.
const CENTS_PER_STIFFNESS: f64 = 600.0 * std::f64::consts::LOG2_E;
/// A peak may be this far from where the string would have it, and at least half the resolution.
const REACH_CENTS: f64 = 4.0;
/// How far real partials stray from the formula.
const STRAY_CENTS: f64 = 0.35;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct StiffString {
    /// Its first partial.
    pub hz: f64,
    /// The inharmonicity, B.
    pub stiffness: f64,
}

impl StiffString {
    pub fn partial_hz(self, number: usize) -> f64 {
        self.hz * partial_ratio(self.stiffness, number as f64)
    }

    pub fn peak(self, number: usize, sustain: &SustainSpectrum) -> Option<SpectralPeak> {
        let hz = self.partial_hz(number);
        sustain.line_near(hz, reach_hz(hz, sustain))
    }

    /// The sum of `worth` over the peaks that it accounts for, less for those that it only comes near.
    pub fn score(
        self,
        partials: usize,
        sustain: &SustainSpectrum,
        worth: impl Fn(SpectralPeak) -> f64,
    ) -> f64 {
        let score = |number: usize| {
            let hz = self.partial_hz(number);
            let peak = sustain.line_near(hz, reach_hz(hz, sustain))?;
            let nearness = 1.0 - ((peak.hz - hz) / reach_hz(hz, sustain)).powi(2);
            Some(worth(peak) * nearness)
        };
        (1..=partials).filter_map(score).sum()
    }

    /// Moved to fit its peaks by weighted least squares. `doubt_hz` says how far other sounds may
    /// have pulled a peak.
    pub fn refined(
        self,
        partials: usize,
        sustain: &SustainSpectrum,
        doubt_hz: impl Fn(SpectralPeak) -> f64,
    ) -> Self {
        // With few peaks, the stiffness stays about where it was.
        let leeway_cents = CENTS_PER_STIFFNESS * (self.stiffness + 5e-5);
        let mut weights = 1e-9;
        let mut sum_x = 0.0;
        let mut sum_xx = leeway_cents.powi(-2);
        let mut sum_y = 0.0;
        let mut sum_xy = 0.0;
        for number in (1..=partials).filter(|&number| self.partial_hz(number) < TOP_HZ) {
            let Some(peak) = self.peak(number, sustain) else {
                continue;
            };
            let noise_hz = sustain.resolution_hz * peak.noise / peak.amplitude;
            let error_cents = cents_between(peak.hz + noise_hz.hypot(doubt_hz(peak)), peak.hz);
            let weight = 1.0 / (error_cents.powi(2) + STRAY_CENTS.powi(2) * number as f64);
            let x = (number * number - 1) as f64;
            let y = cents_between(peak.hz, self.partial_hz(number));
            weights += weight;
            sum_x += weight * x;
            sum_xx += weight * x * x;
            sum_y += weight * y;
            sum_xy += weight * x * y;
        }
        let slope = (weights * sum_xy - sum_x * sum_y) / (weights * sum_xx - sum_x * sum_x);
        let slope = slope.max(-CENTS_PER_STIFFNESS * self.stiffness);
        Self {
            hz: self.hz * ((sum_y - slope * sum_x) / weights / 1200.0).exp2(),
            stiffness: self.stiffness + slope / CENTS_PER_STIFFNESS,
        }
    }
}

fn reach_hz(hz: f64, sustain: &SustainSpectrum) -> f64 {
    (hz * REACH_CENTS / (2.0 * CENTS_PER_STIFFNESS)).max(0.6 * sustain.resolution_hz)
}

/// The inharmonicity of the one string that is ringing at `hz`, if enough of its partials show.
pub(crate) fn measure_stiffness(hz: f64, sustain: &SustainSpectrum) -> Option<f64> {
    const PARTIALS: usize = 16;
    /// A concert grand's bass to a small upright's treble, in steps of 4%.
    const LEAST: f64 = 2e-5;
    const STEPS: i32 = 170;
    let shifts_cents = [0.0, -2.0, 2.0, -4.0, 4.0];
    let guesses = (0..STEPS).flat_map(|step| {
        shifts_cents.map(|cents: f64| StiffString {
            hz: hz * (cents / 1200.0).exp2(),
            stiffness: LEAST * 1.04f64.powi(step),
        })
    });
    let score =
        |string: &StiffString| string.score(PARTIALS, sustain, |peak| peak.amplitude.sqrt());
    let scored = guesses.map(|string| (string, score(&string)));
    let (best, _) = scored.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let fitted = best.refined(PARTIALS, sustain, |_| 0.0);
    let in_range = (1..=PARTIALS).filter(|&number| fitted.partial_hz(number) < TOP_HZ);
    let found = in_range
        .clone()
        .filter_map(|number| fitted.peak(number, sustain));
    let found = found.count();
    (found >= 3 && 2 * found > in_range.count() && fitted.stiffness >= LEAST)
        .then_some(fitted.stiffness)
}
