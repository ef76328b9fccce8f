//! The metronome's sound. Each click starts on the sample nearest to its time, however long it runs.

use std::ops::RangeInclusive;

use super::{drill::Drill, svf::Svf};
use crate::signals::Noise;

/// The tempi that the metronome keeps.
pub const CLICK_BPM: RangeInclusive<f64> = 20.0..=400.0;
/// The most beats in a bar.
pub const MAX_CLICK_BEATS: u8 = 16;
/// The most clicks in a beat.
pub const MAX_SUBDIVISION: u8 = 6;
/// A click is a burst of noise this long, too short and too rough for the tuner to take for a note.
const LENGTH_S: f32 = 0.012;
const DECAY_S: f32 = 0.0016;
/// The (cutoff in Hz, peak) of an accent, a beat and a subdivision.
const SOUNDS: [(f32, f32); 3] = [(4200.0, 0.9), (2200.0, 0.55), (3000.0, 0.22)];
/// So steep that the onset detector, which listens below the click, hears none of it.
const HIGH_PASSES: usize = 3;
/// Low enough for that detector, and high enough for a phone's speaker.
const PIP_HZ: f32 = 480.0;
const PIP_PEAK: f32 = 0.7;
const PIP_DECAY_S: f32 = 0.04;
const PIP_LENGTH_S: f32 = 0.3;
const PIP: usize = SOUNDS.len();

/// What the metronome plays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClickPattern {
    /// Beats a minute.
    pub bpm: f64,
    /// Beats in a bar.
    pub beats: u8,
    /// A bit for each beat that is accented, the first beat lowest.
    pub accents: u16,
    /// Clicks in a beat.
    pub subdivision: u8,
}

impl ClickPattern {
    /// The bits for beats that are counted from 1.
    pub fn accents_of(beats: &[u8]) -> u16 {
        let known = beats
            .iter()
            .filter(|beat| (1..=MAX_CLICK_BEATS).contains(beat));
        known.fold(0, |bits, beat| bits | 1 << (beat - 1))
    }
}

/// A click that has just fallen due, in a silent bar too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strike {
    /// The beat of the bar that it belongs to, from 0.
    pub beat: u8,
    /// As the ramp has it.
    pub bpm: f64,
    /// Until the next.
    pub interval_s: f64,
    /// It is in a silent bar.
    pub is_silent: bool,
}

/// The metronome's click for a beat.
pub fn click_sound(is_accented: bool, rate_hz: u32) -> Vec<f32> {
    let (cutoff_hz, peak) = SOUNDS[usize::from(!is_accented)];
    burst(cutoff_hz, peak, rate_hz as f32)
}

/// Plays a [`ClickPattern`]. Nothing here allocates after `new`.
pub struct Metronome {
    rate_hz: f64,
    sounds: Vec<Vec<f32>>,
    /// With the tempo that the ramp has got to.
    pattern: Option<ClickPattern>,
    drill: Drill,
    /// The tempo that was asked for, and the bars that have begun since that or the drill was set.
    first_bpm: f64,
    bars: u32,
    strike: Option<Strike>,
    /// Clicks are timed from the last change of pace, so that no rounding adds up: the samples since
    /// then, the clicks since then, and how many samples after it the first was due.
    samples: u64,
    clicks: u64,
    first_sample: f64,
    /// Of the next click.
    beat: u8,
    part: u8,
    /// The sound that is playing, and how far it has got.
    playing: (usize, usize),
    latest_beat: Option<u8>,
}

impl Metronome {
    /// A silent one.
    pub fn new(rate_hz: u32) -> Self {
        let clicks = SOUNDS.map(|(cutoff_hz, peak)| burst(cutoff_hz, peak, rate_hz as f32));
        Self {
            rate_hz: rate_hz.into(),
            sounds: clicks.into_iter().chain([pip(rate_hz as f32)]).collect(),
            pattern: None,
            drill: Drill::default(),
            first_bpm: 0.0,
            bars: 0,
            strike: None,
            samples: 0,
            clicks: 0,
            first_sample: 0.0,
            beat: 0,
            part: 0,
            playing: (0, usize::MAX),
            latest_beat: None,
        }
    }

    /// Another drill starts with the next bar.
    pub fn set_drill(&mut self, drill: Drill) {
        if std::mem::replace(&mut self.drill, drill) != drill {
            self.bars = 0;
        }
    }

