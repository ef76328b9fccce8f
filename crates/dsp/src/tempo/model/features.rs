//! The network's input: band levels and spectral flux. `training/bands.py` computes the same, and a
//! test compares them.

use std::f32::consts::LN_2;

use multiversion::multiversion;

use crate::{
    fft::WindowedFft,
    math::{dot, fast_log2},
    pyramid::Pyramid,
    spectrum::Filterbank,
};

pub const TOP_HZ: f64 = 7700.0;
const WINDOW_S: f64 = 1024.0 / 24_000.0;
pub const FEATURES: usize = 2 * BANDS;
pub const BANDS: usize = 64;
const MEAN: [f32; BANDS] = [1.0 / BANDS as f32; BANDS];
/// Frames come about this often at any sample rate.
const FRAME_S: f32 = 0.02;
/// Loudness is judged against the mean of about this long, and each band against its own.
const LEVEL_S: f32 = 3.0;
const TREND_S: f32 = 2.0;
/// The first hit after a quiet passage may not outweigh all that follows.
const MAX_LOUDNESS: f32 = 8.0;
const SILENCE: f32 = 1e-8;
/// Levels are linear below this share of the mean, and logarithmic above.
const KNEE: f32 = 0.15;
const RISE_GAIN: f32 = 2.5;

/// A bin apart up to 400 Hz, and about a semitone apart above.
fn centre_hz(band: i32) -> f32 {
    let bin_hz = WINDOW_S.recip() as f32;
    match band {
        ..=15 => bin_hz * (band + 2) as f32,
        _ => bin_hz * 17.0 * 1.0625f32.powi(band - 15),
    }
}

/// The FFT whose power the features, and the finer onsets, are made from.
pub fn transform(pyramid: &Pyramid) -> WindowedFft {
    WindowedFft::covering(pyramid, TOP_HZ, WINDOW_S).up_to(centre_hz(BANDS as i32))
}

pub struct BandFeatures {
    bank: Filterbank,
    heard_s: f32,
    run_s: f32,
    pub mean_level: f32,
    trends: [f32; BANDS],
    logs: [f32; BANDS],
    /// The mean amplitude of the newest frame's bands.
    pub level: f32,
    /// The mean of its rises.
    pub rise: f32,
}

impl BandFeatures {
    pub fn new(fft: &WindowedFft) -> Self {
        let mut bank = Filterbank::default();
        for band in 0..BANDS {
            let [low, centre, high] =
                [-1, 0, 1].map(|step| centre_hz(band as i32 + step) / fft.bin_hz);
            let bins = low.ceil() as usize..(high.ceil() as usize).min(fft.bin_count());
            bank.add(band, bins, |bin| {
                ((bin - low) / (centre - low)).min((high - bin) / (high - centre))
            });
        }
        Self {
            bank,
            heard_s: 0.0,
            run_s: 0.0,
            mean_level: 0.0,
            trends: [0.0; BANDS],
            logs: [0.0; BANDS],
            level: 0.0,
            rise: 0.0,
        }
    }

    /// Starts the mean afresh with the next frame that is not silent.
    pub fn forget_level(&mut self) {
        self.heard_s = 0.0;
    }

    /// Each band's level against its trend, then each band's rise.
    pub fn next(&mut self, power: &[f32]) -> [f32; FEATURES] {
        let mut levels = [0.0; BANDS];
        self.bank.accumulate(power, &mut levels);
        levels.iter_mut().for_each(|level| *level = level.sqrt());
        let level = dot(&levels, &MEAN);
        if level > SILENCE {
            self.heard_s = (self.heard_s + FRAME_S).min(LEVEL_S);
            self.mean_level += (level - self.mean_level) * FRAME_S / self.heard_s;
        }
        self.mean_level = self.mean_level.max(level / MAX_LOUDNESS);
        let gain = 1.0 / (self.mean_level + SILENCE);
        self.level = level;
        let logs = logarithms(&levels, gain / KNEE);
        if self.run_s == 0.0 {
            self.logs = logs;
        }
        self.run_s = (self.run_s + FRAME_S).min(TREND_S);
        let share = FRAME_S / self.run_s;
        let mut features = [0.0; FEATURES];
        for band in 0..BANDS {
            self.trends[band] += (logs[band] - self.trends[band]) * share;
            features[band] = logs[band] - self.trends[band];
            features[BANDS + band] = RISE_GAIN * (logs[band] - self.logs[band]).max(0.0);
        }
        self.logs = logs;
        self.rise = dot(&features[BANDS..], &MEAN);
        features
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn logarithms(levels: &[f32; BANDS], gain: f32) -> [f32; BANDS] {
    let mut logs = [0.0; BANDS];
    for (log, level) in logs.iter_mut().zip(levels) {
        *log = LN_2 * fast_log2(1.0 + gain * level);
    }
    logs
}
