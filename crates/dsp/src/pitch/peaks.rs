//! Finds the partials in the sound: spectral peaks that stand above the noise around them.

use std::{f32::consts::LN_2, ops::Range};

use multiversion::multiversion;

use crate::{
    fft::WindowedFft,
    local_maxima::LocalMaxima,
    math::{ease, fast_exp, fast_log2, lower, parabola_peak, sum_pairs},
    pyramid::Pyramid,
};

/// (top of range in Hz, window in seconds). Bass needs a long window; treble should not wait for it.
const TIERS: [(f32, f64); 3] = [(300.0, 0.17066), (950.0, 0.08533), (8700.0, 0.04266)];
/// The top tier reaches a little past what its level carries cleanly, which halves its transform.
const TOP_LEVEL_HZ: f32 = 7700.0;
const LOWEST_HZ: f32 = 24.0;
/// A tone above the range leaves aliases and distortion inside it, but no more than this share.
const ALIAS_SHARE: f32 = 0.02;
/// Above this, a note may show only one partial.
pub(super) const LONE_PARTIAL_HZ: f32 = 1800.0;
/// A note above this has all of its partials in the top tier.
pub(super) const TREBLE_NOTE_HZ: f32 = 1000.0;
const UNDER_TREBLE_SHARE: f32 = 0.03;
const TREBLE_SAMPLES: usize = 256;
pub(super) const MAX_PEAKS: usize = 96;
/// Peaks are measured this many at a time.
const BATCH: usize = 16;
const MIN_CLEARANCE_DB: f32 = 7.0;
const DB_PER_LOG2: f32 = 3.0103;
const FLOOR_TIME_S: f32 = 0.02;
/// The noise floor is the mean of the valleys this many bins either side.
const FLOOR_REACH: usize = 8;
/// Valleys of noise lie this far under its mean power, in factors of two.
const VALLEY_DEPTH_LOG2: f32 = 2.7;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Peak {
    pub hz: f32,
    pub amplitude: f32,
    /// Its height over the noise around it.
    pub clearance_db: f32,
}

struct ResolutionBand {
    fft: WindowedFft,
    range_hz: Range<f32>,
    /// Turns the power of a peak's bin into the square of its sine's amplitude.
    peak_gain: f32,
    log_power: Vec<f32>,
    valleys: Vec<f32>,
    log_floor: Vec<f32>,
}

pub(super) struct PeakFinder {
    tiers: Vec<ResolutionBand>,
    tops: LocalMaxima,
    pub peaks: Vec<Peak>,
    /// The power of everything in the tuner's range, noise included.
    pub total_power: f32,
    /// The part of that in the top tier.
    top_power: f32,
}

impl PeakFinder {
    pub fn new(pyramid: &Pyramid) -> Self {
        let mut from_hz = LOWEST_HZ;
        let tiers = TIERS.iter().map(|&(to_hz, window_s)| {
            let fft = WindowedFft::covering(pyramid, f64::from(to_hz.min(TOP_LEVEL_HZ)), window_s);
            let bins = ((to_hz / fft.bin_hz) as usize + FLOOR_REACH + 4).min(fft.bin_count());
            let top_hz = bins as f32 * fft.bin_hz;
            let fft = fft.up_to(top_hz);
            ResolutionBand {
                range_hz: std::mem::replace(&mut from_hz, to_hz)..to_hz,
                // A Hann window is 1.5 bins wide to noise, and wider in zero-padded bins.
                peak_gain: 3.0 * (fft.bin_count() - 1) as f32 / fft.window().len() as f32,
                log_power: vec![0.0; bins],
                valleys: vec![0.0; bins + 2 * FLOOR_REACH],
                log_floor: vec![-40.0; bins],
                fft,
            }
        });
        let tiers: Vec<ResolutionBand> = tiers.collect();
        let most_bins = tiers.iter().map(|tier| tier.log_power.len()).max();
        Self {
            tops: LocalMaxima::new(most_bins.unwrap_or(0)),
            tiers,
            peaks: Vec::with_capacity(MAX_PEAKS),
            total_power: 0.0,
            top_power: 0.0,
        }
    }

    /// Refills `peaks`, lowest first, `step_s` after the last time.
    pub fn find(&mut self, pyramid: &Pyramid, step_s: f32) {
        let floor_ease = ease(step_s, FLOOR_TIME_S);
        self.peaks.clear();
        self.total_power = 0.0;
        for tier in &mut self.tiers {
            let bin_hz = tier.fft.bin_hz;
            let last_bin = tier.log_power.len() - 2;
            let bins = ((tier.range_hz.start / bin_hz) as usize).max(2)
                ..((tier.range_hz.end / bin_hz) as usize + 2).min(last_bin);
            let power = tier.fft.power(pyramid);
            let own_bins = (tier.range_hz.start / bin_hz).round() as usize
                ..((tier.range_hz.end / bin_hz).round() as usize).min(last_bin);
            self.top_power = power
                .get(own_bins)
                .map_or(0.0, |bins| sum_pairs(bins, bins, |power, _| power));
            self.total_power += self.top_power;
            track_floor(
                power,
                (LOWEST_HZ / bin_hz) as usize,
                &mut tier.log_power,
                &mut tier.valleys,
                &mut tier.log_floor,
                floor_ease,
            );
            let tops = self.tops.find(&tier.log_power, bins, |bins| {
                let floors = tier.log_floor[bins].iter();
                floors.map(|floor| floor + MIN_CLEARANCE_DB / DB_PER_LOG2)
            });
            for tops in tops.chunks(BATCH) {
                if self.peaks.len() == MAX_PEAKS {
                    break;
                }
                for peak in &measure(tier, tops)[..tops.len()] {
                    // Ranges overlap a little, so that a partial on the border is seen, but only once.
                    let seen = self
                        .peaks
                        .last()
                        .is_some_and(|last| peak.hz - last.hz < bin_hz);
                    if peak.hz >= LOWEST_HZ && !seen && self.peaks.len() < MAX_PEAKS {
                        self.peaks.push(*peak);
                    }
                }
            }
        }
        let treble_power = treble_power(pyramid.latest(0, TREBLE_SAMPLES));
        if self.total_power < ALIAS_SHARE * treble_power {
            self.peaks.clear();
        }
    }

