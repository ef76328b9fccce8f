//! Onset strength for each hop, as spectral flux.

use multiversion::multiversion;

use crate::{
    fft::WindowedFft,
    math::{dot, ease, fast_log2, higher},
    spectrum::Filterbank,
    tempo::model::features::TOP_HZ,
};

const BANDS: usize = 32;
/// Up to about 160 Hz.
const BASS_BANDS: usize = 4;
const LOWEST_HZ: f32 = 40.0;
const MEAN: [f32; BANDS] = [1.0 / BANDS as f32; BANDS];
/// Bands are logarithmic above here and linear below, where bins are too wide for more.
const KNEE_HZ: f32 = 150.0;
/// Accents fade above here, so that an off-beat hat does not pass for the beat.
const HATS_HZ: f32 = 4000.0;
/// The first hit after a quiet passage may not outweigh all that follows.
const MAX_LOUDNESS: f32 = 8.0;
/// Smaller rises are the wavering of a steady sound.
const RIPPLE_LOG2: f32 = 0.15;
const RIPPLE_RATIO: f32 = 1.08;
/// Loudness is judged against the mean of about this long.
const LOUDNESS_S: f32 = 4.0;
/// A hit shows most strongly this long after it happens, while it climbs the window.
pub const DELAY_S: f64 = 0.025;

#[derive(Clone, Copy, Default)]
pub struct Onset {
    /// Rises of the log spectrum, where every instrument counts alike, plus those of the loud ones.
    /// It gives the exact tempo.
    pub flux: f32,
    /// Squared rises of the loud lows and mids: kick and snare count most, which times the beat.
    pub accent: f32,
    /// Rises of the bass alone.
    pub bass: f32,
}

struct Bands {
    /// The last few hops, newest first.
    levels: [[f32; BANDS]; 6],
    accent_weights: [f32; BANDS],
}

pub struct OnsetDetector {
    bank: Filterbank,
    bands: Bands,
    hop_s: f32,
    heard_s: f32,
    mean_level: f32,
}

impl OnsetDetector {
    pub fn new(fft: &WindowedFft, hop_s: f64) -> Self {
        let edge_hz = |edge: f32| {
            (LOWEST_HZ + KNEE_HZ)
                * ((TOP_HZ as f32 + KNEE_HZ) / (LOWEST_HZ + KNEE_HZ)).powf(edge / BANDS as f32)
                - KNEE_HZ
        };
        let mut bank = Filterbank::default();
        for band in 0..BANDS {
            let edges = edge_hz(band as f32) / fft.bin_hz..edge_hz(band as f32 + 1.0) / fft.bin_hz;
            bank.add_band(band, edges, fft.bin_count(), |_| 1.0);
        }
        let bands = Bands {
            levels: Default::default(),
            accent_weights: std::array::from_fn(|band| {
                1.0 / (1.0 + (edge_hz(band as f32 + 0.5) / HATS_HZ).powi(2))
            }),
        };
        Self {
            bank,
            bands,
            hop_s: hop_s as f32,
            heard_s: 0.0,
            mean_level: 0.0,
        }
    }

    pub fn next(&mut self, power: &[f32]) -> Onset {
        self.bands.levels.rotate_right(1);
        let levels = &mut self.bands.levels[0];
        levels.fill(0.0);
        self.bank.accumulate(power, levels);
        levels.iter_mut().for_each(|level| *level = level.sqrt());
        let level = dot(levels, &MEAN);
        if level > 1e-7 {
            self.heard_s = (self.heard_s + self.hop_s).min(LOUDNESS_S);
            self.mean_level += (level - self.mean_level) * ease(self.hop_s, self.heard_s);
        }
        self.mean_level = self.mean_level.max(level / MAX_LOUDNESS);
        let gain = 1.0 / (self.mean_level + 1e-7);
        rises(&self.bands, gain)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn rises(bands: &Bands, gain: f32) -> Onset {
    let log = |level: f32| fast_log2(1.0 + 10.0 * level);
    let root = |level: f32| (level * level.sqrt()).sqrt();
    let mut log_rises = [0.0; BANDS];
    let mut loud_rises = [0.0; BANDS];
    let mut sudden_rises = [0.0; BANDS];
    for band in 0..BANDS {
        let level = |hops_ago: usize| gain * bands.levels[hops_ago][band];
        // Looking two hops back catches soft attacks; taking the highest of several ignores the
        // ripple of a held low note.
        let before = higher(higher(level(2), level(3)), higher(level(4), level(5)));
        log_rises[band] = higher(log(level(0)) - log(before) - RIPPLE_LOG2, 0.0);
        loud_rises[band] = higher(root(level(0)) - RIPPLE_RATIO * root(before), 0.0);
        sudden_rises[band] = higher(root(level(0)) - root(level(1)), 0.0);
    }
    let loud = dot(&loud_rises, &bands.accent_weights) / BANDS as f32;
    Onset {
        flux: dot(&log_rises, &MEAN) + loud,
        accent: dot(&sudden_rises, &bands.accent_weights).powi(2),
        bass: loud_rises[..BASS_BANDS].iter().sum(),
    }
}
