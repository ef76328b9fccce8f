//! Attack, release and peak hold of the drawn bands.

use std::f32::consts::LN_10;

use crate::math::ease;

// A one-pole covers 90% of a step in ln(10) time constants.
const ATTACK_S: f32 = 0.088 / LN_10;
const RELEASE_S: f32 = 0.300 / LN_10;
const SNAPPY_RELEASE_S: f32 = 0.44;
const PEAK_HOLD_S: f32 = 0.35;
const PEAK_FALL_PER_S: f32 = 0.36;

/// Meter ballistics for each band: 88 ms attack, 300 ms release (to 90%), and 350 ms peak hold.
#[derive(Clone, Debug, Default)]
pub struct Ballistics {
    /// Each band's eased height.
    pub heights: Vec<f32>,
    /// Each band's marker.
    pub peaks: Vec<f32>,
    peak_ages_s: Vec<f32>,
}

impl Ballistics {
    /// Eases toward `targets` over `step_s`. A `snappy` rise is instant.
    pub fn advance(&mut self, targets: &[f32], step_s: f32, snappy: bool) {
        for values in [&mut self.heights, &mut self.peaks, &mut self.peak_ages_s] {
            values.resize(targets.len(), 0.0);
        }
        let (rise, fall) = match snappy {
            true => (1.0, ease(step_s, SNAPPY_RELEASE_S)),
            false => (ease(step_s, ATTACK_S), ease(step_s, RELEASE_S)),
        };
        for (index, &target) in targets.iter().enumerate() {
            let height = &mut self.heights[index];
            let peak = &mut self.peaks[index];
            *height += (target + 1e-12 - *height) * if target > *height { rise } else { fall };
            let age_s = &mut self.peak_ages_s[index];
            *age_s += step_s;
            *peak -= PEAK_FALL_PER_S * (*age_s - PEAK_HOLD_S).clamp(0.0, step_s);
            if *height >= *peak {
                *peak = *height;
                *age_s = 0.0;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(motion: &mut Ballistics, target: f32, duration_s: f32, steps: u32) {
        (0..steps).for_each(|_| motion.advance(&[target], duration_s / steps as f32, false));
    }

    #[test]
    fn timing_does_not_depend_on_the_frame_rate() {
        for steps in [2, 5, 40] {
            let mut motion = Ballistics::default();
            run(&mut motion, 1.0, 0.088, steps);
            assert!((motion.heights[0] - 0.9).abs() < 0.001);
            run(&mut motion, 0.0, 0.3, steps);
            assert!((motion.heights[0] - 0.09).abs() < 0.001);
            run(&mut motion, 0.0, PEAK_HOLD_S + 0.7, steps);
            assert!((motion.peaks[0] - (0.9 - 0.36)).abs() < 0.001);
        }
    }
}
