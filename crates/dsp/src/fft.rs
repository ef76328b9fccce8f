//! A Hann-windowed FFT of the newest samples on one level of the pyramid.

use std::sync::Arc;

use multiversion::multiversion;
use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use crate::{
    math::{LANES, dot},
    pyramid::Pyramid,
};

pub(crate) struct WindowedFft {
    level: usize,
    window: Vec<f32>,
    /// The transform of half the size that realfft also uses, and its twiddles.
    half_plan: Arc<dyn Fft<f32>>,
    cosines: Vec<f32>,
    sines: Vec<f32>,
    input: Vec<f32>,
    packed: Vec<Complex32>,
    scratch: Vec<Complex32>,
    power: Vec<f32>,
    /// The power of the bins from here up is left at zero.
    wanted_bins: usize,
    /// Makes the bins around a full-scale sine add up to one.
    pub power_scale: f32,
    pub bin_hz: f32,
}

impl WindowedFft {
    /// A window of `window_s` on the slowest level that carries `top_hz`.
    pub fn covering(pyramid: &Pyramid, top_hz: f64, window_s: f64) -> Self {
        Self::padded(pyramid, top_hz, window_s, usize::next_power_of_two)
    }

    /// The same with hardly any zero padding, so that its bins lie alike at every rate.
    pub fn unpadded(pyramid: &Pyramid, top_hz: f64, window_s: f64) -> Self {
        let has_small_factors = |size: &usize| {
            let without = |rest: usize, factor| rest / factor_power(rest, factor);
            size.is_multiple_of(2) && [2, 3, 5, 7].into_iter().fold(*size, without) == 1
        };
        Self::padded(pyramid, top_hz, window_s, |length| {
            (length..).find(has_small_factors).unwrap_or(length)
        })
    }

    fn padded(
        pyramid: &Pyramid,
        top_hz: f64,
        window_s: f64,
        size_for: impl Fn(usize) -> usize,
    ) -> Self {
        let level = pyramid.level_for(top_hz);
        let length = ((pyramid.rate_hz(level) * window_s).round() as usize).max(8);
        let size = size_for(length);
        let turn = std::f32::consts::PI / length as f32;
        let window: Vec<f32> = (0..length)
            .map(|n| ((n as f32 + 0.5) * turn).sin().powi(2))
            .collect();
        let half_plan = FftPlanner::new().plan_fft_forward(size / 2);
        let twiddles = |part: fn(f64) -> f64| {
            (1..size / 2)
                .map(|bin| part(std::f64::consts::TAU * bin as f64 / size as f64) as f32)
                .collect()
        };
        Self {
            level,
            cosines: twiddles(f64::cos),
            sines: twiddles(f64::sin),
            power_scale: 4.0 / (size as f32 * dot(&window, &window)),
            bin_hz: (pyramid.rate_hz(level) / size as f64) as f32,
            window,
            input: vec![0.0; size],
            packed: vec![Complex32::ZERO; size / 2],
            scratch: vec![Complex32::ZERO; half_plan.get_outofplace_scratch_len()],
            power: vec![0.0; size / 2 + 1],
            wanted_bins: size / 2 + 1,
            half_plan,
        }
    }

    /// Saves working out the power of the bins above `top_hz`.
    pub fn up_to(mut self, top_hz: f32) -> Self {
        let bins = (top_hz / self.bin_hz) as usize + 1;
        self.wanted_bins = (1 + bins.next_multiple_of(4 * LANES)).min(self.power.len());
        self
    }

    pub fn bin_count(&self) -> usize {
        self.power.len()
    }

    pub fn window(&self) -> &[f32] {
        &self.window
    }

    /// The power in each bin, with any constant offset of the input removed.
    pub fn power(&mut self, pyramid: &Pyramid) -> &[f32] {
        let samples = pyramid.latest(self.level, self.window.len());
        self.transform(samples, offset(samples, &self.window), None);
        unpack_power(
            &self.packed,
            &self.cosines,
            &self.sines,
            self.power_scale,
            &mut self.power[..self.wanted_bins],
        );
        &self.power
    }

    /// The raw bins under other windows of the same length.
    pub fn bins_under(&mut self, pyramid: &Pyramid, shapes: &[Vec<f32>], spectra: &mut [Bins]) {
        let samples = pyramid.latest(self.level, self.window.len());
        let offset = offset(samples, &self.window);
        for (shape, bins) in shapes.iter().zip(spectra) {
            self.transform(samples, offset, Some(shape));
            unpack_bins(
                &self.packed,
                &self.cosines,
                &self.sines,
                &mut bins.re,
                &mut bins.im,
            );
        }
    }

