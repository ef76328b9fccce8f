//! The power in logarithmic bands from 20 Hz to 20 kHz.

use std::ops::RangeInclusive;

use super::Filterbank;
use crate::{
    choices,
    fft::WindowedFft,
    math::{fast_log2, smoothstep, summed_powers_to_db},
    pyramid::Pyramid,
};

/// The numbers of bands that the app offers.
pub const BAND_COUNTS: RangeInclusive<usize> = 16..=256;
const LOWEST_HZ: f32 = 20.0;
const HIGHEST_HZ: f32 = 20_000.0;
/// 2048 samples at 48 kHz.
const FAST_WINDOW_S: f64 = 0.04266;
/// The fine resolution's windows, as (top of range in Hz, length in seconds).
const FINE_TIERS: [(f32, f64); 5] = [
    (110.0, 0.3413),
    (300.0, 0.17066),
    (800.0, 0.08533),
    (2400.0, 0.04266),
    (f32::INFINITY, 0.02133),
];
/// Neighbouring windows cross-fade over this ratio on each side of where they meet.
const CROSSFADE_RATIO: f32 = 1.2;

choices! {
    /// Fine takes longer windows for the bass; Fast has one of 43 ms.
    Resolution {
        Fine = ("fine", "Fine"),
        Fast = ("fast", "Fast"),
    }
}

/// Logarithmic bands from 20 Hz to 20 kHz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BandConfig {
    /// How many.
    pub count: usize,
    /// The windows that they are measured with.
    pub resolution: Resolution,
}

impl Default for BandConfig {
    fn default() -> Self {
        Self {
            count: 128,
            resolution: Resolution::Fine,
        }
    }
}

/// The frequency at `position`, in 0..1, along the bands' axis.
pub fn log_axis_hz(position: f32) -> f32 {
    LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(position)
}

/// The place of `hz`, in 0..1, along the bands' axis.
#[inline(always)]
pub fn log_axis_position(hz: f32) -> f32 {
    fast_log2(hz / LOWEST_HZ) / fast_log2(HIGHEST_HZ / LOWEST_HZ)
}

/// The middle of band `index` of `count`.
pub fn band_centre_hz(index: usize, count: usize) -> f32 {
    log_axis_hz((index as f32 + 0.5) / count as f32)
}

pub(crate) struct BandAnalyser {
    tiers: Vec<(WindowedFft, Filterbank)>,
}

impl BandAnalyser {
    pub fn new(pyramid: &Pyramid, config: BandConfig) -> Self {
        let tier = |fft: WindowedFft, from_hz: f32, to_hz: f32| {
            let share_above = |edge_hz: f32, hz: f32| match edge_hz {
                0.0 => 1.0,
                f32::INFINITY => 0.0,
                _ => smoothstep(edge_hz / CROSSFADE_RATIO, edge_hz * CROSSFADE_RATIO, hz),
            };
            let share = |bin: f32| {
                share_above(from_hz, bin * fft.bin_hz) - share_above(to_hz, bin * fft.bin_hz)
            };
            let edge_hz = |index: usize| log_axis_hz(index as f32 / config.count as f32);
            let nyquist_hz = pyramid.rate_hz(0) as f32 / 2.0;
            let mut bank = Filterbank::default();
            for band in (0..config.count).take_while(|&band| edge_hz(band) < nyquist_hz) {
                let edges = edge_hz(band) / fft.bin_hz..edge_hz(band + 1) / fft.bin_hz;
                bank.add_band(band, edges, fft.bin_count(), share);
            }
            (fft, bank)
        };
        let tiers = match config.resolution {
            Resolution::Fast => {
                vec![tier(
                    WindowedFft::unpadded(pyramid, HIGHEST_HZ.into(), FAST_WINDOW_S),
                    0.0,
                    f32::INFINITY,
                )]
            }
            Resolution::Fine => {
                let mut from_hz = 0.0;
                let tiers = FINE_TIERS.iter().map(|&(to_hz, window_s)| {
                    let top_hz = f64::from((to_hz * CROSSFADE_RATIO).min(HIGHEST_HZ));
                    let fft = WindowedFft::covering(pyramid, top_hz, window_s);
                    tier(fft, std::mem::replace(&mut from_hz, to_hz), to_hz)
                });
                tiers.collect()
            }
        };
        Self { tiers }
    }

    pub fn analyse(&mut self, channels: &[Pyramid], bands_dbfs: &mut [f32]) {
        bands_dbfs.fill(0.0);
        for (fft, bank) in &mut self.tiers {
            for channel in channels {
                bank.accumulate(fft.power(channel), bands_dbfs);
            }
        }
        summed_powers_to_db(bands_dbfs, channels.len());
    }
}
