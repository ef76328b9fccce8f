//! What the pixels show in each mode.

use tonescope_dsp::{BeatState, Frame, math::ease};
use tonescope_runtime::clock::Instant;

use super::{GAMMA, output::LightMode};
use crate::show_state::{Light, Show, ShowState};

/// A beat is foreseen only from a frame as fresh as this, so that a pause brings no last pulse.
const FORESIGHT_S: f32 = 0.06;
/// The beat clock coasts through a silence, and pulses stop after this much of one.
const SILENT_AFTER_S: f32 = 2.0;
const SPECTRUM_FALL_S: f32 = 0.18;
const PULSE_FALL_S: f32 = 0.12;
/// Under the shortest half beat, and over what a foreseen beat can be early by.
const LEAST_PULSE_GAP_S: f32 = 0.15;

pub struct Pattern {
    mode: LightMode,
    /// For each pixel: the tallest since the last tick, and as it is shown.
    heard_heights: Vec<f32>,
    heights: Vec<f32>,
    beat: BeatState,
    hop_s: f32,
    heard_at: Option<Instant>,
    silent_s: f32,
    /// A beat, or with no tempo a kick, has come since the last tick.
    has_struck: bool,
    since_pulse_s: f32,
    /// The colour moves on with each bar.
    pulse_hue: f32,
}

/// `place` is from 0 to 1.
fn palette_colour(palette: &[Light; 5], place: f32) -> Light {
    let position = place * 4.0;
    let index = (position as usize).min(3);
    let share = position - index as f32;
    [0, 1, 2].map(|part| (1.0 - share) * palette[index][part] + share * palette[index + 1][part])
}

impl Pattern {
    pub fn new(mode: LightMode, pixels: usize) -> Self {
        Self {
            mode,
            heard_heights: vec![0.0; pixels],
            heights: vec![0.0; pixels],
            beat: BeatState::default(),
            hop_s: 0.0,
            heard_at: None,
            silent_s: 0.0,
            has_struck: false,
            since_pulse_s: f32::INFINITY,
            pulse_hue: 0.0,
        }
    }

    pub fn hear(&mut self, frames: &[Frame], now: Instant) {
        self.heard_at = Some(now);
        let pixels = self.heights.len();
        for frame in frames {
            self.beat = frame.beat;
            self.hop_s = frame.hop_s;
            self.silent_s = if frame.level_dbfs < ShowState::SILENCE_DBFS {
                self.silent_s + frame.hop_s
            } else {
                0.0
            };
            let has_kick = frame.readings.hits.is_some_and(|hits| hits.kick == 1.0);
            self.has_struck |= frame.beat.on_beat || (frame.beat.bpm.is_none() && has_kick);
            let bands = frame.heights.len();
            for (pixel, tallest) in self.heard_heights.iter_mut().enumerate() {
                let own =
                    &frame.heights[pixel * bands / pixels..((pixel + 1) * bands).div_ceil(pixels)];
                *tallest = own.iter().copied().fold(*tallest, f32::max);
            }
        }
    }

    pub fn paint(&mut self, show: &Show, now: Instant, step_s: f32) -> Vec<Light> {
        let age_s = self.heard_at.map_or(f32::INFINITY, |at| {
            now.saturating_duration_since(at).as_secs_f32()
        });
        let pixels = self.heights.len();
        let palette = &show.state.palette;
        let lit = |hue: f32, strength: f32| {
            palette_colour(palette, hue).map(|part| part * strength.powf(GAMMA))
        };
        match self.mode {
            LightMode::Spectrum => {
                self.follow_spectrum(step_s);
                let pixel = |(index, &height): (usize, &f32)| {
                    lit((index as f32 + 0.5) / pixels as f32, height)
                };
                self.heights.iter().enumerate().map(pixel).collect()
            }
            LightMode::Pulse => {
                self.follow_beat(age_s, step_s);
                vec![
                    lit(
                        self.pulse_hue,
                        (-self.since_pulse_s / (GAMMA * PULSE_FALL_S)).exp()
                    );
                    pixels
                ]
            }
            LightMode::Picture => (0..pixels)
                .map(|pixel| show.colour_of_slice(pixel, pixels))
                .collect(),
        }
    }

    fn follow_spectrum(&mut self, step_s: f32) {
        let kept = 1.0 - ease(step_s, SPECTRUM_FALL_S);
        for (height, heard) in self.heights.iter_mut().zip(&mut self.heard_heights) {
            *height = std::mem::take(heard).max(*height * kept - 1e-4);
        }
    }

    /// The pulse goes in the tick nearest to the beat, which the beat clock tells before it comes.
    fn follow_beat(&mut self, age_s: f32, step_s: f32) {
        // The phase leads by half a hop already.
        let ahead_s = age_s + (step_s - self.hop_s) / 2.0;
        let comes_now = |bpm: f64| self.beat.phase + ahead_s * bpm as f32 / 60.0 >= 1.0;
        let is_foreseen = age_s < FORESIGHT_S && self.beat.bpm.is_some_and(comes_now);
        let is_due = std::mem::take(&mut self.has_struck) || is_foreseen;
        self.since_pulse_s += step_s;
        if is_due && self.since_pulse_s > LEAST_PULSE_GAP_S && self.silent_s < SILENT_AFTER_S {
            self.since_pulse_s = 0.0;
            let bars = match self.beat.bar {
                Some(place) => {
                    self.beat.bar_count
                        + u64::from(is_foreseen && place.beat == place.beats_per_bar)
                }
                None => (self.beat.count + u64::from(is_foreseen)) / 4,
            };
            self.pulse_hue = (2 * bars % 5) as f32 / 4.0;
        }
    }
}
