//! Keeps what the pictures are drawn from to three flashes a second, so that the limit on the final
//! picture seldom has to dim it.
//!
//! A flash is a large rise and then a large fall. Two in a second pass untouched. After a third
//! rise, falls are kept shallow until the first is over a second old.

/// A little over a second, so that no second holds four whatever the frame rate.
const WINDOW_S: f32 = 1.15;
/// A change of this share of the whole picture is large.
const LARGE: f32 = 0.16;

#[derive(Default)]
pub struct FlashGuard {
    /// Each value's highest since the last large rise, or its lowest since the last large fall.
    extremes: Vec<f32>,
    risen: bool,
    /// How long each of the last three rises still counts, oldest first.
    rises_s: [f32; 3],
}

impl FlashGuard {
    /// Limits `values`, which are heights in 0..1 side by side.
    pub fn limit(&mut self, values: &mut [f32], step_s: f32) {
        self.extremes.resize(values.len(), 0.0);
        self.rises_s = self.rises_s.map(|left_s| (left_s - step_s).max(0.0));
        let mut swing = 0.0;
        for (extreme, &value) in self.extremes.iter_mut().zip(values.iter()) {
            *extreme = if self.risen {
                extreme.max(value)
            } else {
                extreme.min(value)
            };
            swing += (*extreme - value).abs() / values.len() as f32;
        }
        if swing <= LARGE {
            return;
        }
        if self.risen && self.rises_s[0] > 0.0 {
            for (value, peak) in values.iter_mut().zip(&self.extremes) {
                *value = peak - (peak - *value) * LARGE / swing;
            }
            return;
        }
        self.risen = !self.risen;
        self.extremes.copy_from_slice(values);
        if self.risen {
            self.rises_s = [self.rises_s[1], self.rises_s[2], WINDOW_S];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Ten seconds at 60 frames a second of a full-height square wave, through the guard.
    fn guarded(period_frames: usize) -> Vec<f32> {
        let mut guard = FlashGuard::default();
        let frame = |index: usize| {
            let mut values = [f32::from(index % period_frames < period_frames / 2); 4];
            guard.limit(&mut values, 1.0 / 60.0);
            values[0]
        };
        (0..600).map(frame).collect()
    }

    #[test]
    fn no_second_has_more_than_three_large_rises() {
        for period_frames in 2..40 {
            let rises = |second: &[f32]| {
                second
                    .windows(2)
                    .filter(|pair| pair[1] - pair[0] > 0.2)
                    .count()
            };
            let most = guarded(period_frames).windows(61).map(rises).max();
            assert!(matches!(most, Some(2..=3)), "{period_frames}: {most:?}");
        }
    }

    #[test]
    fn two_beats_a_second_pass_untouched() {
        assert!(
            guarded(30)
                .iter()
                .enumerate()
                .all(|(index, &value)| value == f32::from(index % 30 < 15))
        );
    }
}
