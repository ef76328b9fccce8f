//! Which pitch classes sound, from the peaks of a long window. `training/chroma.py` does the same.

use std::ops::{Add, Range};

use multiversion::multiversion;

use crate::{
    fft::WindowedFft,
    local_maxima::LocalMaxima,
    math::{LANES, dot, fast_log2, parabola_peak},
    pyramid::Pyramid,
};

/// Pitch classes are told apart in steps of ten cents, so that any tuning can be allowed for later.
pub(super) const STEPS: usize = 10;
pub(super) const FINE_CLASSES: usize = 12 * STEPS;
/// A peak is shared between the two registers that it lies between.
pub(super) const REGISTERS: usize = 4;
/// In semitones above C0: the middle of the lowest register, and the way to the next.
const LOWEST_REGISTER: f32 = 26.0;
const REGISTER_SPAN: f32 = 18.0;
const RANGE_HZ: Range<f32> = 40.0..3500.0;
const BASS_HZ: Range<f32> = 50.0..220.0;
const CHORDS_HZ: Range<f32> = 200.0..1600.0;
const C0_HZ: f32 = 16.351_598;
const WINDOW_S: f64 = 0.34;
/// A peak counts by how far it rises over this many times the mean of its surroundings.
const FLOOR_RATIO: f32 = 2.0;
const FLOOR_REACH_HZ: f32 = 65.0;
const SILENCE: f32 = 1e-8;
/// Peaks are measured this many at a time.
const BATCH: usize = 16;

/// The weight of each pitch class from C, in the bass and in the range of chords.
#[derive(Clone, Copy, Default)]
pub(crate) struct Chroma([[f32; 12]; 2]);

impl Add for Chroma {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        let sums = self.0.as_flattened_mut();
        for (sum, weight) in sums.iter_mut().zip(other.0.as_flattened()) {
            *sum += weight;
        }
        self
    }
}

impl Chroma {
    pub fn registers(&self) -> &[[f32; 12]; 2] {
        &self.0
    }

    /// 0 for the same harmony, and about 1 for an unrelated one.
    pub fn change_to(&self, other: &Self) -> f32 {
        // The roots keep one loud note from standing for the whole chord.
        let alike =
            |(a, b): (&[f32; 12], &[f32; 12])| correlation(&a.map(f32::sqrt), &b.map(f32::sqrt));
        1.0 - self.0.iter().zip(&other.0).map(alike).sum::<f32>() / 2.0
    }
}

/// Pearson's, and 0 where either side is flat.
fn correlation(a: &[f32; 12], b: &[f32; 12]) -> f32 {
    let [a, b] = [a, b].map(|weights| {
        let mean = weights.iter().sum::<f32>() / 12.0;
        weights.map(|weight| weight - mean)
    });
    dot(&a, &b) / ((dot(&a, &a) * dot(&b, &b)).sqrt() + 1e-9)
}

/// The peaks of one window. Their weights add up to one, or to nothing in silence.
pub(crate) struct Peaks {
    pub(super) fine: [[f32; FINE_CLASSES]; REGISTERS],
    /// By their step between one note and the next.
    pub(super) steps: [f32; STEPS],
    pub chroma: Chroma,
}

impl Peaks {
    fn add(&mut self, weight: f32, semitones: f32, tuning_semitones: f32) {
        // Converting through 32 bits takes one instruction, and through 64 several.
        let whole = |value: f32| value as u32 as usize;
        let exact_step = semitones * STEPS as f32;
        let step = whole(exact_step + 0.5) % FINE_CLASSES;
        let register =
            ((semitones - LOWEST_REGISTER) / REGISTER_SPAN).clamp(0.0, REGISTERS as f32 - 1.001);
        let lower = whole(register);
        let upper_weight = weight * (register - lower as f32);
        self.fine[lower][step] += weight - upper_weight;
        self.fine[lower + 1][step] += upper_weight;
        // Shared between two steps, so that the tuning comes out finer than one.
        let below = whole(exact_step);
        let above_weight = weight * (exact_step - below as f32);
        self.steps[below % STEPS] += weight - above_weight;
        self.steps[(below + 1) % STEPS] += above_weight;
        let class = whole(semitones - tuning_semitones + 0.5) % 12;
        for (weights, range_hz) in self.chroma.0.iter_mut().zip([BASS_HZ, CHORDS_HZ]) {
            if (semitones_of(range_hz.start)..semitones_of(range_hz.end)).contains(&semitones) {
                weights[class] += weight;
            }
        }
    }
}

/// Above C0.
#[inline(always)]
fn semitones_of(hz: f32) -> f32 {
    12.0 * fast_log2(hz / C0_HZ)
}

