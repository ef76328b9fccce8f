//! Detects a bare click track. The network takes a slow one for a dripping tap.

/// Clicks are regular when this many gaps in a row differ by less than this.
const REGULAR_GAPS: u32 = 2;
const TOLERANCE_FRAMES: f64 = 0.75;
/// A click is timed by the middle of its first frames, which is half a window after it.
const CLICK_FRAMES: u32 = 3;
/// From then until the network would have answered.
const ANSWER_FRAMES: f64 = 1.3;
const BEAT_WIDTH_FRAMES: f64 = 0.9;

#[derive(Default)]
pub struct ClickDetector {
    /// Frames since the last click, and between the last two.
    since_click: f64,
    gap: f64,
    regular_gaps: u32,
    /// The frames of the sound that is going on, their levels, and those times their ages.
    sounding: u32,
    level_sum: f64,
    age_sum: f64,
}

impl ClickDetector {
    /// Takes a frame's level, and whether it is part of a sound or lies between two.
    /// While the clicks are regular, gives the probability of a beat on that frame.
    pub fn push(&mut self, level: f32, sounding: bool) -> Option<f32> {
        self.since_click += 1.0;
        if sounding {
            self.sounding = self.sounding.saturating_add(1);
            self.age_sum += self.level_sum;
            self.level_sum += f64::from(level);
        } else {
            self.sounding = 0;
            self.level_sum = 0.0;
            self.age_sum = 0.0;
        }
        if self.sounding == CLICK_FRAMES {
            let age = self.age_sum / self.level_sum;
            let gap = self.since_click - age;
            let regular = (gap - self.gap).abs() < TOLERANCE_FRAMES;
            self.regular_gaps = if regular { self.regular_gaps + 1 } else { 0 };
            self.gap = gap;
            self.since_click = age;
        }
        let due = self.since_click < self.gap + f64::from(CLICK_FRAMES);
        (due && self.regular_gaps >= REGULAR_GAPS).then(|| {
            let beats = (self.since_click - ANSWER_FRAMES) / self.gap;
            let off_frames = crate::math::wrap_turns(beats) * self.gap;
            (-0.5 * (off_frames / BEAT_WIDTH_FRAMES).powi(2))
                .max(-20.0)
                .exp() as f32
        })
    }
}
