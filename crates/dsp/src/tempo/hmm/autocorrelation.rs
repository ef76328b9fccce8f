//! The running autocorrelation of the onset strength, at each period of the HMM.
//!
//! The network remembers a few beats. Whole bars that come round again are a second opinion, which
//! tells a tempo from two thirds or three quarters of it.

use multiversion::multiversion;

use crate::math::sample_at;

/// Four beats at the slowest tempo, and some to spare.
const LAGS: usize = 232;
/// Onsets are blurred a little, as loose playing does, and slow swells are not rhythm.
const BLUR_FRAMES: f32 = 1.67;
const TREND_FRAMES: f32 = 10.0;
const MEMORY_FRAMES: f32 = 256.0;
/// Bars of three are rarer than bars of four.
const TRIPLE_METRE_WEIGHT: f32 = 0.8;
/// Rises much weaker than this have no rhythm worth the name, however regular they are.
const FAINTEST_RISE: f32 = 0.02;

pub struct Autocorrelation {
    /// The rises less their trend, newest first.
    recent: [f32; LAGS],
    /// The running mean of the product of each with the newest.
    products: [f32; LAGS],
    smoothed: f32,
    trend: f32,
}

impl Autocorrelation {
    pub fn new() -> Self {
        Self {
            recent: [0.0; LAGS],
            products: [0.0; LAGS],
            smoothed: 0.0,
            trend: 0.0,
        }
    }

    pub fn push(&mut self, rise: f32) {
        self.smoothed += (rise + 1e-6 - self.smoothed) / BLUR_FRAMES;
        self.trend += (self.smoothed - self.trend) / TREND_FRAMES;
        self.recent.copy_within(..LAGS - 1, 1);
        // The trace keeps the products from fading into denormals.
        self.recent[0] = self.smoothed - self.trend + 1e-6;
        multiply(&self.recent, &mut self.products);
    }

    /// The best correlation at one to four beats, among the periods that round to `frames`.
    pub fn strength(&self, frames: f32) -> f32 {
        let at_period = |period: f32| {
            let [one, two, three, four] =
                [1.0, 2.0, 3.0, 4.0].map(|beats| sample_at(&self.products, beats * period));
            (one + two + four.max(TRIPLE_METRE_WEIGHT * three)) / 3.0
        };
        let best = [-0.33, 0.0, 0.33].map(|step| at_period(frames + step));
        best.into_iter().fold(0.0, f32::max) / (self.products[0] + FAINTEST_RISE.powi(2))
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn multiply(recent: &[f32; LAGS], products: &mut [f32; LAGS]) {
    for (product, earlier) in products.iter_mut().zip(recent) {
        *product += (recent[0] * earlier - *product) / MEMORY_FRAMES;
    }
}
