//! A histogram of strength over the beat's phase, which shows where in the beat something falls.

use crate::math::{index_of_max, parabola_peak};

const REACH_STEPS: f32 = 2.5;
const SLOTS: usize = 96;

/// Strength around one beat. Phases are in 0..1.
pub struct PhaseHistogram([f32; SLOTS]);

impl PhaseHistogram {
    /// Folds `values`, of which the first lies at phase 0.
    pub fn new(values: impl Iterator<Item = f32>, beats_per_step: f64) -> Self {
        let mut sums = [0.0; SLOTS];
        for (index, value) in values.enumerate() {
            let position = index as f64 * beats_per_step * SLOTS as f64;
            let slot = position as usize;
            let share = (position - slot as f64) as f32;
            sums[slot % SLOTS] += value * (1.0 - share);
            sums[(slot + 1) % SLOTS] += value * share;
        }
        // A triangle a few steps wide gathers each hit whole, wherever the steps cut it.
        let reach = (REACH_STEPS * (beats_per_step * SLOTS as f64) as f32).min(SLOTS as f32 / 4.0);
        Self(std::array::from_fn(|slot| {
            let around = (-(reach as isize)..=reach as isize).map(|offset| {
                sums[(slot as isize + offset).rem_euclid(SLOTS as isize) as usize]
                    * (1.0 - offset.abs() as f32 / reach)
            });
            around.sum()
        }))
    }

    pub fn peak(&self) -> f64 {
        self.summit(index_of_max(&self.0))
    }

    /// The peak within `reach` of `phase`, or `phase` itself where there is only a slope.
    pub fn peak_near(&self, phase: f64, reach: f64) -> f64 {
        let first = ((phase - reach).rem_euclid(1.0) * SLOTS as f64) as usize;
        let last = first + (2.0 * reach * SLOTS as f64).ceil() as usize + 1;
        let best = (first..=last).max_by(|a, b| self.0[a % SLOTS].total_cmp(&self.0[b % SLOTS]));
        best.filter(|&slot| slot != first && slot != last)
            .map_or(phase, |slot| self.summit(slot % SLOTS))
    }

    fn summit(&self, slot: usize) -> f64 {
        let [before, at, after] = [SLOTS - 1, 0, 1].map(|step| self.0[(slot + step) % SLOTS]);
        let offset = parabola_peak(before, at, after).0;
        ((slot as f64 + f64::from(offset)) / SLOTS as f64).rem_euclid(1.0)
    }
}
