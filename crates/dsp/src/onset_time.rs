//! Times an onset to about a millisecond, once a spectrum has shown that there is one. Each function
//! is told how long ago that was, and gives how long ago the onset was.

use num_complex::Complex32;

use crate::pyramid::Pyramid;

/// An onset lies no further than this before the moment at which it was noticed, and this after it.
const BEFORE_S: f64 = 0.04;
const AFTER_S: f64 = 0.015;
/// Below the metronome's click.
const LOW_TOP_HZ: f64 = 450.0;
const TRAINING_S: f64 = 0.1;
/// Enough for the partials of a low chord.
const ORDER: usize = 24;
/// More than the slowest level that carries [`LOW_TOP_HZ`] has in all those times.
const MAX_SAMPLES: usize = 640;
/// The predictor takes this share of the peak for noise, or it would boost what is not there.
const NOISE_SHARE: f32 = 0.01;
/// The onset is where the error first reaches this share of its peak, and this many times its level before.
const ERROR_SHARE: f32 = 0.3;
const ERROR_RISE: f32 = 1.5;
/// The error of a plucked string takes about this long to get there.
const ERROR_LAG_S: f64 = 0.0015;
const ENVELOPE_WINDOW_S: f64 = 0.012;
const ENVELOPE_STEP_S: f64 = 0.0005;

fn peak(samples: &[f32]) -> f32 {
    samples
        .iter()
        .fold(0.0, |peak, sample| peak.max(sample.abs()))
}

/// Where the low partials stop being what linear prediction makes of the sound before them. This finds
/// a string that is plucked while others ring, or while it still rings itself.
pub fn by_prediction_error(pyramid: &Pyramid, noticed_s: f64) -> f64 {
    let level = pyramid.level_for(LOW_TOP_HZ);
    let rate_hz = pyramid.rate_hz(level);
    let lag_s = pyramid.lag_s(level);
    let count_of = |time_s: f64| (time_s * rate_hz) as usize;
    let training = count_of(TRAINING_S);
    let count = (training + count_of(noticed_s + BEFORE_S - lag_s)).min(MAX_SAMPLES);
    let samples = pyramid.latest(level, count);
    let mut errors = [0.0; MAX_SAMPLES];
    let errors = &mut errors[..count];
    burg_errors(samples, training, errors);
    let searched = &errors[training..(training + count_of(BEFORE_S + AFTER_S)).min(count)];
    let before = peak(&errors[training - training / 4..training]);
    let threshold = (ERROR_SHARE * peak(searched))
        .max(ERROR_RISE * before)
        .min(peak(searched));
    let crossing = searched.iter().position(|error| error.abs() >= threshold);
    ERROR_LAG_S + lag_s + (count - training - crossing.unwrap_or(0)) as f64 / rate_hz
        - 0.5 / rate_hz
}

/// The prediction error of all of `samples`, from a lattice that Burg's method fits to the first `training`.
fn burg_errors(samples: &[f32], training: usize, forward: &mut [f32]) {
    let mut backward = [0.0; MAX_SAMPLES];
    backward[..samples.len()].copy_from_slice(samples);
    forward.copy_from_slice(samples);
    let noise = training as f32 * (NOISE_SHARE * peak(samples)).powi(2) + f32::MIN_POSITIVE;
    for stage in 1..=ORDER.min(training / 4) {
        let pairs = || forward[stage..training].iter().zip(&backward[stage - 1..]);
        let cross: f32 = pairs().map(|(ahead, behind)| ahead * behind).sum();
        let power: f32 = pairs()
            .map(|(ahead, behind)| ahead * ahead + behind * behind)
            .sum();
        let reflection = -2.0 * cross / (power + noise);
        for index in (stage..samples.len()).rev() {
            backward[index] = backward[index - 1] + reflection * forward[index];
            forward[index] += reflection * backward[index - 1];
        }
    }
}

/// Where the partial at `hz` last rose through half of its height.
pub fn by_partial(pyramid: &Pyramid, hz: f64, noticed_s: f64) -> f64 {
    let level = pyramid.level_for(hz);
    let rate_hz = pyramid.rate_hz(level);
    let length = (ENVELOPE_WINDOW_S * rate_hz) as usize;
    let amplitude_at = |age_s: f64| {
        let newer = ((age_s - pyramid.lag_s(level)) * rate_hz).round() as usize;
        let samples = pyramid.latest(level, (newer + length / 2 + 1).max(length));
        let term = |(index, sample): (usize, &f32)| {
            let weight = (std::f32::consts::PI * (index as f32 + 0.5) / length as f32)
                .sin()
                .powi(2);
            let angle = std::f64::consts::TAU * hz * index as f64 / rate_hz;
            Complex32::from_polar(sample * weight, angle as f32)
        };
        samples[..length]
            .iter()
            .enumerate()
            .map(term)
            .sum::<Complex32>()
            .norm()
    };
    let latest_s = noticed_s - AFTER_S;
    let half = amplitude_at(latest_s).midpoint(amplitude_at(noticed_s + BEFORE_S));
    let steps = ((BEFORE_S + AFTER_S) / ENVELOPE_STEP_S) as u32;
    let mut ages_s = (0..steps).map(|step| latest_s + f64::from(step) * ENVELOPE_STEP_S);
    ages_s
        .find(|&age_s| amplitude_at(age_s) < half)
        .unwrap_or(noticed_s)
}
