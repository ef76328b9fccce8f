//! The highest point between samples, by the oversampling of ITU-R BS.1770. The filter is the one that
//! `ebur128` has, which runs it a sample at a time and at five times the cost.

use std::f64::consts::PI;

use multiversion::multiversion;

use crate::math::LANES;

/// Of a Hann-windowed sinc, at the oversampled rate.
const TAPS: usize = 48;
/// The most samples that one point between them is made from.
const REACH: usize = TAPS / 2;

pub(crate) struct TruePeak {
    /// For each point between two samples, its weights, oldest sample first.
    phases: Vec<Vec<f32>>,
    /// For each channel, the end of the last hop and then this one.
    channels: Vec<Vec<f32>>,
    /// Until a filter is full, it rings with the jump from nothing into the first sample.
    unfilled: usize,
    /// The length of the last hop.
    last_frames: usize,
}

impl TruePeak {
    pub fn new(rate_hz: u32, channels: usize, hop_frames: usize) -> Self {
        let factor = match rate_hz {
            ..96_000 => 4,
            96_000..192_000 => 2,
            _ => 1,
        };
        let weight = |tap: usize| {
            let angle = (tap as f64 - (TAPS / 2) as f64) * PI / factor as f64;
            ((PI * tap as f64 / TAPS as f64).sin().powi(2) * angle.sin() / angle) as f32
        };
        let phase = |first: usize| (first..TAPS).step_by(factor).rev().map(weight).collect();
        Self {
            phases: (1..factor).map(phase).collect(),
            channels: vec![vec![0.0; REACH + hop_frames + LANES]; channels],
            unfilled: REACH,
            last_frames: 0,
        }
    }

    /// Takes an interleaved hop, or less, and gives each channel's samples and its highest point between them.
    pub fn measure(&mut self, hop: &[f32]) -> impl Iterator<Item = (&[f32], f32)> {
        let count = self.channels.len();
        let frames = hop.len() / count;
        let skipped = self.unfilled.min(frames);
        self.unfilled -= skipped;
        let last_frames = std::mem::replace(&mut self.last_frames, frames);
        for (index, samples) in self.channels.iter_mut().enumerate() {
            samples.copy_within(last_frames..last_frames + REACH, 0);
            for (sample, frame) in samples[REACH..].iter_mut().zip(hop.chunks_exact(count)) {
                *sample = frame[index];
            }
        }
        let phases = &self.phases;
        self.channels.iter().map(move |samples| {
            let highest = |weights: &Vec<f32>| {
                let from = REACH + skipped + 1 - weights.len();
                highest_filtered(&samples[from..], weights, frames - skipped)
            };
            (
                &samples[REACH..REACH + frames],
                phases.iter().map(highest).fold(0.0, f32::max),
            )
        })
    }
}

/// `samples` has `LANES` to spare at its end.
#[multiversion(targets("x86_64+avx2"))]
fn highest_filtered(samples: &[f32], weights: &[f32], count: usize) -> f32 {
    let mut highest = [0f32; LANES];
    for start in (0..count).step_by(LANES) {
        let span = &samples[start..start + weights.len() + LANES - 1];
        let mut sums = [0f32; LANES];
        for (window, weight) in span.array_windows::<LANES>().zip(weights) {
            for lane in 0..LANES {
                sums[lane] += weight * window[lane];
            }
        }
        if count - start < LANES {
            sums[count - start..].fill(0.0);
        }
        for lane in 0..LANES {
            let size = sums[lane].abs();
            highest[lane] = if size > highest[lane] {
                size
            } else {
                highest[lane]
            };
        }
    }
    highest.into_iter().fold(0.0, f32::max)
}

#[cfg(test)]
mod tests {
    use ebur128::{EbuR128, Mode};

    use super::*;
    use crate::signals::white_noise;

    #[test]
    fn it_agrees_with_the_library_hop_by_hop() {
        for rate_hz in [44_100, 96_000] {
            let hop_frames = rate_hz as usize / 100;
            let mut quick = TruePeak::new(rate_hz, 2, hop_frames);
            let mut library = EbuR128::new(2, rate_hz, Mode::TRUE_PEAK).unwrap();
            for (index, hop) in white_noise(0.2, rate_hz, 1.0, 1)
                .chunks(2 * hop_frames)
                .enumerate()
            {
                library.add_frames_f32(hop).unwrap();
                for (channel, (samples, between)) in (0..).zip(quick.measure(hop)) {
                    let peak = samples
                        .iter()
                        .fold(between, |peak, sample| peak.max(sample.abs()));
                    let wanted = library.prev_true_peak(channel).unwrap() as f32;
                    assert!(
                        index == 0 || (peak - wanted).abs() < 1e-5,
                        "{peak} for {wanted}"
                    );
                }
            }
        }
    }
}
