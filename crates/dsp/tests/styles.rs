//! Music whose loudest notes are off the beat, a player who takes time, and a band across a room.

mod common;

use std::f64::consts::TAU;

use common::music::*;
use tonescope_dsp::signals::*;

const LENGTH_S: f64 = 30.0;
const STEPS_A_BAR: usize = 8;

/// A bar of eighth notes for each part. An `x` is played.
struct Style {
    name: &'static str,
    bpm: f64,
    kick: &'static str,
    snare: &'static str,
    hat: &'static str,
    bass: &'static str,
    chords: &'static str,
}

const OFF_BEAT_STYLES: [Style; 4] = [
    Style {
        name: "house",
        bpm: 126.0,
        kick: "x.x.x.x.",
        snare: "..x...x.",
        hat: ".x.x.x.x",
        bass: ".x.x.x.x",
        chords: ".x.x.x.x",
    },
    Style {
        name: "ska",
        bpm: 138.0,
        kick: "x...x...",
        snare: "..x...x.",
        hat: ".x.x.x.x",
        bass: "x.x.x.x.",
        chords: ".x.x.x.x",
    },
    Style {
        name: "reggae",
        bpm: 78.0,
        kick: "..x...x.",
        snare: "..x...x.",
        hat: "xxxxxxxx",
        bass: "xx.xx...",
        chords: ".x.x.x.x",
    },
    Style {
        name: "punk",
        bpm: 184.0,
        kick: "x...xx..",
        snare: "..x...x.",
        hat: "xxxxxxxx",
        bass: "xxxxxxxx",
        chords: "xxxxxxxx",
    },
];

/// The time and the bar of each note of a rhythm.
fn played(rhythm: &str, beats_s: &[f64]) -> Vec<(f64, usize)> {
    let eighths_s = beats_s
        .windows(2)
        .flat_map(|pair| [pair[0], pair[0].midpoint(pair[1])]);
    eighths_s
        .enumerate()
        .filter(|(step, _)| rhythm.as_bytes()[step % STEPS_A_BAR] == b'x')
        .map(|(step, time_s)| (time_s, step / STEPS_A_BAR))
        .collect()
}

/// Each note is given by its start, and its semitones over middle C.
fn struck(notes: impl Iterator<Item = (f64, i32)>, gain: f64, decay_s: f64) -> Vec<f32> {
    let mut track = vec![0.0; (LENGTH_S * f64::from(RATE_HZ)) as usize];
    for (start_s, semitones) in notes {
        let hz = 261.626 * (f64::from(semitones) / 12.0).exp2();
        let note = sampled(RATE_HZ, 6.0 * decay_s, |age_s| {
            let (sine, cosine) = (TAU * hz * age_s).sin_cos();
            gain * sine / (1.25 - cosine) * (-age_s / decay_s).exp()
        });
        let start = (start_s * f64::from(RATE_HZ)) as usize;
        for (sum, sample) in track.iter_mut().skip(start).zip(note) {
            *sum += sample;
        }
    }
    track
}

impl Style {
    fn play(&self, beats_s: &[f64]) -> Vec<f32> {
        let kit = [
            (self.kick, Drum::Kick, 0.5),
            (self.snare, Drum::Snare, 0.35),
            (self.hat, Drum::Hat, 0.5),
        ];
        let hits = kit.into_iter().flat_map(|(rhythm, drum, gain)| {
            let notes = played(rhythm, beats_s).into_iter();
            notes.map(move |(time_s, _)| (time_s, drum, gain))
        });
        let roots = played(self.bass, beats_s)
            .into_iter()
            .map(|(time_s, bar)| (time_s, MINOR_CADENCE[bar % 4][0] - 27));
        let chords = played(self.chords, beats_s)
            .into_iter()
            .flat_map(|(time_s, bar)| MINOR_CADENCE[bar % 4].map(|step| (time_s, step - 3)));
        let band = mixed(struck(roots, 0.12, 0.15), &struck(chords, 0.06, 0.07));
        mixed(band, &drums(hits, RATE_HZ, LENGTH_S))
    }
}

