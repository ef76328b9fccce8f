//! A track's peaks from start to end, to draw at any zoom.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use tonescope_dsp::math::clean_sample;

const FINEST_STEP_S: f64 = 0.004;
/// Past this, which is 17 minutes at the finest step, the steps double.
const MOST_POINTS: usize = 1 << 18;

/// The default has no points.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Waveform {
    step_s: f64,
    /// The track's highest is 255.
    peaks: Vec<u8>,
}

impl Waveform {
    /// The highest and the mean of the peaks in these seconds, as shares of the track's highest.
    pub fn levels(&self, span_s: Range<f64>) -> [f32; 2] {
        let [first, last] =
            [span_s.start, span_s.end].map(|time_s| (time_s / self.step_s) as usize);
        let peaks = self
            .peaks
            .iter()
            .skip(first)
            .take(last.saturating_sub(first).max(1));
        let sum: u32 = peaks.clone().map(|&peak| u32::from(peak)).sum();
        let mean = sum as f32 / peaks.len().max(1) as f32;
        [peaks.max().map_or(0.0, |&peak| f32::from(peak)), mean].map(|level| level / 255.0)
    }
}

pub struct WaveformBuilder {
    samples_per_s: f64,
    point_samples: usize,
    samples: usize,
    peaks: Vec<f32>,
}

impl WaveformBuilder {
    pub fn new(rate_hz: u32, channels: usize) -> Self {
        Self {
            samples_per_s: f64::from(rate_hz) * channels as f64,
            point_samples: ((FINEST_STEP_S * f64::from(rate_hz)) as usize).max(1) * channels,
            samples: 0,
            peaks: Vec::new(),
        }
    }

    pub fn push(&mut self, mut block: &[f32]) {
        while !block.is_empty() {
            if self.samples == MOST_POINTS * self.point_samples {
                self.peaks = self
                    .peaks
                    .chunks(2)
                    .map(|pair| pair[0].max(pair[1]))
                    .collect();
                self.point_samples *= 2;
            }
            let room = self.point_samples - self.samples % self.point_samples;
            let piece;
            (piece, block) = block.split_at(room.min(block.len()));
            let point = self.samples / self.point_samples;
            self.peaks.resize(point + 1, 0.0);
            let sizes = piece.iter().map(|&sample| clean_sample(sample).abs());
            self.peaks[point] = sizes.fold(self.peaks[point], f32::max);
            self.samples += piece.len();
        }
    }

    pub fn finish(&self) -> Waveform {
        let highest = self.peaks.iter().copied().fold(1e-10, f32::max);
        Waveform {
            step_s: self.point_samples as f64 / self.samples_per_s,
            peaks: self
                .peaks
                .iter()
                .map(|peak| (255.0 * peak / highest).round() as u8)
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peak_keeps_its_time_in_a_short_track_and_a_long_one() {
        for length_s in [10, 3000] {
            let mut sound = vec![0.0; 2 * 1000 * length_s];
            sound[2 * 7300 + 1] = -0.5;
            let mut builder = WaveformBuilder::new(1000, 2);
            sound.chunks(154).for_each(|block| builder.push(block));
            let waveform = builder.finish();
            assert!(waveform.peaks.len() <= MOST_POINTS);
            let highest =
                [0.0..7.28, 7.28..7.32, 7.32..4000.0].map(|span_s| waveform.levels(span_s)[0]);
            assert_eq!(highest, [0.0, 1.0, 0.0]);
        }
    }
}
