//! What scenes get of the beat, the drums, the scaled bands and the song's shape.

use bevy::math::Vec4;
use tonescope_dsp::{
    BeatState, Frame,
    math::ease,
    readings::{Requests, hits::Hits, scaled_bands::ScaledBands, song_shape::SongShape},
};
use tonescope_engine::ShowState;

use super::{canvas::MasterControls, envelopes::WRAP, material::SoundUniform};

/// The pulse falls by a factor of e in this share of a beat.
const PULSE_BEATS: f32 = 0.2;
/// The share of its way that the surge does by the pulse. The rest is even.
const SURGE_SHARE: f32 = 0.8;
/// What a breakdown takes off both.
const BREAKDOWN_CALM: f32 = 0.7;
/// A controller's fader has no exact middle.
const OWN_SPEED_WITHIN: f32 = 0.02;
/// With no tempo, the surge goes at this many beats a second, and faster at each kick.
const IDLE_RATE: f32 = 0.4;
const KICK_RATE: f32 = 4.0;
const SILENCE_FALL_S: f32 = 0.4;

/// What has to be measured for them.
pub const MUSIC_READINGS: Requests = Requests {
    hits: Some(()),
    scaled_bands: Some(()),
    song_shape: Some(()),
    ..Requests::NONE
};

#[derive(Default)]
pub struct MusicEnvelopes {
    hits: Hits,
    scaled: ScaledBands,
    shape: SongShape,
    /// 0 in silence, through which the beat clock may go on.
    presence: f32,
    reactivity: f32,
    pulse: f32,
    phase: f32,
    surge: f64,
}

/// How far through its beat the surge is.
fn surged(phase: f32, share: f32) -> f32 {
    let by_pulse = (1.0 - (-phase / PULSE_BEATS).exp()) / (1.0 - (-1.0 / PULSE_BEATS).exp());
    phase + (by_pulse - phase) * share
}

impl MusicEnvelopes {
    /// A hit or a drop within a slow frame is kept at its height.
    pub fn hear(&mut self, hops: &[Frame], is_stale: bool, step_s: f32) {
        self.presence *= 1.0 - ease(step_s, SILENCE_FALL_S);
        if is_stale || !hops.is_empty() {
            self.hits = Hits::default();
            self.scaled = ScaledBands::default();
            self.shape = SongShape::default();
        }
        for hop in hops {
            self.presence = self
                .presence
                .max(f32::from(hop.level_dbfs > ShowState::SILENCE_DBFS));
            let hits = hop.readings.hits.unwrap_or_default();
            self.hits = Hits {
                kick: self.hits.kick.max(hits.kick),
                snare: self.hits.snare.max(hits.snare),
                hat: self.hits.hat.max(hits.hat),
            };
            self.scaled = hop.readings.scaled_bands.unwrap_or_default();
            let shape = hop.readings.song_shape.unwrap_or_default();
            self.shape = SongShape {
                drop: self.shape.drop.max(shape.drop),
                ..shape
            };
        }
    }

    /// With `calm`, nothing jumps.
    pub fn advance(&mut self, beat: BeatState, master: MasterControls, step_s: f32, calm: bool) {
        self.reactivity = if calm { 0.0 } else { master.reactivity };
        let strength =
            self.reactivity * self.presence * (1.0 - BREAKDOWN_CALM * self.shape.breakdown);
        let before = std::mem::replace(&mut self.phase, beat.phase);
        let moved = match beat.bpm {
            Some(bpm) => {
                self.pulse = strength * (-beat.phase / PULSE_BEATS).exp();
                let share = SURGE_SHARE * strength.min(1.0 / SURGE_SHARE);
                // A correction of the phase is no motion.
                let is_jump =
                    (beat.phase - before).rem_euclid(1.0) > 0.1 + 2.0 * step_s * bpm as f32 / 60.0;
                let moved = (surged(beat.phase, share) - surged(before, share)).rem_euclid(1.0);
                // At its own speed it catches up, or waits, until it is a whole number on the beat.
                let behind =
                    (surged(before, share) - self.surge.fract() as f32 + 0.5).rem_euclid(1.0) - 0.5;
                let pace = match (master.speed - 1.0).abs() < OWN_SPEED_WITHIN {
                    true => 1.0 + behind * (1.0 - self.shape.breakdown),
                    false => 1.0,
                };
                if is_jump {
                    0.0
                } else {
                    moved * pace * (1.0 - 0.5 * self.shape.breakdown)
                }
            }
            None => {
                self.pulse = strength * self.hits.kick;
                step_s * (IDLE_RATE + KICK_RATE * self.pulse)
            }
        };
        self.surge = (self.surge + f64::from(moved * master.speed)) % WRAP;
    }

