//! The spectral peaks of whatever has sustained since the last attack, from one long FFT.

use std::{collections::VecDeque, sync::Arc};

use num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use crate::{
    math::{dot, ease, parabola_peak},
    pyramid::Pyramid,
};

pub(super) const TOP_HZ: f64 = 3800.0;
/// The first look comes when the window is this long, and it grows to the second.
const WINDOW_S: (f64, f64) = (0.4, 1.5);
const LOOK_EVERY_HOPS: u32 = 10;
/// An attack is this many times the power of the last quarter second.
const ATTACK_RISE: f32 = 4.0;
const RECENT_S: f32 = 0.25;
/// Ripples beside a peak stay under this share of its amplitude, one bin away, falling by the cube.
const SIDELOBE: f64 = 0.6;
/// A peak has this many times the amplitude of the median bin near it.
const CLEARANCE: f32 = 4.0;
const NEIGHBOURHOOD_HZ: f64 = 60.0;
const FAINTEST_SHARE: f64 = 0.001;
pub(super) const MAX_PEAKS: usize = 512;

#[derive(Clone, Copy, Debug)]
pub(crate) struct SpectralPeak {
    /// Its place among the peaks.
    pub index: usize,
    pub hz: f64,
    pub amplitude: f64,
    /// The amplitude of the noise around it.
    pub noise: f64,
}

pub(crate) struct SustainSpectrum {
    level: usize,
    rate_hz: f64,
    received: u64,
    since_attack: VecDeque<f32>,
    longest: usize,
    recent_power: f32,
    hop_s: f32,
    hops: u32,
    plan: Arc<dyn RealToComplex<f32>>,
    input: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
    amplitudes: Vec<f32>,
    /// Lowest first.
    pub peaks: Vec<SpectralPeak>,
    /// One over the window's length: peaks closer than about twice this merge.
    pub resolution_hz: f64,
    pub since_attack_s: f64,
}

impl SustainSpectrum {
    pub fn new(pyramid: &Pyramid, hop_s: f64) -> Self {
        Self::up_to(pyramid, hop_s, WINDOW_S.1)
    }

    /// With a window that grows no longer than this, and so follows a change sooner.
    pub fn up_to(pyramid: &Pyramid, hop_s: f64, longest_s: f64) -> Self {
        let level = pyramid.level_for(TOP_HZ);
        let rate_hz = pyramid.rate_hz(level);
        let longest = (longest_s * rate_hz) as usize + 1;
        let plan = RealFftPlanner::new().plan_fft_forward((3 * longest / 2).next_power_of_two());
        Self {
            level,
            rate_hz,
            received: pyramid.received(level),
            since_attack: VecDeque::with_capacity(longest),
            longest,
            recent_power: 0.0,
            hop_s: hop_s as f32,
            hops: 0,
            input: plan.make_input_vec(),
            bins: plan.make_output_vec(),
            scratch: plan.make_scratch_vec(),
            amplitudes: vec![0.0; plan.complex_len()],
            plan,
            peaks: Vec::with_capacity(MAX_PEAKS),
            resolution_hz: 1.0,
            since_attack_s: 0.0,
        }
    }

    /// Takes in a hop. True when `peaks` is new.
    pub fn listen(&mut self, pyramid: &Pyramid) -> bool {
        let received = pyramid.received(self.level);
        let missed = received - std::mem::replace(&mut self.received, received);
        let count = missed.min((f64::from(self.hop_s) * self.rate_hz) as u64 + 2) as usize;
        let fresh = pyramid.latest(self.level, count);
        // Over two hops, so that the cycles of a low string do not pass for attacks.
        let last = pyramid.latest(self.level, 2 * count);
        let power = dot(last, last) / last.len().max(1) as f32;
        self.since_attack_s += f64::from(self.hop_s);
        if power > ATTACK_RISE * self.recent_power {
            self.since_attack_s = 0.0;
            self.since_attack.clear();
        }
        self.recent_power += (power + 1e-20 - self.recent_power) * ease(self.hop_s, RECENT_S);
        let excess = (self.since_attack.len() + count).saturating_sub(self.longest);
        self.since_attack
            .drain(..excess.min(self.since_attack.len()));
        self.since_attack.extend(fresh);
        self.hops = (self.hops + 1) % LOOK_EVERY_HOPS;
        let is_due = self.hops == 0 && self.since_attack.len() as f64 > WINDOW_S.0 * self.rate_hz;
        if is_due {
            self.transform();
            self.find_lines();
        }
        is_due
    }

