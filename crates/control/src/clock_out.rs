//! MIDI clock from the beat clock. Receivers average the gaps between pulses, so the phase is only
//! ever corrected by bending the rate.

use crate::{PULSE, PULSES_A_BEAT, START, STOP};

/// A small error of phase is worked off over about this many beats, and the beat clock's own
/// tremble is smoothed over as many.
const STEER_BEATS: f64 = 8.0;
/// An error this large, in beats, is no tremble, and is worked off twice as fast.
const LARGE_ERROR_BEATS: f64 = 0.02;
const MAX_BEND: f64 = 0.08;
/// Start waits until the pulses are this near to the beat.
const LOCKED_BEATS: f64 = 0.03;
/// Where no bars are found for this many beats, it starts on any.
const BEATS_WITHOUT_BARS: u32 = 16;
/// It starts again once this many downbeats in a row have come in the middle of its bar.
const DISAGREEMENTS: u32 = 2;
/// With no news of the beat for this long, the sound has gone.
const STALE_S: f64 = 0.6;
/// Sound arrives in bursts, and its least lag over one or two of these is the true one.
const LAG_WINDOW_S: f64 = 2.0;
/// A lag that grows by more than this is a pause or a new sound.
const LAG_JUMP_S: f64 = 0.25;

/// The beat clock's reading.
#[derive(Clone, Copy, Debug)]
pub struct Beat {
    /// On the sound's clock.
    pub time_s: f64,
    /// Beats a minute.
    pub bpm: f64,
    /// 0 on the beat, rising to 1.
    pub phase: f64,
    /// The latest beat's place from 1, and the beats in its bar.
    pub place: Option<(u8, u8)>,
}

/// Times are in seconds on the caller's clock.
#[derive(Debug, Default)]
pub struct ClockOut {
    /// Above zero, pulses are sent later than the beat.
    pub offset_s: f64,
    beat: Option<Beat>,
    told_s: f64,
    /// The least lag of the sound's clock in the window before, and in this one.
    lags_s: [f64; 2],
    window_ends_s: f64,
    next_s: Option<f64>,
    /// The next pulse's place in its beat.
    pulse: u32,
    beats: u32,
    has_started: bool,
    disagreements: u32,
}

impl ClockOut {
    /// Tells it that by `now_s` the sound's clock has reached `heard_s`, and where the beat is.
    pub fn follow(&mut self, now_s: f64, heard_s: f64, beat: Option<Beat>) {
        let lag_s = now_s - heard_s;
        if self.beat.is_none() || lag_s > self.lags_s[0] + LAG_JUMP_S {
            self.lags_s = [lag_s; 2];
        }
        if now_s >= self.window_ends_s {
            self.lags_s = [self.lags_s[1], lag_s];
            self.window_ends_s = now_s + LAG_WINDOW_S;
        }
        self.lags_s[1] = self.lags_s[1].min(lag_s);
        self.beat = beat;
        self.told_s = now_s;
        if let (None, Some(beat)) = (self.next_s, beat) {
            let pulses = self.beats_at(&beat, now_s) * f64::from(PULSES_A_BEAT);
            self.pulse = pulses.ceil().rem_euclid(PULSES_A_BEAT.into()) as u32;
            self.next_s = Some(now_s + (pulses.ceil() - pulses) * pulse_s(&beat));
        }
    }

    /// When `take` is next due. None while there is no beat.
    pub fn next_s(&self) -> Option<f64> {
        self.next_s
    }

    /// The messages, of one byte each, that are due at `now_s`.
    pub fn take(&mut self, now_s: f64) -> Vec<u8> {
        let Some(due_s) = self.next_s.filter(|&due_s| due_s <= now_s) else {
            return Vec::new();
        };
        let Some(beat) = self.beat.filter(|_| now_s - self.told_s < STALE_S) else {
            return self.stop();
        };
        // After a stall, the pulses that were missed are made up by the bend, and not in a burst.
        let sent_s = due_s.max(now_s - pulse_s(&beat) / 2.0);
        let position =
            self.beats_at(&beat, sent_s) - f64::from(self.pulse) / f64::from(PULSES_A_BEAT);
        let late_beats = position - position.round();
        let mut messages = vec![PULSE];
        // MIDI 1.0 wants a millisecond or more between Start and its pulse, so it follows the one before.
        if self.pulse == PULSES_A_BEAT - 1 {
            messages.extend(self.begin_beat(&beat, position.round() as i64 + 1, late_beats));
        }
        let haste = 1.0 + (late_beats / LARGE_ERROR_BEATS).powi(2);
        let bend = (haste * late_beats / STEER_BEATS).clamp(-MAX_BEND, MAX_BEND);
        self.next_s = Some(sent_s + pulse_s(&beat) * (1.0 - bend));
        self.pulse = (self.pulse + 1) % PULSES_A_BEAT;
        messages
    }