    /// Starts on the next sample, or changes without losing its place. None stops it.
    pub fn set(&mut self, mut pattern: Option<ClickPattern>) {
        if let Some(new) = &mut pattern {
            let first_bpm = std::mem::replace(&mut self.first_bpm, new.bpm);
            match self.pattern.filter(|_| first_bpm == new.bpm) {
                Some(old) => new.bpm = old.bpm,
                None => self.bars = 0,
            }
        }
        match (self.pattern, pattern) {
            (Some(old), Some(new)) if (old.bpm, old.subdivision) == (new.bpm, new.subdivision) => {}
            (Some(old), Some(new)) => {
                // What is left of this beat takes its share of the new one.
                let parts_left = (old.subdivision - self.part) % old.subdivision;
                let wait = (self.due_sample(old) - self.samples as f64) / self.click_samples(old);
                let beats_left = (wait + f64::from(parts_left)) / f64::from(old.subdivision);
                let clicks_left = beats_left.max(0.0) * f64::from(new.subdivision);
                let whole = (clicks_left as u8).min(new.subdivision - 1);
                if (parts_left == 0) != (whole == 0) {
                    let step = if whole == 0 { 1 } else { old.beats - 1 };
                    self.beat = (self.beat + step) % old.beats;
                }
                self.part = (new.subdivision - whole) % new.subdivision;
                self.restart((clicks_left - f64::from(whole)) * self.click_samples(new));
            }
            _ => {
                self.beat = 0;
                self.part = 0;
                self.latest_beat = None;
                self.restart(0.0);
            }
        }
        self.pattern = pattern;
    }

    /// The beat of the bar that last sounded, from 0.
    pub fn latest_beat(&self) -> Option<u8> {
        self.latest_beat
    }

    /// The click that fell due on the last sample, if one did.
    pub fn just_struck(&self) -> Option<Strike> {
        self.strike
    }

    fn restart(&mut self, first_sample: f64) {
        self.samples = 0;
        self.clicks = 0;
        self.first_sample = first_sample;
    }

    fn click_samples(&self, pattern: ClickPattern) -> f64 {
        60.0 * self.rate_hz / (pattern.bpm * f64::from(pattern.subdivision))
    }

    fn due_sample(&self, pattern: ClickPattern) -> f64 {
        self.first_sample + self.clicks as f64 * self.click_samples(pattern)
    }

    /// The next sample.
    pub fn sample(&mut self) -> f32 {
        self.strike = None;
        if let Some(pattern) = self.pattern {
            if self.samples as f64 + 0.5 > self.due_sample(pattern) {
                self.strike(pattern);
            }
            self.samples += 1;
        }
        let (sound, place) = &mut self.playing;
        let sample = self.sounds[*sound].get(*place).copied();
        *place = place.saturating_add(1);
        sample.unwrap_or(0.0)
    }

    fn begin_bar(&mut self, pattern: &mut ClickPattern) {
        let bpm = self.drill.bpm(self.first_bpm, self.bars);
        self.bars += 1;
        if bpm != pattern.bpm {
            self.restart(self.due_sample(*pattern) - self.samples as f64);
            pattern.bpm = bpm;
            self.pattern = Some(*pattern);
        }
    }

    fn strike(&mut self, mut pattern: ClickPattern) {
        if self.beat >= pattern.beats {
            self.beat = 0;
        }
        if self.beat == 0 && self.part == 0 {
            self.begin_bar(&mut pattern);
        }
        let sound = match self.part {
            _ if self.drill.pips => PIP,
            0 if pattern.accents >> self.beat & 1 == 1 => 0,
            0 => 1,
            _ => 2,
        };
        let is_silent = self.drill.is_silent(self.bars.saturating_sub(1));
        if !is_silent {
            self.playing = (sound, 0);
        }
        self.strike = Some(Strike {
            beat: self.beat,
            bpm: pattern.bpm,
            interval_s: self.click_samples(pattern) / self.rate_hz,
            is_silent,
        });
        self.latest_beat = Some(self.beat);
        self.clicks += 1;
        self.part = (self.part + 1) % pattern.subdivision;
        if self.part == 0 {
            self.beat = (self.beat + 1) % pattern.beats;
        }
    }
}

fn pip(rate_hz: f32) -> Vec<f32> {
    let sample = |index: usize| {
        let time_s = index as f32 / rate_hz;
        PIP_PEAK * (std::f32::consts::TAU * PIP_HZ * time_s).sin() * (-time_s / PIP_DECAY_S).exp()
    };
    (0..(PIP_LENGTH_S * rate_hz) as usize).map(sample).collect()
}

