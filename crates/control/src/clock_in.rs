//! The tempo, the beat and the bar of another device's MIDI clock.

use std::collections::VecDeque;

use crate::{CONTINUE, PULSE, PULSES_A_BEAT, SONG_POSITION, START, STOP};

/// A line is fitted through this many pulses, since USB delivers each up to a few milliseconds late.
const KEPT_PULSES: usize = 72;
const FEWEST_PULSES: usize = 12;
const GONE_AFTER_S: f64 = 0.5;
const BPM_LIMITS: std::ops::RangeInclusive<f64> = 30.0..=400.0;
/// Song Position counts sixteenth notes.
const PULSES_A_POSITION: u64 = 6;

/// Beats at a steady tempo.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tempo {
    /// Beats a minute.
    pub bpm: f64,
    /// The time of a recent beat, on the caller's clock.
    pub beat_s: f64,
    /// That beat starts a bar of four. The clock alone does not say; a Start or a person does.
    pub is_downbeat: bool,
}

/// Times are in seconds on the caller's clock.
#[derive(Debug, Default)]
pub struct ClockIn {
    pulses_s: VecDeque<f64>,
    /// The place of the next pulse in the song.
    next: u64,
    /// Where Continue goes on from.
    paused_at: Option<u64>,
    knows_bars: bool,
}

impl ClockIn {
    /// Takes any MIDI message.
    pub fn receive(&mut self, now_s: f64, message: &[u8]) {
        match *message {
            [PULSE] => {
                if self
                    .pulses_s
                    .back()
                    .is_some_and(|last_s| now_s - last_s > GONE_AFTER_S)
                {
                    self.pulses_s.clear();
                }
                self.pulses_s.push_back(now_s);
                self.pulses_s
                    .drain(..self.pulses_s.len().saturating_sub(KEPT_PULSES));
                self.next += 1;
            }
            [START] => self.move_to(0),
            [STOP] => self.paused_at = Some(self.next),
            [CONTINUE] => {
                if let Some(place) = self.paused_at.take() {
                    self.move_to(place);
                }
            }
            [SONG_POSITION, low, high] => {
                let place = (u64::from(high) << 7 | u64::from(low)) * PULSES_A_POSITION;
                self.move_to(place);
                self.paused_at = Some(place);
            }
            _ => {}
        }
    }

    /// Makes the latest pulse the first of a bar.
    pub fn mark_downbeat(&mut self) {
        self.move_to(1);
    }

    fn move_to(&mut self, place: u64) {
        self.next = place;
        self.paused_at = None;
        self.knows_bars = true;
    }

    /// None while no clock is arriving.
    pub fn tempo(&self, now_s: f64) -> Option<Tempo> {
        let last_s = *self.pulses_s.back()?;
        if now_s - last_s > GONE_AFTER_S || self.pulses_s.len() < FEWEST_PULSES {
            return None;
        }
        let count = self.pulses_s.len() as f64;
        let middle = (count - 1.0) / 2.0;
        let ages_s = self.pulses_s.iter().map(|pulse_s| pulse_s - last_s);
        let mean_s = ages_s.clone().sum::<f64>() / count;
        let moment: f64 = ages_s
            .zip(0u8..)
            .map(|(age_s, index)| age_s * (f64::from(index) - middle))
            .sum();
        let pulse_s = moment / (count * (count * count - 1.0) / 12.0);
        let next_s = last_s + mean_s + (middle + 1.0) * pulse_s;
        let bpm = 60.0 / (pulse_s * f64::from(PULSES_A_BEAT));
        BPM_LIMITS.contains(&bpm).then(|| Tempo {
            bpm,
            beat_s: next_s - (self.next % u64::from(4 * PULSES_A_BEAT)) as f64 * pulse_s,
            is_downbeat: self.knows_bars,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_uneven_clock_gives_its_tempo_and_start_gives_the_bar() {
        let pulse_s = 60.0 / 127.3 / 24.0;
        let mut clock = ClockIn::default();
        let mut play = |pulses: std::ops::Range<u32>, first: &[u8]| {
            clock.receive(0.0, first);
            for pulse in pulses.clone() {
                let late_s = f64::from(pulse * 7919 % 5) * 0.0005;
                clock.receive(f64::from(pulse) * pulse_s + late_s, &[PULSE]);
            }
            let now_s = f64::from(pulses.end) * pulse_s;
            assert_eq!(clock.tempo(now_s + 1.0), None);
            clock.tempo(now_s).unwrap()
        };
        let unstarted = play(0..100, &[]);
        assert!((unstarted.bpm - 127.3).abs() < 0.05 && !unstarted.is_downbeat);
        let started = play(100..250, &[START]);
        assert!(started.is_downbeat && (started.beat_s - 196.0 * pulse_s).abs() < 0.002);
        // The second beat of a bar.
        let moved = play(250..260, &[SONG_POSITION, 20, 0]);
        assert!((moved.beat_s - 226.0 * pulse_s).abs() < 0.002);
    }
}