    fn transform(&mut self) {
        let length = self.since_attack.len();
        self.resolution_hz = self.rate_hz / length as f64;
        self.input.fill(0.0);
        let turn = std::f32::consts::PI / length as f32;
        for (index, (out, sample)) in self.input.iter_mut().zip(&self.since_attack).enumerate() {
            *out = sample * ((index as f32 + 0.5) * turn).sin().powi(2);
        }
        self.plan
            .process_with_scratch(&mut self.input, &mut self.bins, &mut self.scratch)
            .expect("the plan made these buffers");
        for (amplitude, bin) in self.amplitudes.iter_mut().zip(&self.bins) {
            *amplitude = 4.0 * bin.norm_sqr().sqrt() / length as f32 + 1e-12;
        }
    }

    fn find_lines(&mut self) {
        let bin_hz = self.rate_hz / self.input.len() as f64;
        let end = ((TOP_HZ / bin_hz) as usize).min(self.amplitudes.len() - 1);
        let width = (NEIGHBOURHOOD_HZ / bin_hz) as usize + 1;
        let first = (20.0 / bin_hz) as usize + 1;
        let loudest = self.amplitudes.get(first..end).into_iter().flatten();
        let loudest = f64::from(loudest.copied().fold(0.0, f32::max));
        self.peaks.clear();
        for from in (first..end).step_by(width) {
            let bins = from..(from + width).min(end);
            let sorted = &mut self.input[..bins.len()];
            sorted.copy_from_slice(&self.amplitudes[bins.clone()]);
            let noise = *sorted
                .select_nth_unstable_by(bins.len() / 2, f32::total_cmp)
                .1;
            for bin in bins {
                let [before, at, after] = [bin - 1, bin, bin + 1].map(|bin| self.amplitudes[bin]);
                let stands_out = at > CLEARANCE * noise && f64::from(at) > FAINTEST_SHARE * loudest;
                if stands_out && at > before && at >= after && self.peaks.len() < MAX_PEAKS {
                    let (offset, _) = parabola_peak(before.ln(), at.ln(), after.ln());
                    self.add_line(SpectralPeak {
                        index: 0,
                        hz: (bin as f64 + f64::from(offset)) * bin_hz,
                        amplitude: at.into(),
                        noise: noise.into(),
                    });
                }
            }
        }
    }

    /// Keeps only what is no ripple of a neighbour.
    fn add_line(&mut self, peak: SpectralPeak) {
        let hides = |strong: &SpectralPeak, weak: &SpectralPeak| {
            let bins = ((strong.hz - weak.hz).abs() / self.resolution_hz).max(1.0);
            weak.amplitude < SIDELOBE * strong.amplitude / bins.powi(3)
        };
        while self.peaks.last().is_some_and(|last| hides(&peak, last)) {
            self.peaks.pop();
        }
        if !self
            .peaks
            .iter()
            .rev()
            .take(3)
            .any(|last| hides(last, &peak))
        {
            let index = self.peaks.len();
            self.peaks.push(SpectralPeak { index, ..peak });
        }
    }

    /// The line nearest to `hz`, if one is within `reach_hz`.
    pub fn line_near(&self, hz: f64, reach_hz: f64) -> Option<SpectralPeak> {
        let above = self.peaks.partition_point(|peak| peak.hz < hz);
        let both = &self.peaks[above.saturating_sub(1)..(above + 1).min(self.peaks.len())];
        let distance_hz = |peak: &SpectralPeak| (peak.hz - hz).abs();
        let nearest = both
            .iter()
            .min_by(|a, b| distance_hz(a).total_cmp(&distance_hz(b)));
        nearest.copied().filter(|peak| distance_hz(peak) < reach_hz)
    }
}
