//! The metronome's sound. Each click starts on the sample nearest to its time, however long it runs.

use std::ops::RangeInclusive;

use super::svf::Svf;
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

/// Plays a [`ClickPattern`]. Nothing here allocates after `new`.
pub struct Metronome {
    rate_hz: f64,
    sounds: [Vec<f32>; 3],
    pattern: Option<ClickPattern>,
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
        Self {
            rate_hz: rate_hz.into(),
            sounds: SOUNDS.map(|(cutoff_hz, peak)| burst(cutoff_hz, peak, rate_hz as f32)),
            pattern: None,
            samples: 0,
            clicks: 0,
            first_sample: 0.0,
            beat: 0,
            part: 0,
            playing: (0, usize::MAX),
            latest_beat: None,
        }
    }

    /// Starts on the next sample, or changes without losing its place. None stops it.
    pub fn set(&mut self, pattern: Option<ClickPattern>) {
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

    /// The same, if the last sample was the first of a click.
    pub fn just_struck(&self) -> Option<u8> {
        self.latest_beat.filter(|_| self.playing.1 == 1)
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

    fn strike(&mut self, pattern: ClickPattern) {
        if self.beat >= pattern.beats {
            self.beat = 0;
        }
        let sound = match self.part {
            0 if pattern.accents >> self.beat & 1 == 1 => 0,
            0 => 1,
            _ => 2,
        };
        self.playing = (sound, 0);
        self.latest_beat = Some(self.beat);
        self.clicks += 1;
        self.part = (self.part + 1) % pattern.subdivision;
        if self.part == 0 {
            self.beat = (self.beat + 1) % pattern.beats;
        }
    }
}

fn burst(cutoff_hz: f32, peak: f32, rate_hz: f32) -> Vec<f32> {
    let mut noise = Noise::new(5);
    let mut filters = [Svf::default(); 2];
    filters[0].tune((0.6 * cutoff_hz).min(0.3 * rate_hz), rate_hz);
    filters[1].tune((1.6 * cutoff_hz).min(0.45 * rate_hz), rate_hz);
    let mut samples: Vec<f32> = (0..(LENGTH_S * rate_hz) as usize)
        .map(|index| {
            let strike = if index == 0 { 3.0 } else { noise.sample() };
            let struck = strike * (-(index as f32) / (DECAY_S * rate_hz)).exp();
            let bright = filters[0].process(struck).1;
            filters[1].process(bright).0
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
}