    pub fn add_to(&self, sound: SoundUniform) -> SoundUniform {
        let scaled = |values: &[f32]| {
            let steady = Vec4::splat(0.5 * self.presence);
            steady
                .lerp(Vec4::from_slice(values), self.reactivity)
                .clamp(Vec4::ZERO, Vec4::ONE)
        };
        SoundUniform {
            pulse: self.pulse,
            surge: self.surge as f32,
            kick: self.reactivity * self.hits.kick,
            snare: self.reactivity * self.hits.snare,
            hat: self.reactivity * self.hits.hat,
            breakdown: self.shape.breakdown,
            build: self.shape.build,
            drop: self.reactivity.min(1.0) * self.shape.drop,
            scaled: scaled(&self.scaled.zones),
            scaled_bands: std::array::from_fn(|index| scaled(&self.scaled.spectrum[4 * index..])),
            ..sound
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The surge after each tenth of two beats, and the highest pulse.
    fn two_beats(reactivity: f32, speed: f32, calm: bool) -> (Vec<f32>, f32) {
        let mut music = MusicEnvelopes {
            presence: 1.0,
            ..MusicEnvelopes::default()
        };
        let master = MasterControls {
            reactivity,
            speed,
            hue_turns: 0.0,
        };
        let mut beat = BeatState::default();
        beat.bpm = Some(120.0);
        let mut most = 0f32;
        let tenth = |count: u8| {
            beat.phase = f32::from(count % 10) / 10.0;
            music.advance(beat, master, 0.05, calm);
            most = most.max(music.pulse);
            music.surge as f32
        };
        ((1..=20).map(tenth).collect(), most)
    }

    #[test]
    fn the_surge_comes_to_be_whole_on_the_beat() {
        let master = MasterControls {
            reactivity: 1.0,
            speed: 1.0,
            hue_turns: 0.0,
        };
        for surge in [0.3, 0.7] {
            let mut music = MusicEnvelopes {
                presence: 1.0,
                surge,
                ..MusicEnvelopes::default()
            };
            let mut beat = BeatState::default();
            beat.bpm = Some(120.0);
            for tenths in 1..=60u8 {
                beat.phase = f32::from(tenths % 10) / 10.0;
                music.advance(beat, master, 0.05, false);
            }
            assert!(
                (music.surge - music.surge.round()).abs() < 0.01,
                "{}",
                music.surge
            );
        }
    }

    #[test]
    fn the_surge_counts_beats_and_does_half_of_each_in_its_first_fifth() {
        for (reactivity, speed, calm, early, whole, pulse) in [
            (1.0, 1.0, false, 0.55, 2.0, 1.0),
            (1.0, 2.0, false, 1.1, 4.0, 1.0),
            (0.0, 1.0, false, 0.2, 2.0, 0.0),
            (2.0, 1.0, true, 0.2, 2.0, 0.0),
        ] {
            let (surges, most) = two_beats(reactivity, speed, calm);
            assert!(
                (surges[1] - early).abs() < 0.01 && (surges[19] - whole).abs() < 1e-3,
                "{surges:?}"
            );
            assert_eq!(most, pulse);
        }
    }
}
