//! Band-limited interpolation at any place and any ratio up to 2.

use std::f64::consts::PI;

/// Of the sinc, on each side. Aliases and images are about 70 dB down.
const ZERO_CROSSINGS: usize = 16;
const STEPS_A_CROSSING: usize = 256;
/// The most frames that are read on each side of a place.
pub(super) const REACH_FRAMES: usize = 2 * ZERO_CROSSINGS + 2;

/// Half of a Blackman-windowed sinc.
pub(super) struct SincTable(Vec<f32>);

impl SincTable {
    pub fn new() -> Self {
        let tap = |step: usize| {
            let angle = PI * step as f64 / STEPS_A_CROSSING as f64;
            let across = (angle / ZERO_CROSSINGS as f64).min(PI);
            let window = 0.42 + 0.5 * across.cos() + 0.08 * (2.0 * across).cos();
            if step == 0 {
                1.0
            } else {
                (window * angle.sin() / angle) as f32
            }
        };
        Self(
            (0..ZERO_CROSSINGS * STEPS_A_CROSSING + 2)
                .map(tap)
                .collect(),
        )
    }

    /// The sound at `place`, without what would alias if it were read in steps of `ratio`.
    pub fn read(&self, frames: &[[f32; 2]], place: f64, ratio: f64) -> [f32; 2] {
        if ratio == 1.0 && place.fract() == 0.0 {
            return frames[place as usize];
        }
        let width = ratio.max(1.0);
        let first = (place - width * ZERO_CROSSINGS as f64).ceil();
        let last = place + width * ZERO_CROSSINGS as f64;
        let step = (STEPS_A_CROSSING as f64 / width) as f32;
        let start = (first - place) as f32 * step;
        let mut sum = [0.0; 2];
        for (frame, index) in frames[first as usize..=last as usize].iter().zip(0u8..) {
            let at = (start + f32::from(index) * step).abs();
            let [from, to] = [0, 1].map(|next| self.0[at as usize + next]);
            let weight = from + (to - from) * (at - (at as usize) as f32);
            sum = [sum[0] + weight * frame[0], sum[1] + weight * frame[1]];
        }
        sum.map(|sum| sum / width as f32)
    }
}
