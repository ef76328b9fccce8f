//! Envelope followers on the level, the bands and the beat, for scenes and for the beat lift.

use bevy::math::Vec4;
use tonescope_dsp::{BeatState, PitchReading, math::ease, spectrum::zone_levels};

use super::{canvas::MasterControls, flash_guard::FlashGuard, material::SoundUniform};

/// Clocks wrap here, where single precision still resolves a quarter of a millisecond.
pub(super) const WRAP: f64 = 3600.0;
/// Hits and beat lifts are at least this far apart, which is under three a second.
const MIN_GAP_S: f32 = 0.35;
const HIT_FALL_S: f32 = 0.16;
/// A level this far over its recent mean is a hit.
const HIT_RISE: f32 = 0.09;
const BEAT_LIFT: f32 = 0.08;

#[derive(Default)]
pub struct AudioEnvelopes {
    pub master: MasterControls,
    time_s: f64,
    clocks: [f64; 4],
    levels: [f32; 4],
    means: [f32; 4],
    guards: [FlashGuard; 4],
    /// Bass, mids, treble, all, and last the beat.
    hits: [f32; 5],
    rests_s: [f32; 5],
    beat: BeatState,
    pitch: Option<PitchReading>,
}

impl AudioEnvelopes {
    pub fn advance(
        &mut self,
        heights: &[f32],
        beat: BeatState,
        pitch: Option<PitchReading>,
        step_s: f32,
        calm: bool,
    ) {
        self.beat = beat;
        self.pitch = pitch;
        let scene_step_s = step_s * self.master.speed;
        self.time_s = (self.time_s + f64::from(scene_step_s)) % WRAP;
        let [bass, mids, treble] = zone_levels(heights);
        let mut struck = [beat.on_beat; 5];
        for (zone, mut level) in [bass, mids, treble, (bass + mids + treble) / 3.0]
            .into_iter()
            .enumerate()
        {
            struck[zone] = level > self.means[zone] + HIT_RISE;
            self.means[zone] += (level - self.means[zone]) * ease(step_s, 0.3);
            self.guards[zone].limit(std::slice::from_mut(&mut level), step_s);
            self.levels[zone] = if calm { self.means[zone] } else { level };
            self.clocks[zone] = (self.clocks[zone]
                + f64::from(scene_step_s * (0.15 + 1.7 * self.levels[zone])))
                % WRAP;
        }
        for ((hit, rest_s), struck) in self.hits.iter_mut().zip(&mut self.rests_s).zip(struck) {
            *hit = (*hit * (1.0 - ease(step_s, HIT_FALL_S)) - 1e-6).max(0.0);
            *rest_s = (*rest_s - step_s).max(0.0);
            if struck && !calm && *rest_s == 0.0 {
                *hit = 1.0;
                *rest_s = MIN_GAP_S;
            }
        }
    }

    pub fn brightness(&self) -> f32 {
        1.0 + BEAT_LIFT * self.master.reactivity * self.hits[4]
    }

    pub fn uniform(&self) -> SoundUniform {
        let (bar_beat, beats_per_bar, bar_count) = match self.beat.bar {
            Some(place) => (place.beat, place.beats_per_bar, self.beat.bar_count),
            None => ((self.beat.count % 4) as u8 + 1, 4, self.beat.count / 4),
        };
        SoundUniform {
            bar_phase: (f32::from(bar_beat - 1) + self.beat.phase) / f32::from(beats_per_bar),
            bar_beat: bar_beat.into(),
            beats_per_bar: beats_per_bar.into(),
            bar_count: (bar_count % WRAP as u64) as f32,
            time: self.time_s as f32,
            bpm: self.beat.bpm.unwrap_or(0.0) as f32,
            level: self.levels.into(),
            hit: Vec4::from_slice(&self.hits),
            clock: self.clocks.map(|clock| clock as f32).into(),
            beat_phase: self.beat.phase,
            beat_count: (self.beat.count % WRAP as u64) as f32,
            pitch_hz: self.pitch.map_or(0.0, |pitch| pitch.hz as f32),
            pitch_confidence: self.pitch.map_or(0.0, |pitch| pitch.confidence),
            ..SoundUniform::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shader_time_is_as_smooth_after_24_hours() {
        let mut envelopes = AudioEnvelopes::default();
        let mut advance = |step_s| {
            envelopes.advance(&[0.5; 16], BeatState::default(), None, step_s, false);
            (envelopes.uniform().time, envelopes.uniform().clock.w)
        };
        (0..24 * 360 - 1).for_each(|_| _ = advance(10.0));
        let frames: Vec<_> = (0..1200).map(|_| advance(1.0 / 60.0)).collect();
        for pair in frames.windows(2) {
            for step in [pair[1].0 - pair[0].0, pair[1].1 - pair[0].1] {
                assert!(
                    (step.rem_euclid(WRAP as f32) - 1.0 / 60.0).abs() < 0.0005,
                    "{pair:?}"
                );
            }
        }
    }

    #[test]
    fn reduce_motion_removes_hits_and_the_beat_lift() {
        let mut beat = BeatState::default();
        beat.on_beat = true;
        for (calm, expected) in [(false, (1.0, 1.08)), (true, (0.0, 1.0))] {
            let mut envelopes = AudioEnvelopes::default();
            envelopes.advance(&[1.0; 16], beat, None, 0.02, calm);
            assert_eq!(
                (envelopes.uniform().hit.x, envelopes.brightness()),
                expected
            );
        }
    }
}
