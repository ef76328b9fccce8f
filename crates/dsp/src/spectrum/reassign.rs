//! Time-frequency reassignment (Auger and Flandrin, 1995): each bin's power goes to where it really lies.

use std::f32::consts::TAU;

use multiversion::multiversion;

use super::axis::{FrequencyAxis, SpectrogramConfig, TOP_HZ};
use crate::{
    fft::{Bins, WindowedFft},
    pyramid::Pyramid,
};

/// Power moves by up to this many columns either way.
const REACH: usize = 4;
const COLUMNS: usize = 2 * REACH + 1;

/// Where each bin's power goes: a cell, and the one above it.
struct Reassignment {
    cells: Vec<u32>,
    lower: Vec<f32>,
    upper: Vec<f32>,
}

pub(super) struct Reassigner {
    config: SpectrogramConfig,
    /// The window; its slope, scaled so that it yields an offset in bins; and the window times the
    /// distance from its centre, in columns.
    shapes: [Vec<f32>; 3],
    bins: [Bins; 3],
    places: Reassignment,
    /// A ring of the columns that can still receive power.
    pending: Vec<f32>,
    oldest: usize,
}

impl Reassigner {
    pub fn new(fft: &WindowedFft, config: SpectrogramConfig, columns_per_window: f32) -> Self {
        let hann = fft.window().to_vec();
        let length = hann.len() as f32;
        let size = 2.0 * (fft.bin_count() - 1) as f32;
        let phase = |index: usize| (index as f32 + 0.5) / length;
        let slope = (0..hann.len())
            .map(|n| (TAU * phase(n)).sin() * size / (2.0 * length))
            .collect();
        let ramp = (0..hann.len())
            .map(|n| hann[n] * (phase(n) - 0.5) * columns_per_window)
            .collect();
        // A little past the top, from where power can still move down.
        let count = ((1.02 * TOP_HZ / fft.bin_hz) as usize).min(fft.bin_count() - 1);
        Self {
            config,
            shapes: [hann, slope, ramp],
            bins: std::array::from_fn(|_| Bins::new(count)),
            places: Reassignment {
                cells: vec![0; count],
                lower: vec![0.0; count],
                upper: vec![0.0; count],
            },
            pending: vec![0.0; COLUMNS * config.rows()],
            oldest: 0,
        }
    }

    pub fn add(&mut self, fft: &mut WindowedFft, pyramid: &Pyramid) {
        fft.bins_under(pyramid, &self.shapes, &mut self.bins);
        let scales = [fft.bin_hz, fft.power_scale];
        locate(
            &self.bins,
            self.config,
            scales,
            self.oldest,
            &mut self.places,
        );
        let Reassignment {
            cells,
            lower,
            upper,
        } = &self.places;
        for ((&cell, lower), upper) in cells.iter().zip(lower).zip(upper) {
            if let Some([low, high]) = self.pending.get_mut(cell as usize..cell as usize + 2) {
                *low += lower;
                *high += upper;
            }
        }
    }

    pub fn take_oldest(&mut self, column: &mut [f32]) {
        let oldest = &mut self.pending[self.oldest * column.len()..][..column.len()];
        column.copy_from_slice(oldest);
        oldest.fill(0.0);
        self.oldest = (self.oldest + 1) % COLUMNS;
    }
}

/// Each axis has a loop of its own, so that none has a branch in it.
#[multiversion(targets("x86_64+avx2"))]
fn locate(
    bins: &[Bins; 3],
    config: SpectrogramConfig,
    scales: [f32; 2],
    oldest: usize,
    places: &mut Reassignment,
) {
    let on = |axis| SpectrogramConfig { axis, ..config };
    match config.axis {
        FrequencyAxis::Log => locate_on(bins, on(FrequencyAxis::Log), scales, oldest, places),
        FrequencyAxis::Linear => locate_on(bins, on(FrequencyAxis::Linear), scales, oldest, places),
        FrequencyAxis::Mel => locate_on(bins, on(FrequencyAxis::Mel), scales, oldest, places),
    }
}

#[inline(always)]
fn locate_on(
    bins: &[Bins; 3],
    config: SpectrogramConfig,
    [bin_hz, power_scale]: [f32; 2],
    oldest: usize,
    places: &mut Reassignment,
) {
    let count = places.cells.len();
    let [plain, slope, ramp] =
        [0, 1, 2].map(|index| [&bins[index].re[..count], &bins[index].im[..count]]);
    let cells = &mut places.cells[..count];
    let lower = &mut places.lower[..count];
    let upper = &mut places.upper[..count];
    let rows = config.rows() as f32;
    for bin in 0..count {
        let power = plain[0][bin] * plain[0][bin] + plain[1][bin] * plain[1][bin];
        let inverse = 1.0 / (power + 1e-20);
        let offset_bins = (slope[1][bin] * plain[0][bin] - slope[0][bin] * plain[1][bin]) * inverse;
        let delay = (ramp[0][bin] * plain[0][bin] + ramp[1][bin] * plain[1][bin]) * inverse
            + REACH as f32
            + 0.5;
        let hz = (bin as i32 as f32 - offset_bins) * bin_hz;
        let row = config.position_of(if hz > 1.0 { hz } else { 1.0 }) * rows - 0.5;
        let is_inside =
            (row >= 0.0) & (row < rows - 1.0) & (delay >= 0.0) & (delay < COLUMNS as f32);
        let column = delay.floor() + oldest as f32;
        let column = if column < COLUMNS as f32 {
            column
        } else {
            column - COLUMNS as f32
        };
        let share = row - row.floor();
        cells[bin] = if is_inside {
            whole(column * rows + row.floor())
        } else {
            u32::MAX - 2
        };
        lower[bin] = power * power_scale * (1.0 - share);
        upper[bin] = power * power_scale * share;
    }
}

/// A small whole number, without the checks that keep `as` from vectorising.
#[inline(always)]
fn whole(number: f32) -> u32 {
    const ROUNDER: f32 = 8_388_608.0;
    (number + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits())
}
