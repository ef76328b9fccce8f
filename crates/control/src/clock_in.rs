//! The tempo, the beat and the bar of another device's MIDI clock.

use std::collections::VecDeque;

use crate::{CONTINUE, PULSE, PULSES_A_BEAT, SONG_POSITION, START, STOP};

/// A line is fitted through this many pulses, since USB delivers each up to a few milliseconds late.
const KEPT_PULSES: usize = 72;
const FEWEST_PULSES: usize = 12;
const GONE_AFTER_S: f64 = 0.5;
/// A wait of this many pulses is a gap, and no change of tempo.
const GAP_PULSES: f64 = 3.0;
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
    /// The length of a pulse before the latest gap, which stands until the new fit is ready.
    held_pulse_s: Option<f64>,
    /// Start, Stop, Continue or Song Position has come since the latest pulse.
    gap_is_explained: bool,
    /// After a gap that has cost the bar: when the next pulse is due if none was lost.
    due_s: Option<f64>,
}

impl ClockIn {
    /// Takes any MIDI message.
    pub fn receive(&mut self, now_s: f64, message: &[u8]) {
        self.gap_is_explained |= matches!(message, [START | STOP | CONTINUE | SONG_POSITION, ..]);
        match *message {
            [PULSE] => self.count_pulse(now_s),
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

    fn count_pulse(&mut self, now_s: f64) {
        let is_explained = std::mem::take(&mut self.gap_is_explained) || self.paused_at.is_some();
        if let Some(&last_s) = self.pulses_s.back() {
            let pulse_s = self.fit().map(|(pulse_s, _)| pulse_s);
            let longest_s = pulse_s.map_or(GONE_AFTER_S, |pulse_s| GAP_PULSES * pulse_s);
            if now_s - last_s > longest_s {
                self.pulses_s.clear();
                self.held_pulse_s = pulse_s.filter(|_| now_s - last_s <= GONE_AFTER_S);
                let costs_the_bar = !is_explained && std::mem::take(&mut self.knows_bars);
                let held_s = self.held_pulse_s.filter(|_| costs_the_bar);
                self.due_s = held_s.map(|pulse_s| last_s + pulse_s);
            }
        }
        self.look_for_catching_up(now_s);
        self.pulses_s.push_back(now_s);
        self.pulses_s
            .drain(..self.pulses_s.len().saturating_sub(KEPT_PULSES));
        self.next += 1;
    }

    /// Pulses that were held up on the way come in a burst. None is lost then, so the bar stands.
    fn look_for_catching_up(&mut self, now_s: f64) {
        let (Some(due_s), Some(pulse_s)) = (self.due_s.take(), self.held_pulse_s) else {
            return;
        };
        let is_burst = self
            .pulses_s
            .back()
            .is_none_or(|last_s| now_s - last_s < pulse_s / 2.0);
        let has_caught_up = now_s - due_s < pulse_s / 2.0;
        if has_caught_up || is_burst {
            // Their times say nothing of the tempo.
            self.pulses_s.clear();
            self.knows_bars = has_caught_up;
            self.due_s = (!has_caught_up).then_some(due_s + pulse_s);
        }
    }

    /// Makes the latest pulse the first of a bar.
    pub fn mark_downbeat(&mut self) {
        self.move_to(1);
    }

    fn move_to(&mut self, place: u64) {
        self.next = place;
        self.paused_at = None;
        self.due_s = None;
        self.knows_bars = true;
    }

    /// None while no clock is arriving.
    pub fn tempo(&self, now_s: f64) -> Option<Tempo> {
        self.pulses_s
            .back()
            .filter(|&last_s| now_s - last_s <= GONE_AFTER_S)?;
        let (pulse_s, next_s) = self.fit()?;
        Some(Tempo {
            bpm: bpm_of(pulse_s),
            beat_s: next_s - (self.next % u64::from(4 * PULSES_A_BEAT)) as f64 * pulse_s,
            is_downbeat: self.knows_bars,
        })
    }

    /// The length of a pulse, and the time of the next, by least squares.
    fn fit(&self) -> Option<(f64, f64)> {
        let last_s = *self.pulses_s.back()?;
        if self.pulses_s.len() < FEWEST_PULSES {
            return self.held_pulse_s.map(|pulse_s| (pulse_s, last_s + pulse_s));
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
        BPM_LIMITS
            .contains(&bpm_of(pulse_s))
            .then_some((pulse_s, next_s))
    }
}

fn bpm_of(pulse_s: f64) -> f64 {
    60.0 / (pulse_s * f64::from(PULSES_A_BEAT))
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

    const PULSE_S: f64 = 0.5 / 24.0;

    /// Starts, plays a bar at 120 BPM, sends `between`, and plays on at the times that `arrival_s` makes
    /// of the steady ones. Gives the tempo after each pulse of that second bar.
    fn after_a_gap(between: &[&[u8]], arrival_s: impl Fn(f64) -> f64) -> Vec<Option<Tempo>> {
        let mut clock = ClockIn::default();
        clock.receive(0.0, &[START]);
        (0..96).for_each(|pulse| clock.receive(f64::from(pulse) * PULSE_S, &[PULSE]));
        between
            .iter()
            .for_each(|message| clock.receive(2.0, message));
        let play = |pulse: u32| {
            let now_s = arrival_s(f64::from(pulse) * PULSE_S);
            clock.receive(now_s, &[PULSE]);
            clock.tempo(now_s)
        };
        (96..191).map(play).collect()
    }

    #[test]
    fn a_quick_stop_and_start_keeps_the_tempo_and_moves_the_bar() {
        for tempo in after_a_gap(&[&[STOP], &[START]], |time_s| time_s + 0.3) {
            let tempo = tempo.unwrap();
            assert!((tempo.bpm - 120.0).abs() < 0.01, "{tempo:?}");
            assert!(tempo.is_downbeat && (tempo.beat_s - 2.3).abs() < 1e-6);
        }
    }

    #[test]
    fn lost_pulses_cost_the_bar_and_late_ones_do_not() {
        let last = |tempos: Vec<Option<Tempo>>| tempos.last().unwrap().unwrap();
        for gap_s in [0.1, 0.3, 5.0] {
            let lost = last(after_a_gap(&[], |time_s| time_s + gap_s));
            assert!(!lost.is_downbeat && (lost.bpm - 120.0).abs() < 0.01);
            let paused = after_a_gap(&[&[STOP], &[CONTINUE]], |time_s| time_s + gap_s);
            assert!(last(paused).is_downbeat);
        }
        for until_s in [2.1, 2.305, 2.31] {
            let late = last(after_a_gap(&[], |time_s| time_s.max(until_s)));
            assert!(
                late.is_downbeat && (late.beat_s - 2.0).abs() < 0.002,
                "{late:?}"
            );
        }
    }
}
