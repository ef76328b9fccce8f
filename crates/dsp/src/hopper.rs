//! Cuts a stream into 10 ms hops, whatever the size of the blocks that it arrives in.

use multiversion::multiversion;

use crate::{math::clean_sample, pyramid::Pyramid};

pub(crate) struct Hopper {
    pub pyramid: Pyramid,
    pub hop_s: f64,
    /// The newest whole hop, while `advance` has just returned true.
    pub hop: Vec<f32>,
    filled: usize,
}

impl Hopper {
    pub fn new(rate_hz: u32, lowest_top_hz: f64) -> Self {
        let rate_hz = rate_hz.max(1);
        let length = (rate_hz as usize / 100).max(1);
        Self {
            pyramid: Pyramid::new(rate_hz, lowest_top_hz, length),
            hop_s: length as f64 / f64::from(rate_hz),
            hop: vec![0.0; length],
            filled: 0,
        }
    }

    /// Takes samples off the front of `samples`; true when they complete a hop.
    pub fn advance(&mut self, samples: &mut &[f32]) -> bool {
        let (taken, rest) = samples.split_at(samples.len().min(self.hop.len() - self.filled));
        copy_clean(taken, &mut self.hop[self.filled..]);
        self.filled += taken.len();
        *samples = rest;
        if self.filled < self.hop.len() {
            return false;
        }
        self.filled = 0;
        self.pyramid.push(&self.hop);
        true
    }

    /// The length of all the audio given so far.
    pub fn consumed_s(&self) -> f64 {
        self.time_s() + self.filled as f64 / self.pyramid.rate_hz(0)
    }

    /// The end of the newest whole hop.
    pub fn time_s(&self) -> f64 {
        self.pyramid.received(0) as f64 / self.pyramid.rate_hz(0)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn copy_clean(samples: &[f32], output: &mut [f32]) {
    for (out, &sample) in output.iter_mut().zip(samples) {
        *out = clean_sample(sample);
    }
}
