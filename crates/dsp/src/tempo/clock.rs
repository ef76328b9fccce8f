//! The beat clock: it runs ahead on its own, and measurements only steer it.

use super::BarPosition;
use crate::math::{ease, wrap_turns};

/// Small phase errors are worked off over about this long, so that the beat never stutters.
const STEER_S: f32 = 0.25;

/// Where the music is in its beat.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BeatState {
    /// None while there is no steady beat.
    pub bpm: Option<f64>,
    /// In 0..1.
    pub confidence: f32,
    /// 0 on the beat, rising to 1 at the next.
    pub phase: f32,
    /// Beats so far.
    pub count: u64,
    /// Whether a beat falls on this hop.
    pub on_beat: bool,
    /// The latest beat's place in its bar. None until the bars are known.
    pub bar: Option<BarPosition>,
    /// Downbeats so far.
    pub bar_count: u64,
}

impl BeatState {
    /// Whether the first beat of a bar falls on this hop.
    pub fn on_downbeat(&self) -> bool {
        self.on_beat && self.bar.is_some_and(|place| place.beat == 1)
    }
}

/// Where the clock should be.
#[derive(Clone, Copy)]
pub(super) struct BeatPosition {
    pub bpm: f64,
    /// From a downbeat, where the bars are known.
    pub beats: f64,
    pub beats_per_bar: Option<u8>,
}

#[derive(Default)]
pub(super) struct BeatClock {
    phase: f64,
    count: u64,
    bar_count: u64,
    /// Beats since the last one that was announced.
    since_beat: f64,
    running: bool,
}

impl BeatClock {
    /// Moves on by one hop toward `wanted`. None stops the clock.
    pub fn tick(&mut self, wanted: Option<BeatPosition>, confidence: f32, hop_s: f64) -> BeatState {
        let Some(BeatPosition {
            bpm,
            beats,
            beats_per_bar,
        }) = wanted
        else {
            self.running = false;
            return BeatState {
                confidence,
                count: self.count,
                bar_count: self.bar_count,
                ..BeatState::default()
            };
        };
        let step = bpm / 60.0 * hop_s;
        // A beat is announced on the hop whose end is nearest to it.
        let ahead = beats + step / 2.0;
        let error = wrap_turns(ahead - self.phase - step);
        if !self.running {
            self.since_beat = 1.0;
        }
        if !self.running || error.abs() > 0.2 {
            self.phase = (ahead - step).rem_euclid(1.0);
        } else {
            self.phase += (error * f64::from(ease(hop_s as f32, STEER_S))).max(-0.5 * step);
        }
        self.running = true;
        self.phase += step;
        self.since_beat += step;
        let on_beat = self.phase >= 1.0 && self.since_beat > 0.45;
        self.phase = self.phase.rem_euclid(1.0);
        if on_beat {
            self.count += 1;
            self.since_beat = 0.0;
        }
        let latest_beat = (ahead - self.phase).round() as i64;
        let mut state = BeatState {
            bpm: Some(bpm),
            confidence,
            phase: self.phase as f32,
            count: self.count,
            on_beat,
            bar: beats_per_bar.map(|length| BarPosition::after_one(latest_beat, length)),
            bar_count: self.bar_count,
        };
        state.bar_count += u64::from(state.on_downbeat());
        self.bar_count = state.bar_count;
        state
    }
}
