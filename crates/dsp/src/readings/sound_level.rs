//! What a sound level meter reads, short of its calibration: IEC 61672-1's weightings, Slow and Leq.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::{
    column::Column,
    extractor::{Extractor, Hop, Setup},
};
use crate::{
    meters::audible_db,
    spectrum::{A_POLES_HZ, HIGH_POLE_HZ, LOW_POLE_HZ, Weighting},
};

const SLOW_S: f64 = 1.0;
/// Every weighting is 0 dB here.
const REFERENCE_HZ: f64 = 1000.0;

/// The mean power of the channels; a full-scale sine is 0. None in silence.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SoundLevel {
    /// With the Slow time weighting.
    pub slow_dbfs: Option<f32>,
    /// The mean since the reset.
    pub leq_dbfs: Option<f32>,
    /// How much sound there has been since the reset.
    pub measured_s: f64,
}

/// A filter with one pole and one zero.
#[derive(Clone, Copy)]
struct FirstOrderSection {
    forward: [f64; 2],
    pole: f64,
    state: f64,
}

impl FirstOrderSection {
    fn high_pass(corner_hz: f32, rate_hz: f64) -> Self {
        let warped = (TAU / 2.0 * (f64::from(corner_hz) / rate_hz).min(0.45)).tan();
        let gain = 1.0 / (1.0 + warped);
        Self {
            forward: [gain, -gain],
            pole: (1.0 - warped) * gain,
            state: 0.0,
        }
    }

    /// The bilinear transform would be 6 dB low at 16 kHz. This places the zero so that the gain
    /// is exact at 0 Hz and at a third of the rate.
    fn low_pass(corner_hz: f32, rate_hz: f64) -> Self {
        let corner = f64::from(corner_hz) / rate_hz;
        let pole = (-TAU * corner).exp();
        let wanted_power = (1.0 + pole + pole * pole) / (1.0 + (3.0 * corner).powi(-2));
        let sum = 1.0 - pole;
        let difference = ((4.0 * wanted_power - sum * sum) / 3.0).sqrt();
        Self {
            forward: [(sum + difference) / 2.0, (sum - difference) / 2.0],
            pole,
            state: 0.0,
        }
    }

    fn power_gain(&self, hz: f64, rate_hz: f64) -> f64 {
        let delay = Complex64::cis(-TAU * hz / rate_hz);
        ((self.forward[0] + self.forward[1] * delay) / (1.0 - self.pole * delay)).norm_sqr()
    }

    fn process(&mut self, input: f64) -> f64 {
        // The offset keeps the state out of denormals in silence.
        let output = self.forward[0] * input + self.state + 1e-30;
        self.state = self.forward[1] * input + self.pole * output;
        output
    }
}

/// A sound level meter with one weighting. It reads the sound before the input's gain.
pub struct SoundLevelMeter {
    /// A chain for each channel.
    chains: Vec<Vec<FirstOrderSection>>,
    /// Makes a full-scale sine at the reference frequency a power of 1.
    power_gain: f64,
    rate_hz: f64,
    slow_power: f64,
    summed_power: f64,
    frames: u64,
}

impl Extractor for SoundLevelMeter {
    type Settings = Weighting;
    type Value = SoundLevel;

    const DEFAULT: Weighting = Weighting::A;
    const COLUMNS: &[Column<SoundLevel>] = &[
        Column::<SoundLevel>::new("slow_dbfs", 2, |level| level.slow_dbfs).csv_only(),
        Column::<SoundLevel>::new("leq_dbfs", 2, |level| level.leq_dbfs).csv_only(),
    ];

    fn new(weighting: Weighting, setup: &Setup) -> Option<Self> {
        let rate_hz = f64::from(setup.rate_hz);
        let mut chain = Vec::new();
        if weighting != Weighting::None {
            chain.extend([FirstOrderSection::high_pass(LOW_POLE_HZ, rate_hz); 2]);
            chain.extend([FirstOrderSection::low_pass(HIGH_POLE_HZ, rate_hz); 2]);
        }
        if weighting == Weighting::A {
            chain.extend(A_POLES_HZ.map(|hz| FirstOrderSection::high_pass(hz, rate_hz)));
        }
        let gains = chain
            .iter()
            .map(|section| section.power_gain(REFERENCE_HZ, rate_hz));
        Some(Self {
            power_gain: 2.0 / gains.product::<f64>(),
            chains: vec![chain; setup.layout.len()],
            rate_hz,
            slow_power: 0.0,
            summed_power: 0.0,
            frames: 0,
        })
    }

    fn reset(&mut self) {
        self.summed_power = 0.0;
        self.frames = 0;
    }

    fn measure(&mut self, hop: &Hop, value: &mut Option<SoundLevel>) {
        *value = Some(self.take(hop.samples));
    }

    fn finish(&mut self, rest: &[f32], value: &mut Option<SoundLevel>) {
        *value = Some(self.take(rest));
    }
}

impl SoundLevelMeter {
    fn take(&mut self, hop: &[f32]) -> SoundLevel {
        let frames = hop.len() / self.chains.len();
        let length_s = frames as f64 / self.rate_hz;
        let mut sum = 0.0;
        for frame in hop.chunks_exact(self.chains.len()) {
            for (chain, &sample) in self.chains.iter_mut().zip(frame) {
                let weighted = chain
                    .iter_mut()
                    .fold(f64::from(sample), |sample, section| section.process(sample));
                sum += weighted * weighted;
            }
        }
        let power = self.power_gain * sum / hop.len() as f64 + 1e-30;
        self.slow_power += (power - self.slow_power) * (1.0 - (-length_s / SLOW_S).exp());
        self.summed_power += power * frames as f64;
        self.frames += frames as u64;
        SoundLevel {
            slow_dbfs: audible_db(self.slow_power),
            leq_dbfs: audible_db(self.summed_power / self.frames as f64),
            measured_s: self.frames as f64 / self.rate_hz,
        }
    }
}
