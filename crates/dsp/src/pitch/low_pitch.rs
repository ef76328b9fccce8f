//! Notes under A0, whose partials lie too close together for the peak finder. Their period is
//! found by autocorrelation.

use multiversion::multiversion;
use num_complex::Complex32;

use super::candidate::Candidate;
use crate::{
    math::{add_rows, dot, parabola_peak, sum_pairs},
    pyramid::{LOWEST_TOP_HZ, Pyramid},
};

/// The peaks take over from here. The floor is an octave under the range, so that a note beneath
/// the range is known as such and not taken for one of its harmonics.
const DEEP_HZ: (f64, f64) = (7.5, 27.0);
const SPAN_S: f64 = 0.13;
const LOOK_EVERY_HOPS: u32 = 5;
/// This many lags are tried at once.
const LAGS: usize = 64;
const PERIODIC: f32 = 0.88;
/// Rumble can seem periodic for a moment, so a deep note has to last this many looks.
const SURE_LOOKS: u32 = 6;
const STEADY_SHARE: f32 = 0.015;
const HARMONICS: usize = 12;
/// Two notes, or a note over hum, also repeat slowly, but lack a run of this many harmonics.
const RUN: usize = 4;
const PRESENT_SHARE: f32 = 0.004;
const SURE_EVIDENCE_DB: f32 = 60.0;

#[derive(Clone, Copy)]
pub(super) struct LowPitch {
    pub candidate: Candidate,
    /// It has a run of harmonics, and is not a bare tone.
    pub is_rich: bool,
    looks: u32,
}

impl LowPitch {
    pub fn is_sure(&self) -> bool {
        self.looks >= SURE_LOOKS
    }
}

pub(super) struct LowPitchAutocorrelator {
    level: usize,
    rate_hz: f64,
    span: usize,
    samples: Vec<f32>,
    hops: u32,
    found: Option<LowPitch>,
}

impl LowPitchAutocorrelator {
    pub fn new(pyramid: &Pyramid) -> Self {
        let level = pyramid.level_for(LOWEST_TOP_HZ);
        let rate_hz = pyramid.rate_hz(level);
        let span = (SPAN_S * rate_hz) as usize + 1;
        Self {
            level,
            rate_hz,
            span,
            samples: vec![0.0; span + (rate_hz / DEEP_HZ.0) as usize + 2],
            hops: 0,
            found: None,
        }
    }

    pub fn listen(&mut self, pyramid: &Pyramid) -> Option<LowPitch> {
        self.hops = (self.hops + 1) % LOOK_EVERY_HOPS;
        if self.hops == 0 {
            self.found = self.look(pyramid);
        }
        self.found
    }

    fn look(&mut self, pyramid: &Pyramid) -> Option<LowPitch> {
        let latest = pyramid.latest(self.level, self.samples.len());
        let offset = sum_pairs(latest, latest, |sample, _| sample) / latest.len() as f32;
        for (sample, heard) in self.samples.iter_mut().zip(latest) {
            *sample = heard - offset;
        }
        let (period, likeness) = first_period(&self.samples, self.span)?;
        let hz = (self.rate_hz / f64::from(period)) as f32;
        if f64::from(hz) > DEEP_HZ.1 {
            return None;
        }
        let powers = harmonic_powers(&self.samples, period);
        let power: f32 = powers.iter().sum();
        let is_present = |partial: &f32| *partial > PRESENT_SHARE * power;
        let is_rich = powers.windows(RUN).any(|run| run.iter().all(is_present));
        let before = self
            .found
            .filter(|before| (before.candidate.hz / hz - 1.0).abs() < STEADY_SHARE);
        (is_rich || powers[0] > 0.5 * power).then_some(LowPitch {
            candidate: Candidate {
                hz,
                share: likeness.min(1.0),
                power,
                evidence_db: SURE_EVIDENCE_DB,
            },
            is_rich,
            looks: before.map_or(1, |before| before.looks.saturating_add(1)),
        })
    }
}

/// The shortest lag, in samples, at which the last `span` samples repeat, and how well they do.
#[multiversion(targets("x86_64+avx2"))]
fn first_period(samples: &[f32], span: usize) -> Option<(f32, f32)> {
    let start = samples.len() - span;
    let newest = &samples[start..];
    let energy = dot(newest, newest);
    let mut earlier_energy = energy;
    let mut recent = [1.0; 3];
    let mut has_dipped = false;
    // For a block of lags, longest first.
    let mut products = [0.0; LAGS];
    let mut longest_lag = 0;
    for lag in 1..=start {
        if lag > longest_lag {
            longest_lag = (lag + LAGS - 1).min(start);
            let earlier = samples[start - longest_lag..].array_windows();
            products.fill(0.0);
            add_rows(&mut products, earlier.zip(newest.iter().copied()));
        }
        earlier_energy += samples[start - lag].powi(2) - samples[start - lag + span].powi(2);
        let likeness = 2.0 * products[longest_lag - lag] / (energy + earlier_energy + 1e-20);
        recent = [recent[1], recent[2], likeness];
        has_dipped |= likeness < 0.0;
        if has_dipped && recent[1] > 0.5 && recent[1] > recent[0] && recent[1] >= recent[2] {
            let (offset, top) = parabola_peak(recent[0], recent[1], recent[2]);
            if top > PERIODIC {
                return Some(((lag - 1) as f32 + offset, top));
            }
        }
    }
    None
}

/// Over the last two periods, which the harmonics fill exactly.
fn harmonic_powers(samples: &[f32], period: f32) -> [f32; HARMONICS] {
    let count = ((2.0 * period).round() as usize).min(samples.len());
    let newest = &samples[samples.len() - count..];
    std::array::from_fn(|index| {
        let step = Complex32::cis(std::f32::consts::TAU * (index + 1) as f32 / period);
        let sum = newest
            .iter()
            .fold(Complex32::ZERO, |sum, sample| sum * step + sample);
        (2.0 * sum.norm() / count as f32).powi(2)
    })
}