    /// Ends the pulses, with a Stop if there has been a Start.
    pub fn stop(&mut self) -> Vec<u8> {
        self.next_s = None;
        self.beat = None;
        self.beats = 0;
        Vec::from_iter(std::mem::take(&mut self.has_started).then_some(STOP))
    }

    /// Counted from the reading's latest beat.
    fn beats_at(&self, beat: &Beat, time_s: f64) -> f64 {
        let lag_s = self.lags_s[0].min(self.lags_s[1]);
        beat.phase + (time_s - lag_s - self.offset_s - beat.time_s) * beat.bpm / 60.0
    }

    /// What goes before the pulse of the beat that is `beats_on` from the reading's.
    fn begin_beat(&mut self, beat: &Beat, beats_on: i64, late_beats: f64) -> Vec<u8> {
        self.beats += 1;
        let is_in_step = match beat.place {
            _ if late_beats.abs() > LOCKED_BEATS => return Vec::new(),
            Some((place, length)) if (i64::from(place) - 1 + beats_on) % i64::from(length) == 0 => {
                self.beats.is_multiple_of(length.into())
            }
            None if self.beats > BEATS_WITHOUT_BARS => true,
            _ => return Vec::new(),
        };
        self.disagreements = if is_in_step {
            0
        } else {
            self.disagreements + 1
        };
        if self.has_started && self.disagreements < DISAGREEMENTS {
            return Vec::new();
        }
        self.beats = 0;
        self.disagreements = 0;
        match std::mem::replace(&mut self.has_started, true) {
            true => vec![STOP, START],
            false => vec![START],
        }
    }
}

fn pulse_s(beat: &Beat) -> f64 {
    60.0 / beat.bpm / f64::from(PULSES_A_BEAT)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The time and byte of everything sent, where `beats_at` counts from a downbeat at 120 BPM.
    fn run(offset_s: f64, end_s: f64, beats_at: impl Fn(f64) -> Option<f64>) -> Vec<(f64, u8)> {
        let mut clock = ClockOut {
            offset_s,
            ..ClockOut::default()
        };
        let mut sent = Vec::new();
        for time_s in (0..(end_s * 100.0) as u32).map(|hop| f64::from(hop) / 100.0) {
            while let Some(due_s) = clock.next_s().filter(|&due_s| due_s <= time_s) {
                sent.extend(clock.take(due_s).into_iter().map(|byte| (due_s, byte)));
            }
            let beat = beats_at(time_s).map(|beats| Beat {
                time_s,
                bpm: 120.0,
                phase: beats.fract(),
                place: Some((beats as u8 % 4 + 1, 4)),
            });
            clock.follow(time_s, time_s, beat);
        }
        sent
    }

    fn times_of(wanted: u8, sent: &[(f64, u8)]) -> Vec<f64> {
        let found = sent.iter().filter(|(_, byte)| *byte == wanted);
        found
            .map(|(time_s, _)| (time_s * 1e4).round() / 1e4)
            .collect()
    }

    #[test]
    fn start_comes_before_a_bar_s_first_pulse_and_stop_when_the_beat_ends() {
        for offset_s in [0.0, -0.03, 0.1] {
            let sent = run(offset_s, 12.0, |time_s| {
                (0.7..9.0).contains(&time_s).then_some(2.0 * time_s)
            });
            assert_eq!(times_of(START, &sent).len(), 1);
            let start = sent.iter().position(|(_, byte)| *byte == START).unwrap();
            assert_eq!(times_of(PULSE, &sent[start..])[0], 2.0 + offset_s);
            assert!(sent[start + 1].0 - sent[start].0 > 0.02);
            assert_eq!(sent.last().unwrap().1, STOP);
        }
    }

    #[test]
    fn a_jump_of_the_beat_bends_the_rate_and_a_new_one_restarts_the_bar() {
        let sent = run(0.0, 50.0, |time_s| {
            Some(2.0 * time_s + if time_s < 10.0 { 0.0 } else { 1.4 })
        });
        let pulses = times_of(PULSE, &sent);
        assert!(
            pulses
                .windows(2)
                .all(|pair| ((pair[1] - pair[0]) * 48.0 - 1.0).abs() < MAX_BEND + 0.01)
        );
        let restart_s = *times_of(START, &sent).last().unwrap();
        assert!(
            restart_s > 10.0 && ((restart_s + 1.0 / 48.0 + 0.7) / 2.0 + 0.01).fract() < 0.02,
            "{restart_s}"
        );
        assert_eq!(times_of(STOP, &sent), [restart_s]);
    }
}
