//! A Hann-windowed transform of the newest sound on one level of the pyramid.

use std::sync::Arc;

use multiversion::multiversion;
use realfft::{RealFftPlanner, RealToComplex, num_complex::Complex32};

use crate::{math::dot, pyramid::Pyramid};

pub(crate) struct WindowedFft {
    level: usize,
    window: Vec<f32>,
    plan: Arc<dyn RealToComplex<f32>>,
    input: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
    power: Vec<f32>,
    /// Makes the bins around a full-scale sine add up to one.
    pub power_scale: f32,
    pub bin_hz: f32,
}

impl WindowedFft {
    /// A window of `window_s` on the slowest level that carries `top_hz`.
    pub fn covering(pyramid: &Pyramid, top_hz: f64, window_s: f64) -> Self {
        let level = pyramid.level_for(top_hz);
        let length = (pyramid.rate_hz(level) * window_s).round() as usize;
        Self::on_level(pyramid, level, length.max(8))
    }

    pub fn on_level(pyramid: &Pyramid, level: usize, length: usize) -> Self {
        let size = length.next_power_of_two();
        let plan = RealFftPlanner::new().plan_fft_forward(size);
        let turn = std::f32::consts::PI / length as f32;
        let window: Vec<f32> = (0..length).map(|n| ((n as f32 + 0.5) * turn).sin().powi(2)).collect();
        Self {
            level,
            power_scale: 4.0 / (size as f32 * dot(&window, &window)),
            bin_hz: (pyramid.rate_hz(level) / size as f64) as f32,
            window,
            input: plan.make_input_vec(),
            bins: plan.make_output_vec(),
            scratch: plan.make_scratch_vec(),
            power: vec![0.0; size / 2 + 1],
            plan,
        }
    }

    pub fn bin_count(&self) -> usize {
        self.bins.len()
    }

    pub fn window(&self) -> &[f32] {
        &self.window
    }

    /// The power in each bin, with any constant offset of the input removed.
    pub fn power(&mut self, pyramid: &Pyramid) -> &[f32] {
        let samples = pyramid.latest(self.level, self.window.len());
        apply_window(samples, &self.window, &self.window, &mut self.input);
        self.transform();
        square_magnitudes(&self.bins, self.power_scale, &mut self.power);
        &self.power
    }

    /// The raw bins under another window of the same length.
    pub fn bins_under(&mut self, pyramid: &Pyramid, shape: &[f32]) -> &[Complex32] {
        let samples = pyramid.latest(self.level, self.window.len());
        apply_window(samples, &self.window, shape, &mut self.input);
        self.transform();
        &self.bins
    }

    fn transform(&mut self) {
        self.plan
            .process_with_scratch(&mut self.input, &mut self.bins, &mut self.scratch)
            .expect("the plan made these buffers");
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn apply_window(samples: &[f32], hann: &[f32], shape: &[f32], output: &mut [f32]) {
    let offset = dot(samples, hann) * 2.0 / hann.len() as f32;
    let (windowed, padding) = output.split_at_mut(samples.len());
    for ((out, sample), weight) in windowed.iter_mut().zip(samples).zip(shape) {
        *out = (sample - offset) * weight;
    }
    padding.fill(0.0);
}

#[multiversion(targets("x86_64+avx2"))]
fn square_magnitudes(bins: &[Complex32], scale: f32, power: &mut [f32]) {
    for (power, bin) in power.iter_mut().zip(bins) {
        *power = bin.norm_sqr() * scale;
    }
}