/// The share of the true beats after 5 s that were found within 70 ms.
fn recall(found: &[Beat], beats_s: &[f64]) -> f64 {
    let judged = || {
        let span_s = 5.0..LENGTH_S - 0.5;
        beats_s.iter().filter(move |time_s| span_s.contains(time_s))
    };
    let is_found = |time_s: &&f64| found.iter().any(|beat| (beat.0 - **time_s).abs() < 0.07);
    judged().filter(is_found).count() as f64 / judged().count() as f64
}

fn file_beats(samples: &[f32]) -> Vec<Beat> {
    map_beats(&whole(samples, RATE_HZ).beats.unwrap(), LENGTH_S)
}

#[test]
fn a_grid_does_not_sit_on_the_off_beat() {
    for style in OFF_BEAT_STYLES {
        let beats_s = steady_beats(style.bpm, 0.2, LENGTH_S);
        let dry = style.play(&beats_s);
        for (place, samples) in [("in a room", across_a_room(&dry)), ("dry", dry)] {
            // Reggae is also counted at double time, which has every one of these beats.
            let share = recall(&file_beats(&samples), &beats_s);
            assert!(share > 0.95, "{} {place}: {share}", style.name);
        }
    }
}

#[test]
fn a_pianist_who_slows_at_the_end_of_each_phrase_is_followed() {
    let beats_s = drifting_beats(
        |time_s| 100.0 - 14.0 * (TAU * time_s / 20.0).sin().powi(6),
        LENGTH_S,
    );
    let roots = played("x...x...", &beats_s)
        .into_iter()
        .map(|(time_s, bar)| (time_s, MAJOR_CADENCE[bar % 4][0] - 17));
    let broken_chords = played("xxxxxxxx", &beats_s)
        .into_iter()
        .zip([0, 2, 1, 2].into_iter().cycle())
        .map(|((time_s, bar), note)| (time_s, MAJOR_CADENCE[bar % 4][note] - 5));
    let piano = mixed(struck(roots, 0.1, 0.6), &struck(broken_chords, 0.07, 0.4));
    let found = file_beats(&piano);
    assert!(recall(&found, &beats_s) > 0.9, "{found:?}");
    assert!(found.len() <= beats_s.len(), "{found:?}");
}

/// With 1.2 s of reverberation that is louder than the direct sound, noise, and no bass.
fn across_a_room(dry: &[f32]) -> Vec<f32> {
    let mut noise = Noise::new(5);
    let mut heard = dry.to_vec();
    // Velvet noise: one reflection, of either sign, somewhere in every 3 ms.
    for slot in 3..330 {
        let delay_s = 0.003 * (f64::from(slot) + 0.5 * f64::from(noise.sample()));
        let gain = 0.3 * noise.sample().signum() * 1e-3_f32.powf(delay_s as f32 / 1.2);
        let delay = (delay_s * f64::from(RATE_HZ)) as usize;
        for (sum, sample) in heard[delay..].iter_mut().zip(dry) {
            *sum += gain * sample;
        }
    }
    let background = pink_noise(0.15 * rms(&heard), RATE_HZ, LENGTH_S, 2);
    let mut heard = mixed(heard, &background);
    let step = 1.0 - (-TAU * 120.0 / f64::from(RATE_HZ)).exp() as f32;
    for _pole in 0..3 {
        let mut bass = 0.0;
        for sample in &mut heard {
            bass += step * (*sample - bass);
            *sample -= bass;
        }
    }
    heard
}

#[test]
fn a_band_across_a_room_keeps_its_beats_bars_and_key() {
    let beats_s = steady_beats(112.0, 0.2, LENGTH_S);
    let heard = across_a_room(&Band::new(&beats_s, 4).play(LENGTH_S));
    for found in [live_beats(&live(&heard)), file_beats(&heard)] {
        for (number, (_, place)) in matched(&found, 10.0..29.5, &beats_s, 0.04) {
            assert_eq!(usize::from(place), number % 4 + 1);
        }
    }
    assert_eq!(whole(&heard, RATE_HZ).key.unwrap().to_string(), "G major");
}
