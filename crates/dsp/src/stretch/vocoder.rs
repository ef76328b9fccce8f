//! A phase vocoder with identity phase locking (Laroche and Dolson, 1999). Both channels of a bin are
//! turned by the same angle, which keeps the stereo image.

use std::sync::Arc;

use num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// The window is the next power of two: 85 ms at 48 kHz, which resolves a bass note's partials.
const LEAST_WINDOW_S: f64 = 0.075;
pub(super) const OVERLAP: usize = 4;
/// What the squares of Hann windows add up to, at that overlap.
const WINDOW_SUM: f32 = 1.5;
/// A bin belongs to an attack if that multiplies its power by this.
const ATTACK_RISE: f32 = 2.0;

/// Left and right.
type Spectra = [Vec<Complex32>; 2];

/// Stereo frames from `first` on. All others are silence.
pub(super) struct Input {
    pub frames: Vec<[f32; 2]>,
    pub first: i64,
}

struct Transform {
    window: Vec<f32>,
    forward: Arc<dyn RealToComplex<f32>>,
    samples: Vec<f32>,
    scratch: Vec<Complex32>,
}

impl Transform {
    fn analyse(&mut self, input: &Input, centre: i64, spectra: &mut Spectra) {
        let start = centre - self.window.len() as i64 / 2 - input.first;
        let missing = (-start).clamp(0, self.window.len() as i64) as usize;
        let frames = input
            .frames
            .get(start.max(0) as usize..)
            .unwrap_or_default();
        for (side, bins) in spectra.iter_mut().enumerate() {
            self.samples.fill(0.0);
            let weighted = self.samples.iter_mut().zip(&self.window).skip(missing);
            for ((sample, weight), frame) in weighted.zip(frames) {
                *sample = weight * frame[side];
            }
            self.forward
                .process_with_scratch(&mut self.samples, bins, &mut self.scratch)
                .expect("the plan made these buffers");
        }
    }
}

pub(super) struct Vocoder {
    transform: Transform,
    inverse: Arc<dyn ComplexToReal<f32>>,
    current: Spectra,
    previous: Spectra,
    previous_centre: Option<i64>,
    /// Of a window one hop before the current one, and at other times spare.
    earlier: Spectra,
    power: Vec<f32>,
    /// From each bin's phase in the input to its phase in the output.
    rotations: Vec<Complex32>,
    /// The latest attack for which phases have been reset.
    attack: Option<i64>,
    overlap_add: Vec<[f32; 2]>,
}

fn power_at(spectra: &Spectra, bin: usize) -> f32 {
    spectra[0][bin].norm_sqr() + spectra[1][bin].norm_sqr()
}

impl Vocoder {
    pub fn new(rate_hz: u32) -> Self {
        let size = ((LEAST_WINDOW_S * f64::from(rate_hz)) as usize)
            .next_power_of_two()
            .max(256);
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(size);
        let inverse = planner.plan_fft_inverse(size);
        let spectra = || [(); 2].map(|()| forward.make_output_vec());
        let hann = |index: usize| {
            (std::f32::consts::PI * index as f32 / size as f32)
                .sin()
                .powi(2)
        };
        let scratch_len = forward.get_scratch_len().max(inverse.get_scratch_len());
        Self {
            current: spectra(),
            previous: spectra(),
            previous_centre: None,
            earlier: spectra(),
            power: vec![0.0; size / 2 + 1],
            rotations: vec![Complex32::ONE; size / 2 + 1],
            attack: None,
            overlap_add: vec![[0.0; 2]; size],
            inverse,
            transform: Transform {
                window: (0..size).map(hann).collect(),
                forward,
                samples: vec![0.0; size],
                scratch: vec![Complex32::ZERO; scratch_len],
            },
        }
    }

    pub fn window_frames(&self) -> usize {
        self.overlap_add.len()
    }

    /// Adds the window around `centre`, and appends the hop of output that this completes, which
    /// starts half a window earlier. `attack` is one that the window is in step with.
    pub fn step(
        &mut self,
        input: &Input,
        centre: i64,
        attack: Option<i64>,
        output: &mut Vec<[f32; 2]>,
    ) {
        let hop = self.window_frames() / OVERLAP;
        self.transform.analyse(input, centre, &mut self.current);
        // At the input's own pace, every bin already follows on from the last window's.
        let previous_centre = self.previous_centre.replace(centre);
        if previous_centre.is_some_and(|previous| (centre - previous) != hop as i64) {
            self.transform
                .analyse(input, centre - hop as i64, &mut self.earlier);
            self.propagate_phases();
        }
        if let Some(attack) = attack.filter(|&attack| self.attack != Some(attack)) {
            self.reset_phases(input, attack);
        }
        self.synthesise();
        std::mem::swap(&mut self.current, &mut self.previous);
        output.extend(self.overlap_add.drain(..hop));
        self.overlap_add.resize(hop * OVERLAP, [0.0; 2]);
    }

    /// Each peak's phase moves on by what it does in one hop of the input, and the bins around it go with it.
    fn propagate_phases(&mut self) {
        for (bin, power) in self.power.iter_mut().enumerate() {
            *power = power_at(&self.current, bin);
        }
        let power = &self.power;
        let mut start = 0;
        while start < power.len() {
            let mut peak = start;
            while power.get(peak + 1).is_some_and(|&next| next >= power[peak]) {
                peak += 1;
            }
            let mut end = peak + 1;
            while power.get(end).is_some_and(|&next| next < power[end - 1]) {
                end += 1;
            }
            let turn = |side: usize| self.previous[side][peak] * self.earlier[side][peak].conj();
            let rotation = self.rotations[peak] * (turn(0) + turn(1));
            let length = rotation.norm_sqr().sqrt();
            let unit = if length.is_normal() {
                rotation / length
            } else {
                Complex32::ONE
            };
            self.rotations[start..end].fill(unit);
            start = end;
        }
    }

    /// Gives the attack's own bins their phases back, and leaves what sustains through it alone.
    fn reset_phases(&mut self, input: &Input, attack: i64) {
        self.attack = Some(attack);
        let before = attack - self.window_frames() as i64 / 2;
        self.transform.analyse(input, before, &mut self.earlier);
        self.transform.analyse(input, attack, &mut self.previous);
        for (bin, rotation) in self.rotations.iter_mut().enumerate() {
            let near = bin.saturating_sub(1)..(bin + 2).min(self.power.len());
            let sum = |spectra| near.clone().map(|bin| power_at(spectra, bin)).sum::<f32>();
            if sum(&self.previous) > ATTACK_RISE * sum(&self.earlier) {
                *rotation = Complex32::ONE;
            }
        }
    }

    fn synthesise(&mut self) {
        let Transform {
            window,
            samples,
            scratch,
            ..
        } = &mut self.transform;
        let gain = 1.0 / (WINDOW_SUM * window.len() as f32);
        for (side, spectrum) in self.current.iter().enumerate() {
            let bins = &mut self.earlier[side];
            for ((bin, plain), rotation) in bins.iter_mut().zip(spectrum).zip(&self.rotations) {
                *bin = plain * rotation * gain;
            }
            for edge in [0, bins.len() - 1] {
                bins[edge].im = 0.0;
            }
            self.inverse
                .process_with_scratch(bins, samples, scratch)
                .expect("the plan made these buffers");
            for ((sum, sample), weight) in self.overlap_add.iter_mut().zip(&*samples).zip(&*window)
            {
                sum[side] += sample * weight;
            }
        }
    }
}
