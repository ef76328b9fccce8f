//! What a practising player is told: notes and their vibrato, onsets, and double stops.

mod common;

use std::f64::consts::TAU;

use common::frames;
use tonescope_dsp::{
    Config, Note,
    math::cents_between,
    notes::{Targets, parse_notes, pure_fifths_offset_cents},
    pitch::{NoteSegmenter, PlayedNote},
    signals::{Noise, harmonics, mixed, pink_noise, sampled},
    synth::{ClickPattern, Metronome},
};

const RATE_HZ: u32 = 48_000;

/// A voice whose pitch, in cents above `hz`, is `cents_at`. It is silent where that gives None.
fn voice(hz: f64, duration_s: f64, cents_at: impl Fn(f64) -> Option<f64>) -> Vec<f32> {
    let mut turns = 0.0;
    let sung = sampled(RATE_HZ, duration_s, |time_s| {
        cents_at(time_s).map_or(0.0, |cents| {
            turns += hz * (cents / 1200.0).exp2() / f64::from(RATE_HZ);
            (1..=6)
                .map(f64::from)
                .map(|n| 0.2 / n * (TAU * n * turns).sin())
                .sum()
        })
    });
    mixed(sung, &pink_noise(3e-4, RATE_HZ, duration_s, 1))
}

fn notes(sound: &[f32]) -> Vec<PlayedNote> {
    let mut segmenter = NoteSegmenter::default();
    for frame in frames(sound, RATE_HZ, &Config::NOTHING.with_a4_hz(440.0)) {
        segmenter.push((&frame).into());
    }
    segmenter.close_phrase();
    segmenter.take_finished()
}

#[test]
fn vibrato_is_one_note_read_by_its_centre_with_its_rate_and_width() {
    for hz in [98.0, 146.8, 220.0, 329.6, 440.0, 880.0, 1318.5] {
        for (rate_hz, width_cents) in [(6.0, 50.0), (4.5, 25.0), (5.5, 90.0), (7.5, 35.0)] {
            let swing = |time_s: f64| 12.0 + width_cents * (TAU * rate_hz * time_s).sin();
            let found = notes(&voice(hz, 3.0, |time_s| {
                (0.3..2.7).contains(&time_s).then(|| swing(time_s))
            }));
            let case = format!("{hz} Hz, {rate_hz} Hz, {width_cents} cents: {found:?}");
            assert_eq!(found.len(), 1, "{case}");
            let vibrato = found[0].vibrato.expect(&case);
            assert!(
                (cents_between(found[0].hz, hz) - 12.0).abs() < 0.04 * width_cents,
                "{case}"
            );
            assert!((vibrato.rate_hz - rate_hz).abs() < 0.3, "{case}");
            assert!(
                (vibrato.width_cents / width_cents - 1.0).abs() < 0.1,
                "{case}"
            );
        }
    }
}

#[test]
fn a_tune_is_cut_into_its_notes_whether_slurred_or_repeated() {
    let tune = [
        (0.2, 0.7, 0.0),
        (0.7, 1.1, 108.0),
        (1.1, 1.4, 385.0),
        (1.55, 1.9, 385.0),
        (2.2, 2.9, 700.0),
    ];
    let found = notes(&voice(220.0, 3.2, |time_s| {
        let note = tune.iter().find(|note| (note.0..note.1).contains(&time_s));
        note.map(|note| note.2)
    }));
    assert_eq!(found.len(), tune.len(), "{found:?}");
    for (note, (start_s, end_s, cents)) in found.iter().zip(tune) {
        assert!(
            (note.start_s - start_s).abs() < 0.05 && (note.end_s - end_s).abs() < 0.06,
            "{note:?}"
        );
        assert!(
            (cents_between(note.hz, 220.0) - cents).abs() < 2.0,
            "{note:?}"
        );
        assert_eq!(note.vibrato, None);
    }
}

