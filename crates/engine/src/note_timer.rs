//! Sets the notes in a live input against the metronome's clicks.

use tonescope_audio::{play::Click, seconds_between, shifted};
use tonescope_dsp::{Frame, synth::offset_from_click_s};
use tonescope_runtime::clock::Instant;

/// Two devices' clocks differ by less than this share.
const MOST_DRIFT: f64 = 0.001;
/// A block that is later than this follows lost sound.
const DROPOUT_S: f64 = 0.05;

#[derive(Default)]
pub struct NoteTimer {
    /// The latest time in the frames, and when it was captured.
    anchor: Option<(f64, Instant)>,
}

impl NoteTimer {
    /// Notes when the sound at `time_s` seems to have been captured. A callback may come late and never
    /// early, so the earliest such time is the true one.
    pub fn stamp(&mut self, time_s: f64, captured_at: Instant) {
        let expected = self
            .anchor
            .map(|(anchor_s, at)| shifted(at, (time_s - anchor_s) * (1.0 + MOST_DRIFT)))
            .filter(|&expected| (0.0..DROPOUT_S).contains(&seconds_between(expected, captured_at)));
        self.anchor = Some((time_s, expected.unwrap_or(captured_at)));
    }

    /// When the sound that has `time_s` in the frames was captured.
    pub fn captured_at(&self, time_s: f64) -> Option<Instant> {
        self.anchor
            .map(|(anchor_s, at)| shifted(at, time_s - anchor_s))
    }

    /// How late the note that begins in `frame` is, if one does.
    pub fn offset_s(&self, frame: &Frame, click: Click, delay_s: f64) -> Option<f64> {
        let began_at = self.captured_at(frame.time_s - frame.readings.onset?.age_s)?;
        let since_click_s = seconds_between(click.heard_at, began_at) - delay_s;
        Some(offset_from_click_s(since_click_s, click.strike.interval_s))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn late_callbacks_move_no_note_but_a_dropout_does() {
        let start = Instant::now();
        let mut timer = NoteTimer::default();
        let mut error_after = |time_s: f64, late_s: f64| {
            timer.stamp(time_s, shifted(start, time_s + late_s));
            seconds_between(start, timer.captured_at(time_s).unwrap()) - time_s
        };
        for block in 0..500 {
            let late_s = f64::from(block % 7) * 0.003;
            assert!(error_after(f64::from(block) * 0.01, late_s).abs() < 1e-4);
        }
        assert!((error_after(5.0, 0.2) - 0.2).abs() < 1e-6);
    }
}
