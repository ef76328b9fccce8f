//! The beat network's first layer: a causal convolution over frames and bands, with max pooling over the bands.

use std::array::from_fn;

use super::{features::BANDS, layers::StoredLayer};
use crate::math::{add_rows, higher};

const KERNELS: usize = 8;
const KERNEL_FRAMES: usize = 6;
const KERNEL_BANDS: usize = 3;
/// So many bands are pooled into one.
const POOL: usize = 4;
const POOLS: usize = BANDS / POOL;
pub const MAPS: usize = KERNELS * POOLS;

/// The latest frames, oldest first. In each, a row has the same band of every pool, from the band
/// under the pool to the one over it. So each tap of a kernel meets all of its inputs in one run.
#[repr(align(64))]
pub struct RecentLevels([[[f32; POOLS]; POOL + KERNEL_BANDS - 1]; KERNEL_FRAMES]);

impl RecentLevels {
    pub fn new() -> Self {
        Self(Default::default())
    }

    pub fn push(&mut self, levels: &[f32; BANDS]) {
        let mut padded = [0.0; BANDS + KERNEL_BANDS - 1];
        padded[1..=BANDS].copy_from_slice(levels);
        self.0.copy_within(1.., 0);
        for (band, row) in self.0[KERNEL_FRAMES - 1].iter_mut().enumerate() {
            *row = from_fn(|pool| padded[POOL * pool + band]);
        }
    }

    fn under_tap(&self, tap: usize) -> &[f32; BANDS] {
        let rows = &self.0[tap / KERNEL_BANDS][tap % KERNEL_BANDS..];
        rows.as_flattened().first_chunk().expect("a pool of rows")
    }
}

pub struct Convolution {
    biases: [f32; KERNELS],
    /// By frame, then by band.
    kernels: [[f32; KERNEL_FRAMES * KERNEL_BANDS]; KERNELS],
}

impl Convolution {
    pub fn read(stored: &mut &[u8]) -> Self {
        let layer = StoredLayer::take(stored, KERNEL_FRAMES * KERNEL_BANDS, KERNELS);
        let weight = |tap, kernel| f32::from(layer.weight(tap, kernel)) * layer.scale(kernel);
        Self {
            biases: from_fn(|kernel| layer.bias(kernel)),
            kernels: from_fn(|kernel| from_fn(|tap| weight(tap, kernel))),
        }
    }

    /// Rectified, by kernel and pool.
    pub fn maps(&self, recent: &RecentLevels) -> [f32; MAPS] {
        let taps: [_; KERNEL_FRAMES * KERNEL_BANDS] = from_fn(|tap| recent.under_tap(tap));
        let mut maps = [0.0; MAPS];
        for (kernel, map) in maps.as_chunks_mut::<POOLS>().0.iter_mut().enumerate() {
            let mut sums = [self.biases[kernel]; BANDS];
            let weights = self.kernels[kernel].iter().copied();
            add_rows(&mut sums, taps.iter().copied().zip(weights));
            for band in sums.as_chunks::<POOLS>().0 {
                for (best, &sum) in map.iter_mut().zip(band) {
                    *best = higher(*best, sum);
                }
            }
        }
        maps
    }
}
