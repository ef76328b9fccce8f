//! How early or late the latest notes were, and the calibration that takes the devices' delay out of that.

use std::collections::VecDeque;

use bevy_egui::egui::{Color32, Painter, Rect, Stroke, lerp, pos2};
use tonescope_dsp::synth::{ClickPattern, Drill};
use tonescope_engine::Plan;

use crate::widgets::theme;

const KEPT_NOTES: usize = 32;
/// The scale reaches this far each way.
pub const SCALE_MS: f64 = 80.0;
const ON_TIME_MS: f64 = 12.0;
const NEAR_MS: f64 = 35.0;

/// Pips this slow tell any delay within 400 ms of the middle one.
const PIP_BPM: f64 = 75.0;
const MIDDLE_DELAY_S: f64 = 0.3;
/// Time for the streams to open, and for eight pips.
const CALIBRATION_S: f64 = 7.5;
/// So many pips must lie this near to their median.
const FEWEST_PIPS: usize = 5;
const AGREEMENT_S: f64 = 0.03;

/// Early is negative.
#[derive(Default)]
pub struct Timing {
    offsets_ms: VecDeque<f64>,
}

impl Timing {
    pub fn push(&mut self, offset_s: f64) {
        self.offsets_ms.push_front(1000.0 * offset_s);
        self.offsets_ms.truncate(KEPT_NOTES);
    }

    pub fn latest_ms(&self) -> Option<f64> {
        self.offsets_ms.front().copied()
    }

    /// Like `Mean 8 ms early · spread 11 ms`. The spread is the standard deviation.
    pub fn summary(&self) -> Option<String> {
        let count = Some(self.offsets_ms.len() as f64).filter(|&count| count >= 2.0)?;
        let mean_ms = self.offsets_ms.iter().sum::<f64>() / count;
        let squares: f64 = self
            .offsets_ms
            .iter()
            .map(|ms| (ms - mean_ms).powi(2))
            .sum();
        let spread_ms = (squares / (count - 1.0)).sqrt();
        Some(format!(
            "Mean {} · spread {spread_ms:.0} ms",
            in_words(mean_ms)
        ))
    }

    /// A dot for each note, early to the left. The newest is at the top, and the others sink and fade.
    pub fn paint(&self, painter: &Painter, rect: Rect, radius_pt: f32) {
        painter.vline(
            rect.center().x,
            rect.y_range(),
            Stroke::new(1.0, theme::FAINT),
        );
        let room = rect.shrink(radius_pt);
        for (index, &offset_ms) in self.offsets_ms.iter().enumerate().rev() {
            let age = index as f32 / KEPT_NOTES as f32;
            let across = (0.5 + 0.5 * offset_ms / SCALE_MS).clamp(0.0, 1.0) as f32;
            let at = pos2(lerp(room.x_range(), across), lerp(room.y_range(), age));
            let radius_pt = if index == 0 {
                radius_pt
            } else {
                radius_pt / 2.0
            };
            painter.circle_filled(
                at,
                radius_pt,
                colour(offset_ms).gamma_multiply(1.0 - 0.8 * age),
            );
        }
    }
}

pub fn in_words(offset_ms: f64) -> String {
    match offset_ms.round() {
        0.0 => "0 ms".into(),
        whole @ ..0.0 => format!("{} ms early", -whole),
        whole => format!("{whole} ms late"),
    }
}

pub fn colour(offset_ms: f64) -> Color32 {
    match offset_ms.abs() {
        ..=ON_TIME_MS => theme::IN_TUNE,
        ..=NEAR_MS => theme::NEAR,
        _ => theme::OFF,
    }
}

/// Pips go out, and are timed as they come back through the input.
pub struct Calibration {
    end_s: f64,
    delays_s: Vec<f64>,
}

impl Calibration {
    pub fn starting_at(now_s: f64) -> Self {
        Self {
            end_s: now_s + CALIBRATION_S,
            delays_s: Vec::new(),
        }
    }

    pub fn plan(plan: &mut Plan) {
        plan.click = Some(ClickPattern {
            bpm: PIP_BPM,
            beats: 1,
            accents: 0,
            subdivision: 1,
        });
        plan.drill = Drill {
            pips: true,
            ..Drill::default()
        };
        plan.click_delay_s = MIDDLE_DELAY_S;
    }

    pub fn push(&mut self, offset_s: f64) {
        self.delays_s.push(MIDDLE_DELAY_S + offset_s);
    }

    pub fn is_over(&self, now_s: f64) -> bool {
        now_s >= self.end_s
    }

    /// None if too few came back, or they were lost among other sounds.
    pub fn delay_ms(mut self) -> Option<f64> {
        self.delays_s.sort_by(f64::total_cmp);
        let median_s = *self.delays_s.get(self.delays_s.len() / 2)?;
        let agreeing = self
            .delays_s
            .iter()
            .filter(|delay_s| (*delay_s - median_s).abs() < AGREEMENT_S);
        let is_steady = agreeing.count() >= FEWEST_PIPS.max(self.delays_s.len() / 2);
        // Adding zero turns -0 into 0.
        is_steady.then(|| (1000.0 * median_s).round() + 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_summary_has_the_mean_and_the_standard_deviation_of_the_latest_notes() {
        let mut timing = Timing::default();
        timing.push(0.2);
        assert_eq!(timing.summary(), None);
        (0..KEPT_NOTES).for_each(|note| timing.push([-0.018, 0.002][note % 2]));
        assert_eq!(timing.summary().unwrap(), "Mean 8 ms early · spread 10 ms");
    }

    #[test]
    fn a_calibration_outvotes_a_cough_but_not_a_crowd() {
        let delay_ms = |delays_s: &[f64]| {
            let mut calibration = Calibration::starting_at(0.0);
            delays_s
                .iter()
                .for_each(|delay_s| calibration.push(delay_s - MIDDLE_DELAY_S));
            calibration.delay_ms()
        };
        assert_eq!(
            delay_ms(&[0.18, 0.181, 0.6, 0.179, 0.18, -0.05, 0.18]),
            Some(180.0)
        );
        assert_eq!(delay_ms(&[0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]), None);
        assert_eq!(delay_ms(&[]), None);
    }
}
