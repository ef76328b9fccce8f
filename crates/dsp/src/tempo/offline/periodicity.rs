//! Measures an exact tempo from the sharp lines that it makes in the spectrum of the onsets.

use std::f64::consts::TAU;

use multiversion::multiversion;
use num_complex::Complex64;

use crate::math::{LANES, dot, parabola_peak};

/// Slow swells are not rhythm: the mean of this long either side is removed.
const TREND_REACH_S: f32 = 0.15;
/// Multiples of the beat rate at which music has sharp spectral lines.
const PULSE_HARMONICS: usize = 8;

/// The signal less its moving mean.
pub fn detrend(signal: &[f32], hop_s: f32) -> Vec<f32> {
    let reach = (TREND_REACH_S / hop_s) as usize;
    let mut sum: f64 = signal
        .iter()
        .take(reach)
        .map(|&value| f64::from(value))
        .sum();
    let detrended = signal.iter().enumerate().map(|(index, &value)| {
        sum += f64::from(signal.get(index + reach).copied().unwrap_or(0.0));
        sum -= index
            .checked_sub(reach + 1)
            .map_or(0.0, |oldest| f64::from(signal[oldest]));
        let count = (index + reach + 1).min(signal.len()) - index.saturating_sub(reach);
        value - sum as f32 / count as f32
    });
    detrended.collect()
}

/// The tempo within `reach` (a share) of `bpm` whose harmonics hold the most power over `signal`.
pub fn refine(signal: &[f32], hop_s: f64, bpm: f64, reach: f64) -> f64 {
    let beats = signal.len() as f64 * hop_s * bpm / 60.0;
    // Two steps to the width of the highest harmonic's line.
    let step = 0.5 / (beats.max(1.0) * PULSE_HARMONICS as f64);
    let steps = (reach / step).ceil() as i32;
    let power = |offset: f64| pulse_power(signal, bpm * (1.0 + offset * step) / 60.0 * hop_s);
    let scan = (-steps..=steps).map(|offset| (f64::from(offset), power(f64::from(offset))));
    let mut best = scan
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(0.0, |(offset, _)| offset);
    for width in [1.0, 0.25] {
        best += width
            * f64::from(parabola_peak(power(best - width), power(best), power(best + width)).0);
    }
    bpm * (1.0 + best * step)
}

/// The Fourier power at the first multiples of a beat rate.
#[multiversion(targets("x86_64+avx2"))]
pub fn pulse_power(signal: &[f32], beats_per_hop: f64) -> f32 {
    // Short blocks against one table, each turned to its place, keep single precision exact enough.
    const BLOCK: usize = 8 * LANES;
    let harmonic_power = |harmonic: usize| {
        let step = Complex64::cis(TAU * beats_per_hop * harmonic as f64);
        let mut cosines = [0.0; BLOCK];
        let mut sines = [0.0; BLOCK];
        let mut block_step = Complex64::ONE;
        for index in 0..BLOCK {
            cosines[index] = block_step.re as f32;
            sines[index] = block_step.im as f32;
            block_step *= step;
        }
        let mut sum = Complex64::ZERO;
        let mut turn = Complex64::ONE;
        for block in signal.chunks(BLOCK) {
            sum += turn * Complex64::new(dot(block, &cosines).into(), dot(block, &sines).into());
            turn *= block_step;
        }
        sum.norm_sqr() as f32
    };
    [1, 2, 3, 4, 6, PULSE_HARMONICS]
        .into_iter()
        .map(harmonic_power)
        .sum()
}
