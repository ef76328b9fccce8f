//! Dynamic resolution scaling: how large the picture can be drawn while frames still come on time.

const SCALES: [f32; 4] = [1.0, 0.75, 0.55, 0.4];
/// A frame is late if it is this many of the monitor's periods long, and slower than 45 a second.
const LATE_PERIODS: f32 = 4.0 / 3.0;
const NEVER_LATE_S: f32 = 1.0 / 45.0;
/// One long stall, such as a shader being compiled, counts for no more than this.
const LONGEST_FRAME_S: f32 = 0.25;
const JUDGE_EVERY_S: f32 = 1.5;
const FIRST_PATIENCE_S: f32 = 15.0;
/// Frame times within this share of each other are the same.
const SAME_WITHIN: f32 = 0.1;

#[derive(Default)]
pub struct DynamicResolution {
    step: usize,
    judged_s: f32,
    frames: u32,
    late_frames: u32,
    on_time_s: f32,
    /// Each drop doubles the wait before a larger scale is tried, so that it does not hunt.
    drops: i32,
    /// The mean frame at full scale, when that was last late.
    full_scale_frame_s: f32,
    /// A period that no scale shortens, as with a capture card that claims more than it shows.
    imposed_period_s: f32,
}

impl DynamicResolution {
    /// `period_s` is the shortest that a frame can be.
    pub fn scale_after(&mut self, frame_s: f32, period_s: f32) -> f32 {
        let late_s = (LATE_PERIODS * period_s.max(self.imposed_period_s)).max(NEVER_LATE_S);
        let frame_s = frame_s.min(LONGEST_FRAME_S);
        self.judged_s += frame_s;
        self.frames += 1;
        self.late_frames += u32::from(frame_s > late_s);
        if self.judged_s >= JUDGE_EVERY_S {
            self.judge();
            self.judged_s = 0.0;
            self.frames = 0;
            self.late_frames = 0;
        }
        SCALES[self.step]
    }

    fn judge(&mut self) {
        let mean_s = self.judged_s / self.frames as f32;
        if mean_s < (1.0 - SAME_WITHIN) * self.imposed_period_s {
            self.imposed_period_s = 0.0;
        }
        if 3 * self.late_frames > self.frames {
            self.on_time_s = 0.0;
            return self.answer_lateness(mean_s);
        }
        self.on_time_s += self.judged_s;
        if self.on_time_s > FIRST_PATIENCE_S * 2f32.powi(self.drops.min(6) - 1) {
            self.step = self.step.saturating_sub(1);
            self.on_time_s = 0.0;
        }
    }

    fn answer_lateness(&mut self, mean_s: f32) {
        if self.step == 0 {
            self.full_scale_frame_s = mean_s;
        }
        if self.step + 1 < SCALES.len() {
            self.step += 1;
            self.drops += 1;
        } else if (mean_s / self.full_scale_frame_s - 1.0).abs() < SAME_WITHIN {
            self.imposed_period_s = mean_s;
            self.step = 0;
            self.drops = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scale after `length_s` on a monitor that claims `rate_hz`, where frames take `cost_s` of the scale.
    fn run(
        resolution: &mut DynamicResolution,
        length_s: f32,
        rate_hz: f32,
        cost_s: fn(f32) -> f32,
    ) -> f32 {
        let mut scale = SCALES[resolution.step];
        let mut time_s = 0.0;
        while time_s < length_s {
            time_s += cost_s(scale);
            scale = resolution.scale_after(cost_s(scale), rate_hz.recip());
        }
        scale
    }

    #[test]
    fn the_scale_drops_for_late_frames_but_not_for_one_stall_and_comes_back() {
        let resolution = &mut DynamicResolution::default();
        run(resolution, 1.0, 60.0, |_| 2.0);
        assert_eq!(run(resolution, 10.0, 60.0, |_| 0.02), 1.0);
        assert_eq!(
            run(resolution, 10.0, 60.0, |scale| 0.06 * scale * scale),
            0.55
        );
        assert_eq!(run(resolution, 120.0, 60.0, |_| 1.0 / 60.0), 1.0);
    }

    #[test]
    fn a_slow_projector_is_not_late_but_a_slow_picture_on_it_is() {
        for length_s in [2.0, 5.0, 60.0] {
            assert_eq!(
                run(&mut DynamicResolution::default(), length_s, 24.0, |_| 1.0
                    / 24.0),
                1.0
            );
        }
        let heavy = |scale: f32| if scale < 1.0 { 1.0 / 30.0 } else { 1.0 / 15.0 };
        assert_eq!(
            run(&mut DynamicResolution::default(), 10.0, 30.0, heavy),
            0.75
        );
    }

    #[test]
    fn a_smaller_picture_is_kept_only_if_it_is_faster() {
        assert_eq!(
            run(&mut DynamicResolution::default(), 60.0, 60.0, |_| 1.0
                / 30.0),
            1.0
        );
        assert_eq!(
            run(&mut DynamicResolution::default(), 60.0, 60.0, |scale| 0.1
                * scale),
            0.4
        );
    }
}
