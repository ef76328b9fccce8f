//! Made music whose beats, bars and key are known, and what the analysers make of it.

use std::f64::consts::TAU;

use tonescope_dsp::{Config, Frame, signals::*, tempo::*};

pub const RATE_HZ: u32 = 22_050;
/// Chords as semitones over the tonic, a bar each.
pub const MAJOR_CADENCE: [[i32; 3]; 4] = [[0, 4, 7], [5, 9, 12], [7, 11, 14], [0, 4, 7]];
pub const MINOR_CADENCE: [[i32; 3]; 4] = [[0, 3, 7], [5, 8, 12], [7, 11, 14], [0, 3, 7]];

pub fn config() -> Config {
    Config {
        tempo: Some(TempoRange::default()),
        ..Config::NOTHING
    }
}

pub fn live(samples: &[f32]) -> Vec<Frame> {
    super::frames(samples, RATE_HZ, &config())
}

pub fn whole(samples: &[f32], rate_hz: u32) -> FileAnalysis {
    let mut tempo = OfflineBeatTracker::new(rate_hz);
    tempo.push(samples);
    tempo.analyse(TempoRange::default())
}

pub fn backbeat(beats_s: &[f64], duration_s: f64) -> Vec<f32> {
    drums(rock_beat(beats_s, 0.15), RATE_HZ, duration_s)
}

pub fn groove(bpm: f64, duration_s: f64) -> Vec<f32> {
    backbeat(&steady_beats(bpm, 0.2, duration_s), duration_s)
}

/// Beats from 0.2 s until just past `end_s`, at a tempo that depends on the time.
pub fn drifting_beats(bpm_at: impl Fn(f64) -> f64, end_s: f64) -> Vec<f64> {
    let next = |&time_s: &f64| (time_s < end_s + 1.0).then(|| time_s + 60.0 / bpm_at(time_s));
    std::iter::successors(Some(0.2), next).collect()
}

/// Drums, a bass and a chord on every beat. The first beat is a downbeat.
pub struct Band<'a> {
    pub beats_s: &'a [f64],
    pub beats_per_bar: usize,
    pub chords: [[i32; 3]; 4],
    /// In semitones over middle C, which need not be whole.
    pub tonic: f64,
    pub rate_hz: u32,
}

impl<'a> Band<'a> {
    pub fn new(beats_s: &'a [f64], beats_per_bar: usize) -> Self {
        Self {
            beats_s,
            beats_per_bar,
            chords: MAJOR_CADENCE,
            tonic: -5.0,
            rate_hz: RATE_HZ,
        }
    }

    pub fn play(&self, duration_s: f64) -> Vec<f32> {
        let notes = sampled(self.rate_hz, duration_s, |time_s| {
            let started = self.beats_s.partition_point(|&beat_s| beat_s <= time_s);
            let Some(beat) = started.checked_sub(1) else {
                return 0.0;
            };
            let age_s = time_s - self.beats_s[beat];
            let chord = self.chords[beat / self.beats_per_bar % 4];
            let note = |step: i32| {
                let hz = 261.626 * ((self.tonic + f64::from(step)) / 12.0).exp2();
                let (sine, cosine) = (TAU * hz * age_s).sin_cos();
                sine / (1.25 - cosine)
            };
            let all = note(chord[0] - 24) + chord.into_iter().map(note).sum::<f64>();
            0.04 * all * (-age_s / 0.3).exp()
        });
        let hits = match self.beats_per_bar {
            4 => rock_beat(self.beats_s, 0.15),
            length => {
                let drum = |beat: usize| {
                    if beat.is_multiple_of(length) {
                        Drum::Kick
                    } else {
                        Drum::Snare
                    }
                };
                let beats = self.beats_s.iter().enumerate();
                beats
                    .map(|(beat, &time_s)| (time_s, drum(beat), 0.4))
                    .collect()
            }
        };
        mixed(notes, &drums(hits, self.rate_hz, duration_s))
    }
}

/// A time and a place in the bar, which is 0 when unknown.
pub type Beat = (f64, u8);

pub fn live_beats(all: &[Frame]) -> Vec<Beat> {
    let on_beat = all.iter().filter(|frame| frame.beat.on_beat);
    on_beat
        .map(|frame| (frame.time_s, frame.beat.bar.map_or(0, |place| place.beat)))
        .collect()
}

pub fn map_beats(map: &BeatMap, end_s: f64) -> Vec<Beat> {
    map.beats_until(end_s)
        .map(|(time_s, place)| (time_s, place.map_or(0, |place| place.beat)))
        .collect()
}

/// Asserts that within `span_s` there is one beat for each true one, within `limit_s` of it.
/// Gives each true beat's number with the beat that was found.
#[track_caller]
pub fn matched(
    found: &[Beat],
    span_s: std::ops::Range<f64>,
    beats_s: &[f64],
    limit_s: f64,
) -> Vec<(usize, Beat)> {
    let numbers: Vec<usize> = (0..beats_s.len())
        .filter(|&beat| span_s.contains(&beats_s[beat]))
        .collect();
    let reach_s = beats_s[numbers[0]] - 0.1..beats_s[numbers[numbers.len() - 1]] + 0.1;
    let found: Vec<Beat> = found
        .iter()
        .copied()
        .filter(|beat| reach_s.contains(&beat.0))
        .collect();
    assert_eq!(found.len(), numbers.len(), "{found:?}");
    for (&number, (found_s, _)) in numbers.iter().zip(&found) {
        let beat_s = beats_s[number];
        assert!(
            (found_s - beat_s).abs() < limit_s,
            "a beat at {found_s} for {beat_s}"
        );
    }
    numbers.into_iter().zip(found).collect()
}

/// Asserts that from `from_s` on there is one live beat for each true one, within 30 ms of it.
#[track_caller]
pub fn assert_beats(all: &[Frame], from_s: f64, beats_s: &[f64]) {
    let end_s = all[all.len() - 1].time_s - 0.1;
    matched(&live_beats(all), from_s..end_s, beats_s, 0.03);
}