    fn transform(&mut self, samples: &[f32], offset: f32, shape: Option<&[f32]>) {
        apply_window(
            samples,
            offset,
            shape.unwrap_or(&self.window),
            &mut self.input,
        );
        let input = bytemuck::cast_slice_mut(&mut self.input);
        self.half_plan
            .process_outofplace_with_scratch(input, &mut self.packed, &mut self.scratch);
    }
}

/// The highest power of `factor` that divides `number`.
fn factor_power(number: usize, factor: usize) -> usize {
    let powers = std::iter::successors(Some(1), |power| Some(power * factor));
    powers
        .take_while(|&power| number.is_multiple_of(power))
        .last()
        .unwrap_or(1)
}

/// The lowest bins of a transform, with their two parts apart so that loops over them vectorise.
pub(crate) struct Bins {
    pub re: Vec<f32>,
    pub im: Vec<f32>,
}

impl Bins {
    pub fn new(count: usize) -> Self {
        Self {
            re: vec![0.0; count],
            im: vec![0.0; count],
        }
    }
}

/// The constant part of the samples.
#[multiversion(targets("x86_64+avx2"))]
fn offset(samples: &[f32], hann: &[f32]) -> f32 {
    dot(samples, hann) * 2.0 / hann.len() as f32
}

#[multiversion(targets("x86_64+avx2"))]
fn apply_window(samples: &[f32], offset: f32, shape: &[f32], output: &mut [f32]) {
    let (windowed, padding) = output.split_at_mut(samples.len());
    for ((out, sample), weight) in windowed.iter_mut().zip(samples).zip(shape) {
        *out = (sample - offset) * weight;
    }
    padding.fill(0.0);
}

/// Twice each of a real signal's bins from the first up, from the transform of its samples taken in pairs.
/// It indexes nothing, since a bounds check would keep the loops over it from being vectorised.
#[inline(always)]
fn doubled_bins(
    packed: &[Complex32],
    cosines: &[f32],
    sines: &[f32],
) -> impl Iterator<Item = Complex32> {
    let pairs = packed[1..].iter().zip(packed.iter().rev());
    let twiddles = cosines.iter().zip(sines);
    pairs.zip(twiddles).map(|((bin, mirror), (cosine, sine))| {
        let even = bin + mirror.conj();
        let odd = bin - mirror.conj();
        Complex32::new(
            even.re + cosine * odd.im - sine * odd.re,
            even.im - cosine * odd.re - sine * odd.im,
        )
    })
}

#[multiversion(targets("x86_64+avx2"))]
fn unpack_bins(
    packed: &[Complex32],
    cosines: &[f32],
    sines: &[f32],
    re: &mut [f32],
    im: &mut [f32],
) {
    re[0] = packed[0].re + packed[0].im;
    let outputs = re[1..].iter_mut().zip(&mut im[1..]);
    for ((re, im), bin) in outputs.zip(doubled_bins(packed, cosines, sines)) {
        *re = 0.5 * bin.re;
        *im = 0.5 * bin.im;
    }
}

/// realfft does this step one bin at a time, where it costs more than the transform.
#[multiversion(targets("x86_64+avx2"))]
fn unpack_power(
    packed: &[Complex32],
    cosines: &[f32],
    sines: &[f32],
    scale: f32,
    power: &mut [f32],
) {
    power[0] = scale * (packed[0].re + packed[0].im).powi(2);
    if let Some(nyquist) = power.get_mut(packed.len()) {
        *nyquist = scale * (packed[0].re - packed[0].im).powi(2);
    }
    for (power, bin) in power[1..]
        .iter_mut()
        .zip(doubled_bins(packed, cosines, sines))
    {
        *power = 0.25 * scale * bin.norm_sqr();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signals::white_noise;

    #[test]
    fn the_quick_bins_and_power_match_the_library() {
        let mut pyramid = Pyramid::new(48_000, 20_000.0, 1000);
        pyramid.push(&white_noise(0.3, 1000, 1.0, 1));
        let mut fft = WindowedFft::covering(&pyramid, 20_000.0, 941.0 / 48_000.0);
        let power = fft.power(&pyramid).to_vec();
        let hann = fft.window().to_vec();
        let samples = pyramid.latest(0, 941);
        let plan = realfft::RealFftPlanner::new().plan_fft_forward(1024);
        let mut input = plan.make_input_vec();
        let mut wanted = plan.make_output_vec();
        apply_window(samples, offset(samples, &hann), &hann, &mut input);
        plan.process(&mut input, &mut wanted).unwrap();
        let mut bins = [Bins::new(400)];
        fft.bins_under(&pyramid, &[hann], &mut bins);
        for (index, wanted) in wanted.iter().enumerate() {
            assert!((power[index] - wanted.norm_sqr() * fft.power_scale).abs() < 1e-8);
        }
        for ((&re, &im), wanted) in bins[0].re.iter().zip(&bins[0].im).zip(wanted) {
            assert!((Complex32::new(re, im) - wanted).norm() < 1e-4);
        }
    }
}
