//! What is done to music for the listener alone, and never reaches the analyser: levelling by
//! ReplayGain, and a click on each beat.

use std::sync::Arc;

use tonescope_dsp::{math::ease, synth::click_sound, tempo::BeatMap};

use super::{decode_buffer::DecodeBuffer, rendering::Rendering};

/// Short enough for a loud track's first beat to be at its own level.
const GAIN_EASE_S: f32 = 0.002;
/// The music is turned down by this under the click, which a loud master would otherwise hide.
const MUSIC_UNDER_CLICK: f32 = 0.5;

/// The default leaves the music as it is.
#[derive(Clone, Default)]
pub struct MonitorSettings {
    /// Each track is played at the level that its tags ask for.
    pub replay_gain: bool,
    /// The beats of the track that is being heard, if they are to click.
    pub clicked_beats: Option<Arc<BeatMap>>,
}

pub(super) struct MonitorMix {
    rate_hz: f64,
    /// None before the first frame.
    gain: Option<f32>,
    /// The downbeat's, and the other beats'.
    clicks: [Vec<f32>; 2],
    /// Which of them is sounding, and how far it has got.
    sounding: Option<(usize, usize)>,
    /// The latest beat that has clicked, and how far the track had got on the frame before.
    clicked_beat: Option<i64>,
    previous_s: f64,
}

impl MonitorMix {
    pub fn new(rate_hz: u32) -> Self {
        Self {
            rate_hz: rate_hz.into(),
            gain: None,
            clicks: [true, false].map(|is_accented| click_sound(is_accented, rate_hz)),
            sounding: None,
            clicked_beat: None,
            previous_s: 0.0,
        }
    }

    /// `frames` are the output from `first_frame` on.
    pub fn apply(
        &mut self,
        frames: &mut [[f32; 2]],
        first_frame: usize,
        rendering: &Rendering,
        buffer: &DecodeBuffer,
        settings: &MonitorSettings,
    ) {
        let is_wanted = settings.replay_gain || settings.clicked_beats.is_some();
        if !is_wanted && *self.gain.get_or_insert(1.0) == 1.0 {
            return;
        }
        let share = ease(self.rate_hz.recip() as f32, GAIN_EASE_S);
        for (output_frame, frame) in (first_frame..).zip(frames) {
            let Some(unheard) = rendering.unheard_before(output_frame) else {
                continue;
            };
            let (decoder, position_frames) = buffer.place_after(unheard);
            let beats = settings.clicked_beats.as_deref();
            let mut wanted = decoder
                .replay_gain
                .filter(|_| settings.replay_gain)
                .unwrap_or(1.0);
            if beats.is_some() {
                wanted *= MUSIC_UNDER_CLICK;
            }
            let gain = self.gain.get_or_insert(wanted);
            let eased = *gain + (wanted - *gain) * share;
            *gain = if eased == *gain { wanted } else { eased };
            let gain = *gain;
            if let Some(beats) = beats.filter(|_| std::ptr::eq(decoder, &buffer.current)) {
                self.follow(beats, position_frames as f64 / self.rate_hz);
            }
            let click = self.next_click_sample();
            *frame = frame.map(|sample| gain * sample + click);
        }
    }

    fn follow(&mut self, beats: &BeatMap, time_s: f64) {
        /// A run or a loop that starts this soon after a beat still clicks for it.
        const LATEST_S: f64 = 0.002;
        if time_s < std::mem::replace(&mut self.previous_s, time_s) - LATEST_S {
            self.clicked_beat = None;
        }
        let beat = beats.beats_at(time_s).floor();
        let is_due = time_s - beats.time_s(beat) < LATEST_S;
        if is_due && self.clicked_beat.replace(beat as i64) != Some(beat as i64) {
            let is_downbeat = beats
                .place(beat as i64)
                .is_some_and(|place| place.beat == 1);
            self.sounding = Some((usize::from(!is_downbeat), 0));
        }
    }

    fn next_click_sample(&mut self) -> f32 {
        let Some((click, place)) = self.sounding else {
            return 0.0;
        };
        let sample = self.clicks[click].get(place).copied();
        self.sounding = sample.map(|_| (click, place + 1));
        sample.unwrap_or(0.0)
    }
}