/// The weights and the pitches of the peaks on up to a batch of bins.
#[multiversion(targets("x86_64+avx2"))]
fn measure(
    amplitudes: &[f32],
    floors: &[f32],
    bins: &[usize],
    bin_hz: f32,
) -> ([f32; BATCH], [f32; BATCH]) {
    let [mut places, mut under, mut before, mut at, mut after] = [[1.0; BATCH]; 5];
    for (index, &bin) in bins.iter().enumerate().take(BATCH) {
        places[index] = bin as u32 as f32;
        under[index] = floors[bin];
        before[index] = amplitudes[bin - 1];
        at[index] = amplitudes[bin];
        after[index] = amplitudes[bin + 1];
    }
    let [mut weights, mut semitones] = [[0.0; BATCH]; 2];
    for index in 0..BATCH {
        let log = |amplitudes: &[f32; BATCH]| fast_log2(amplitudes[index] + 1e-20);
        let offset = parabola_peak(log(&before), log(&at), log(&after)).0;
        weights[index] = at[index].sqrt() - under[index].sqrt();
        semitones[index] = semitones_of((places[index] + offset) * bin_hz);
    }
    (weights, semitones)
}

pub(crate) struct ChromaAnalyser {
    fft: WindowedFft,
    amplitudes: Vec<f32>,
    floor_reach_bins: usize,
    /// The sum of the amplitudes before each bin, from that reach below the first.
    sums: Vec<f32>,
    /// Turns the sum around each bin into its floor.
    floor_scales: Vec<f32>,
    floors: Vec<f32>,
    tops: LocalMaxima,
}

impl ChromaAnalyser {
    pub const TOP_HZ: f64 = RANGE_HZ.end as f64;
    pub const EVERY_HOPS: u64 = 10;
    /// A window is about this long ago.
    pub const DELAY_S: f64 = WINDOW_S / 2.0;

    pub fn new(pyramid: &Pyramid) -> Self {
        let fft = WindowedFft::covering(pyramid, Self::TOP_HZ, WINDOW_S).up_to(RANGE_HZ.end);
        let bins = ((RANGE_HZ.end / fft.bin_hz) as usize).min(fft.bin_count());
        let reach = (FLOOR_REACH_HZ / fft.bin_hz) as usize;
        let around = |bin: usize| (bin + reach + 1).min(bins) - bin.saturating_sub(reach);
        Self {
            fft,
            amplitudes: vec![0.0; bins],
            floor_reach_bins: reach,
            sums: vec![0.0; bins + 2 * reach + 1],
            floor_scales: (0..bins)
                .map(|bin| FLOOR_RATIO / around(bin) as f32)
                .collect(),
            floors: vec![0.0; bins],
            tops: LocalMaxima::new(bins),
        }
    }

    /// `tuning_semitones` is how sharp of A440 the music is thought to be.
    pub fn peaks(&mut self, pyramid: &Pyramid, tuning_semitones: f32) -> Peaks {
        let bin_hz = self.fft.bin_hz;
        square_roots(self.fft.power(pyramid), &mut self.amplitudes);
        let faintest = self.measure_floors();
        let bins = (RANGE_HZ.start / bin_hz) as usize..self.amplitudes.len();
        let peak_bins = self.tops.find(&self.amplitudes, bins, |bins| {
            self.floors[bins].iter().map(|floor| floor.max(faintest))
        });
        let mut peaks = Peaks {
            fine: [[0.0; FINE_CLASSES]; REGISTERS],
            steps: [0.0; STEPS],
            chroma: Chroma::default(),
        };
        for bins in peak_bins.chunks(BATCH) {
            let (weights, semitones) = measure(&self.amplitudes, &self.floors, bins, bin_hz);
            for (&weight, semitones) in weights[..bins.len()].iter().zip(semitones) {
                peaks.add(weight, semitones, tuning_semitones);
            }
        }
        let scale = 1.0 / (peaks.steps.iter().sum::<f32>() + 1e-20);
        for weights in [
            peaks.fine.as_flattened_mut(),
            &mut peaks.steps,
            peaks.chroma.0.as_flattened_mut(),
        ] {
            weights.iter_mut().for_each(|weight| *weight *= scale);
        }
        peaks
    }

    /// Sets each bin's floor, and gives the faintest amplitude that can be told from them.
    fn measure_floors(&mut self) -> f32 {
        let reach = self.floor_reach_bins;
        let mut total = 0.0;
        // Bins past either end add nothing, so that every bin's surroundings are two look-ups.
        let (sums, beyond) = self.sums[reach + 1..].split_at_mut(self.amplitudes.len());
        // In short runs, so that few additions have to wait for the one before.
        for (sums, amplitudes) in sums.chunks_mut(LANES).zip(self.amplitudes.chunks(LANES)) {
            let mut run = 0.0;
            for (sum, amplitude) in sums.iter_mut().zip(amplitudes) {
                run += amplitude;
                *sum = total + run;
            }
            total += run;
        }
        beyond.fill(total);
        set_floors(&self.sums, &self.floor_scales, &mut self.floors);
        // Anything fainter is lost in the rounding of those sums.
        (1e-5 * total).max(SILENCE)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn square_roots(powers: &[f32], amplitudes: &mut [f32]) {
    for (amplitude, power) in amplitudes.iter_mut().zip(powers) {
        *amplitude = power.sqrt();
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn set_floors(sums: &[f32], scales: &[f32], floors: &mut [f32]) {
    let spans = sums.iter().zip(&sums[sums.len() - floors.len()..]);
    for ((floor, scale), (before, after)) in floors.iter_mut().zip(scales).zip(spans) {
        *floor = scale * (after - before);
    }
}