fn burst(cutoff_hz: f32, peak: f32, rate_hz: f32) -> Vec<f32> {
    let mut noise = Noise::new(5);
    let filter = |cutoff_hz| {
        let mut filter = Svf::default();
        filter.tune(cutoff_hz, rate_hz);
        filter
    };
    let mut high_passes = [filter((0.6 * cutoff_hz).min(0.3 * rate_hz)); HIGH_PASSES];
    let mut low_pass = filter((1.6 * cutoff_hz).min(0.45 * rate_hz));
    let mut samples: Vec<f32> = (0..(LENGTH_S * rate_hz) as usize)
        .map(|index| {
            let strike = if index == 0 { 3.0 } else { noise.sample() };
            let struck = strike * (-(index as f32) / (DECAY_S * rate_hz)).exp();
            let bright = high_passes
                .iter_mut()
                .fold(struck, |sample, filter| filter.process(sample).1);
            low_pass.process(bright).0
        })
        .collect();
    let highest = samples
        .iter()
        .fold(1e-9f32, |high, sample| high.max(sample.abs()));
    samples
        .iter_mut()
        .for_each(|sample| *sample *= peak / highest);
    samples
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::synth::{SilentBars, TempoRamp};

    const WALTZ: ClickPattern = ClickPattern {
        bpm: 137.3,
        beats: 3,
        accents: 1,
        subdivision: 2,
    };

    /// The sample at which each click starts, and its peak in hundredths.
    fn clicks(clicker: &mut Metronome, count: usize) -> Vec<(usize, u32)> {
        let sound: Vec<f32> = (0..count).map(|_| clicker.sample()).collect();
        let starts = (0..count).filter(|&at| sound[at] != 0.0 && (at == 0 || sound[at - 1] == 0.0));
        let peak = |at: usize| {
            sound[at..]
                .iter()
                .take(400)
                .fold(0f32, |high, x| high.max(x.abs()))
        };
        starts
            .map(|at| (at, (100.0 * peak(at)).round() as u32))
            .collect()
    }

    #[test]
    fn every_click_of_ten_minutes_is_on_its_nearest_sample_with_its_accent() {
        let mut clicker = Metronome::new(44_100);
        clicker.set(Some(WALTZ));
        let clicks = clicks(&mut clicker, 600 * 44_100 - 1);
        assert_eq!(clicks.len(), 2746);
        for (index, (at, peak)) in clicks.into_iter().enumerate() {
            let due = index as f64 * 30.0 * 44_100.0 / 137.3;
            assert!(
                (at as f64 - due).abs() <= 0.5,
                "click {index}: {at} for {due}"
            );
            assert_eq!(peak, [90, 22, 55, 22, 55, 22][index % 6]);
        }
    }

    #[test]
    fn a_change_of_pace_keeps_the_place_in_the_bar() {
        for (subdivision, expected) in [
            (1, vec![(36_000, 55), (84_000, 90)]),
            (
                4,
                vec![
                    (0, 22),
                    (12_000, 22),
                    (24_000, 22),
                    (36_000, 55),
                    (48_000, 22),
                ],
            ),
        ] {
            let mut clicker = Metronome::new(48_000);
            clicker.set(Some(ClickPattern {
                bpm: 120.0,
                ..WALTZ
            }));
            // A quarter of the way into the second beat.
            clicks(&mut clicker, 30_000);
            clicker.set(Some(ClickPattern {
                bpm: 60.0,
                subdivision,
                ..WALTZ
            }));
            assert_eq!(clicks(&mut clicker, 90_000)[..expected.len()], expected);
        }
    }

    #[test]
    fn a_ramp_steps_on_bar_lines_and_silent_bars_keep_the_count() {
        let pattern = ClickPattern {
            bpm: 120.0,
            beats: 2,
            accents: 1,
            subdivision: 1,
        };
        let mut metronome = Metronome::new(8000);
        metronome.set_drill(Drill {
            ramp: Some(TempoRamp {
                to_bpm: 200.0,
                step_bpm: 30.0,
                every_bars: 2,
            }),
            silent_bars: Some(SilentBars {
                heard: 2,
                silent: 1,
            }),
            pips: false,
        });
        let mut bars = Vec::new();
        let mut due_s = 0.0;
        for index in 0..56_000 {
            // As every change of plan does.
            metronome.set(Some(pattern));
            let sample = metronome.sample();
            if let Some(strike) = metronome.just_struck() {
                assert!((f64::from(index) / 8000.0 - due_s).abs() < 1e-4);
                assert_eq!(sample == 0.0, strike.is_silent);
                due_s += strike.interval_s;
                bars.extend((strike.beat == 0).then_some((strike.bpm as u32, strike.is_silent)));
            }
        }
        let bpms = [120, 120, 150, 150, 180, 180, 200, 200, 200];
        let expected = bpms
            .into_iter()
            .zip([false, false, true].into_iter().cycle());
        assert_eq!(bars[..9], Vec::from_iter(expected));
    }
}