#[test]
fn a_slur_under_vibrato_adds_no_note_between() {
    let tune = [2.0, 382.0, 711.0, 199.0, 2.0, 100.0, -95.0, 405.0];
    for hz in [130.8, 220.0, 440.0] {
        for (length_s, slide_s) in [(1.5, 0.001), (0.93, 0.001), (1.07, 0.06), (0.81, 0.12)] {
            let found = notes(&voice(hz, 8.0 * length_s, |time_s| {
                let index = (time_s / length_s) as usize;
                let from = tune[index.saturating_sub(1)];
                let slid = ((time_s % length_s) / slide_s).min(1.0);
                Some(from + (tune[index] - from) * slid + 40.0 * (TAU * 5.6 * time_s).sin())
            }));
            let errors = found
                .iter()
                .zip(tune)
                .map(|(note, cents)| cents_between(note.hz, hz) - cents);
            assert_eq!(found.len(), tune.len(), "{hz} {length_s}: {found:?}");
            assert!(errors.map(f64::abs).all(|cents| cents < 4.0), "{found:?}");
        }
    }
}

/// Strings that ring on under the later ones.
fn plucks(notes: &[(f64, f64)], duration_s: f64) -> Vec<f32> {
    let mut noise = Noise::new(3);
    let mut sound = pink_noise(3e-4, RATE_HZ, duration_s, 2);
    for &(start_s, hz) in notes {
        let turns: [f64; 10] = std::array::from_fn(|_| noise.sample().into());
        let partial = |age_s: f64, (n, turns): (f64, f64)| {
            0.15 / n * (-(2.0 + 0.6 * n) * age_s).exp() * (TAU * (n * hz * age_s + turns)).sin()
        };
        let string = sampled(RATE_HZ, 1.5, |age_s| {
            let partials = (1..=10).map(f64::from).zip(turns);
            (age_s / 0.001).min(1.0) * partials.map(|each| partial(age_s, each)).sum::<f64>()
        });
        let start = (start_s * f64::from(RATE_HZ)) as usize;
        sound[start..]
            .iter_mut()
            .zip(string)
            .for_each(|(sum, sample)| *sum += sample);
    }
    sound
}

fn clicks(duration_s: f64) -> Vec<f32> {
    let mut metronome = Metronome::new(RATE_HZ);
    metronome.set(Some(ClickPattern {
        bpm: 120.0,
        beats: 4,
        accents: 1,
        subdivision: 2,
    }));
    sampled(RATE_HZ, duration_s, |_| metronome.sample().into())
}

fn onsets_s(sound: &[f32]) -> Vec<f64> {
    let mut config = Config::NOTHING;
    config.readings.onset = Some(());
    let all = frames(sound, RATE_HZ, &config);
    all.iter()
        .filter_map(|frame| Some(frame.time_s - frame.readings.onset?.age_s))
        .collect()
}

#[test]
fn a_tremolo_is_one_note_and_a_string_plucked_again_is_two() {
    let steady = voice(440.0, 3.0, |_| Some(0.0));
    let gains = sampled(RATE_HZ, 3.0, |time_s| {
        0.6 + 0.4 * (TAU * 5.0 * time_s).sin()
    });
    assert_eq!(
        notes(&Vec::from_iter(
            steady.iter().zip(gains).map(|(sample, gain)| sample * gain)
        ))
        .len(),
        1
    );
    assert_eq!(notes(&plucks(&[(0.2, 196.0), (0.8, 196.0)], 1.6)).len(), 2);
}

#[track_caller]
fn assert_timed(sound: &[f32], played: &[(f64, f64)]) {
    let found_s = onsets_s(sound);
    assert_eq!(found_s.len(), played.len(), "{found_s:?}");
    for (found_s, (start_s, hz)) in found_s.iter().zip(played) {
        assert!(
            (found_s - start_s).abs() < 0.005,
            "{hz} Hz: {found_s} for {start_s}"
        );
    }
}