    /// The power that a note at `hz` has to stand out from. Talk, and the knock of a piano's hammer,
    /// lie far under treble notes and count for little against them.
    pub fn rival_power(&self, hz: f32) -> f32 {
        match hz > TREBLE_NOTE_HZ {
            true => self.top_power.max(UNDER_TREBLE_SHARE * self.total_power),
            false => self.total_power,
        }
    }

    /// The loudest peak that could be a whole note by itself.
    pub fn loudest_high_peak(&self) -> Option<&Peak> {
        let first = self
            .peaks
            .partition_point(|peak| peak.hz <= LONE_PARTIAL_HZ);
        self.peaks[first..]
            .iter()
            .max_by_key(|peak| peak.amplitude.to_bits())
    }

    /// The noise power in one hertz around `hz`.
    pub fn noise_density(&self, hz: f32) -> f32 {
        let tier = self
            .tiers
            .iter()
            .find(|tier| hz < tier.range_hz.end)
            .unwrap_or(&self.tiers[TIERS.len() - 1]);
        let bin = ((hz / tier.fft.bin_hz) as usize).min(tier.log_floor.len() - 1);
        tier.log_floor[bin].exp2() / tier.fft.bin_hz
    }
}

/// The peaks on up to a batch of bins.
#[multiversion(targets("x86_64+avx2"))]
fn measure(tier: &ResolutionBand, bins: &[usize]) -> [Peak; BATCH] {
    let [mut places, mut floors, mut before, mut at, mut after] = [[0.0; BATCH]; 5];
    for (index, &bin) in bins.iter().enumerate().take(BATCH) {
        places[index] = bin as u32 as f32;
        floors[index] = tier.log_floor[bin];
        before[index] = tier.log_power[bin - 1];
        at[index] = tier.log_power[bin];
        after[index] = tier.log_power[bin + 1];
    }
    let mut peaks = [Peak::default(); BATCH];
    for (index, peak) in peaks.iter_mut().enumerate() {
        let (offset, top) = parabola_peak(before[index], at[index], after[index]);
        let top = top.min(at[index] + 0.5);
        *peak = Peak {
            hz: (places[index] + offset) * tier.fft.bin_hz,
            amplitude: fast_exp(0.5 * LN_2 * top) * tier.peak_gain.sqrt(),
            clearance_db: DB_PER_LOG2 * (top - floors[index]),
        };
    }
    peaks
}

/// The power of the differences between samples, in which the bass counts for nothing.
#[multiversion(targets("x86_64+avx2"))]
fn treble_power(samples: &[f32]) -> f32 {
    sum_pairs(&samples[1..], samples, |late, early| (late - early).powi(2)) / samples.len() as f32
}

/// Valleys between peaks show the noise even where partials crowd together.
#[multiversion(targets("x86_64+avx2"))]
fn track_floor(
    power: &[f32],
    lowest_bin: usize,
    log_power: &mut [f32],
    valleys: &mut [f32],
    log_floor: &mut [f32],
    ease: f32,
) {
    let count = log_power.len();
    for (log, power) in log_power.iter_mut().zip(power) {
        *log = fast_log2(power + 1e-14);
    }
    let inner = &mut valleys[FLOOR_REACH + 2..][..count - 4];
    for (valley, around) in inner.iter_mut().zip(log_power.windows(5)) {
        let left = lower(around[0], around[1]);
        *valley = lower(lower(left, around[2]), lower(around[3], around[4]));
    }
    // Recordings have nothing under the tuner's range, which would pass for a quiet room.
    let first = inner[lowest_bin.min(count - 5)];
    let last = inner[count - 5];
    valleys[..FLOOR_REACH + 2 + lowest_bin].fill(first);
    valleys[FLOOR_REACH + count - 2..].fill(last);
    // Each valley spans five bins, so every fourth is enough.
    const STEP: usize = FLOOR_REACH / 2;
    for (floor, around) in log_floor.iter_mut().zip(valleys.windows(4 * STEP + 1)) {
        let sum = around[0] + around[STEP] + around[2 * STEP] + around[3 * STEP] + around[4 * STEP];
        *floor += (0.2 * sum + VALLEY_DEPTH_LOG2 - *floor) * ease;
    }
}
