//! The constant grid that comes nearest to a track, from onsets that are finer than the network's frames.

use std::ops::Range;

use super::{
    onsets::{self, Onset},
    periodicity::{detrend, pulse_power, refine},
    phase_histogram::PhaseHistogram,
};
use crate::tempo::Grid;

const PIECE_HOPS: usize = 500;
/// The first refinement looks this far either side of the rough tempo, over this many hops.
const FIRST_REACH: f64 = 0.012;
const FIRST_SPAN_HOPS: usize = 30_000;
/// A whole number this near is taken when the track's pulse is about as strong there.
const SNAP_BPM: f64 = 0.02;
const SNAP_POWER_SHARE: f32 = 0.98;

pub struct OnsetEnvelope {
    hop_s: f64,
    /// Where in the track it starts.
    start_s: f64,
    flux: Vec<f32>,
    accents: Vec<f32>,
    bass: Vec<f32>,
}

impl OnsetEnvelope {
    pub fn new(hop_s: f64) -> Self {
        Self {
            hop_s,
            start_s: 0.0,
            flux: Vec::new(),
            accents: Vec::new(),
            bass: Vec::new(),
        }
    }

    pub fn push(&mut self, onset: Onset) {
        // The step up from nothing at the very start is not part of the music.
        let onset = if self.flux.len() < 3 {
            Onset::default()
        } else {
            onset
        };
        self.flux.push(onset.flux);
        self.accents.push(onset.accent);
        self.bass.push(onset.bass);
    }

    /// Call this after the last push.
    pub fn detrend(&mut self) {
        self.flux = detrend(&self.flux, self.hop_s as f32);
    }

    /// Refines over ever more of the track, then rounds as far as the track allows.
    pub fn exact_bpm(&self, rough_bpm: f64) -> f64 {
        let signal = &self.flux;
        let mut bpm = rough_bpm;
        let mut reach = FIRST_REACH;
        let mut span = FIRST_SPAN_HOPS;
        loop {
            let start = signal.len().saturating_sub(span) / 2;
            bpm = refine(&signal[start..signal.len() - start], self.hop_s, bpm, reach);
            if start == 0 {
                break;
            }
            reach = 0.25 * 60.0 / (bpm * span as f64 * self.hop_s);
            span *= 4;
        }
        let power = |bpm: f64| pulse_power(signal, bpm / 60.0 * self.hop_s);
        let whole = (bpm - bpm.round()).abs() < SNAP_BPM
            && power(bpm.round()) >= SNAP_POWER_SHARE * power(bpm);
        if whole { bpm.round() } else { bpm }
    }

    /// The power of the pulse at `bpm` in a part of the track.
    pub fn power_during(&self, span_s: Range<f64>, bpm: f64) -> f32 {
        pulse_power(&self.flux[self.hops_in(span_s)], bpm / 60.0 * self.hop_s)
    }

    fn hops_in(&self, span_s: Range<f64>) -> Range<usize> {
        let hop =
            |time_s: f64| (((time_s - self.start_s) / self.hop_s) as usize).min(self.flux.len());
        hop(span_s.start)..hop(span_s.end)
    }

    /// A part of it, on the same clock.
    pub fn during(&self, span_s: Range<f64>) -> Self {
        let hops = self.hops_in(span_s);
        Self {
            hop_s: self.hop_s,
            start_s: self.start_s + hops.start as f64 * self.hop_s,
            flux: self.flux[hops.clone()].to_vec(),
            accents: self.accents[hops.clone()].to_vec(),
            bass: self.bass[hops].to_vec(),
        }
    }

    /// The flux, the accents and the bass, every `step_s` from time zero.
    pub fn resampled(&self, step_s: f64) -> [Vec<f32>; 3] {
        let roots: Vec<f32> = self.accents.iter().map(|accent| accent.sqrt()).collect();
        let steps = (self.flux.len() as f64 * self.hop_s / step_s) as usize;
        [&self.flux, &roots, &self.bass].map(|signal| {
            let near = |step: usize| {
                let hop = (step as f64 * step_s + onsets::DELAY_S) / self.hop_s - 1.0;
                let weight =
                    |other: usize| (1.0 - (other as f64 - hop).abs() / 2.0).max(0.0) as f32;
                let hops = (hop as usize).saturating_sub(1)..(hop as usize + 3).min(signal.len());
                hops.map(|other| weight(other) * signal[other]).sum()
            };
            (0..steps).map(near).collect()
        })
    }

    /// The accent of a hit at about `time_s`.
    pub fn accent_at(&self, time_s: f64) -> f32 {
        self.accents[self.hops_of_hit(time_s)].iter().sum()
    }

    /// How much the bass rises with a hit at about `time_s`.
    pub fn bass_at(&self, time_s: f64) -> f32 {
        self.bass[self.hops_of_hit(time_s)].iter().sum()
    }

    fn hops_of_hit(&self, time_s: f64) -> Range<usize> {
        let shown_s = time_s + onsets::DELAY_S - self.hop_s / 2.0;
        self.hops_in(shown_s - 1.5 * self.hop_s..shown_s + 2.5 * self.hop_s)
    }

    /// Near 1 when the pulse keeps its phase, and so adds up over the track as strongly as it does
    /// piece by piece.
    pub fn coherence(&self, bpm: f64) -> f32 {
        let strength = |signal: &[f32]| pulse_power(signal, bpm / 60.0 * self.hop_s).sqrt();
        let pieces: f32 = self.flux.chunks(PIECE_HOPS).map(strength).sum();
        strength(&self.flux) / (pieces + 1e-20)
    }

    /// Moves `grid` onto the accents that are nearest to its beats.
    pub fn aligned(&self, grid: Grid, reach_s: f64) -> Grid {
        let beat_s = 60.0 / grid.bpm;
        let first_hop_s = self.start_s + self.hop_s - onsets::DELAY_S;
        let fold = PhaseHistogram::new(self.accents.iter().copied(), self.hop_s / beat_s);
        let phase = fold.peak_near((grid.first_beat_s - first_hop_s) / beat_s, reach_s / beat_s);
        Grid::through(first_hop_s + phase * beat_s, grid.bpm)
    }
}