#[test]
fn plucked_notes_are_timed_within_5_ms_even_on_top_of_a_click() {
    let offsets_s = [
        0.0, -0.031, 0.012, 0.0, 0.044, -0.007, 0.003, 0.09, -0.06, 0.0,
    ];
    let pitches_hz = [
        82.4, 110.0, 196.0, 196.0, 329.6, 659.3, 41.2, 987.8, 146.8, 146.8,
    ];
    let starts_s = offsets_s
        .iter()
        .zip(1..)
        .map(|(offset_s, beat)| 0.5 * f64::from(beat) + offset_s);
    let played = Vec::from_iter(starts_s.zip(pitches_hz));
    let alone = plucks(&played, 6.0);
    assert_timed(&alone, &played);
    assert_timed(&mixed(alone, &clicks(6.0)), &played);
}

#[test]
fn so_are_any_from_e1_to_d6_over_the_strings_that_still_ring() {
    for seed in 11..17 {
        let mut noise = Noise::new(seed);
        let played = Vec::from_iter((1..24).map(|note| {
            let start_s = 0.4 * f64::from(note) + 0.05 * f64::from(noise.sample());
            (
                start_s,
                41.2 * (2.4 * (1.0 + f64::from(noise.sample()))).exp2(),
            )
        }));
        assert_timed(&plucks(&played, 10.0), &played);
    }
}

#[test]
fn the_metronomes_click_is_no_note_however_loud_or_echoed() {
    let dry = clicks(6.0);
    let mut echoed = dry.clone();
    let mut noise = Noise::new(9);
    for delay in (300..14_000).step_by(97) {
        let gain = 0.25 * noise.sample() * (-(delay as f32) / 4000.0).exp();
        echoed[delay..]
            .iter_mut()
            .zip(&dry)
            .for_each(|(sum, sample)| *sum += gain * sample);
    }
    for sound in [dry, echoed] {
        assert_eq!(onsets_s(&sound), [0.0; 0]);
        let in_a_room = mixed(sound, &pink_noise(1e-3, RATE_HZ, 6.0, 4));
        assert!(onsets_s(&in_a_room).iter().all(|&time_s| time_s < 0.05));
    }
}

#[test]
fn two_open_strings_read_as_the_error_of_their_interval_and_one_does_not() {
    let bowed = |hz: f64| {
        harmonics(
            hz,
            &[0.1, 0.08, 0.05, 0.04, 0.03, 0.02, 0.02, 0.01],
            RATE_HZ,
            2.0,
        )
    };
    for (strings, string, low_hz, ratio) in [
        ("G3 D4 A4 E5", 1, 293.0, 1.5),
        ("G3 D4 A4 E5", 2, 441.0, 1.5),
        ("C2 G2 D3 A3", 0, 65.2, 1.5),
        ("E1 A1 D2 G2", 2, 73.3, 4.0 / 3.0),
    ] {
        let mut config = Config::NOTHING;
        config.pitch = Some(Targets {
            strings: parse_notes(strings).unwrap(),
            ..Targets::default()
        });
        config.readings.double_stop = Some(());
        let read = |sound: &[f32]| {
            frames(sound, RATE_HZ, &config)
                .pop()
                .unwrap()
                .readings
                .double_stop
        };
        assert_eq!(read(&bowed(low_hz)), None);
        for cents in [-25.0, -2.0, 0.0, 6.0f64] {
            let both = mixed(
                bowed(low_hz),
                &bowed(low_hz * ratio * (cents / 1200.0).exp2()),
            );
            let found = read(&both).unwrap_or_else(|| panic!("{strings} {string} {cents}"));
            assert!(
                found.string == string && (found.cents - cents).abs() < 0.5,
                "{found:?} {cents}"
            );
        }
    }
}

#[test]
fn pure_fifths_from_a_are_three_to_two() {
    for [low, high] in [[48, 55], [55, 62], [62, 69], [69, 76]].map(|pair| pair.map(Note)) {
        let cents = 700.0 + pure_fifths_offset_cents(high) - pure_fifths_offset_cents(low);
        assert!((cents - cents_between(3.0, 2.0)).abs() < 0.001);
    }
    assert_eq!(pure_fifths_offset_cents(Note(57)), 0.0);
}
