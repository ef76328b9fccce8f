//! A file's grid across odd bars, edits and cuts, and on click tracks.

mod common;

use std::f64::consts::TAU;

use common::music::*;
use tonescope_dsp::{
    signals::{sampled, steady_beats},
    synth::{ClickPattern, Metronome},
};

#[test]
fn the_new_phase_is_found_within_two_beats_of_an_odd_bar_or_an_edit() {
    for (bpm, lost_beats, cut_beat) in [
        (120.0, 0.5, 48),
        (120.0, 0.25, 48),
        (96.0, 0.7, 24),
        (140.0, 0.15, 88),
        (128.0, 0.5, 16),
    ] {
        let period_s = 60.0 / bpm;
        let mut beats_s = steady_beats(bpm, 0.25, 50.0);
        beats_s[cut_beat..]
            .iter_mut()
            .for_each(|time_s| *time_s -= lost_beats * period_s);
        let found = whole(&Band::new(&beats_s, 4).play(48.0), RATE_HZ);
        let tempo = found.tempo.unwrap();
        assert!(
            (tempo.grid.bpm - bpm).abs() < 0.05 && !tempo.constant,
            "{tempo:?}"
        );
        let map = found.beats.unwrap();
        assert_eq!(map.changing_bpm(), None);
        let beats = map_beats(&map, 48.0);
        matched(&beats, 1.0..beats_s[cut_beat - 2], &beats_s, 0.015);
        let later = matched(&beats, beats_s[cut_beat + 2]..47.0, &beats_s, 0.015);
        assert!(
            later
                .iter()
                .all(|(number, (_, place))| usize::from(*place) == number % 4 + 1),
            "{later:?}"
        );
    }
}

#[test]
fn two_songs_have_one_tempo_which_is_marked_as_changing() {
    let found = whole(&[groove(67.0, 40.0), groove(150.0, 24.0)].concat(), RATE_HZ);
    let tempo = found.tempo.unwrap();
    let map = found.beats.unwrap();
    assert!(
        (tempo.grid.bpm - 67.0).abs() < 0.05 && tempo.confidence < 0.7,
        "{tempo:?}"
    );
    assert_eq!(map.main_bpm(), tempo.grid.bpm);
    assert_eq!(map.changing_bpm().unwrap().map(f64::round), [67.0, 150.0]);
    matched(
        &map_beats(&map, 64.0),
        41.0..63.0,
        &steady_beats(150.0, 40.2, 64.0),
        0.015,
    );
}

#[track_caller]
fn assert_clicks(samples: &[f32], bpm: f64, first_s: f64, beats_per_bar: usize, accent: usize) {
    let beats = map_beats(&whole(samples, RATE_HZ).beats.unwrap(), 30.0);
    for (number, (_, place)) in matched(&beats, 0.0..29.5, &steady_beats(bpm, first_s, 30.0), 0.002)
    {
        assert_eq!(
            usize::from(place),
            (number + beats_per_bar - accent) % beats_per_bar + 1,
            "beat {number} at {bpm}"
        );
    }
}

#[test]
fn a_click_tracks_accent_is_its_downbeat_and_its_beats_are_on_the_clicks() {
    // The accent's pitch and level, against 1 kHz at 0.4.
    for (bpm, beats_per_bar, accent, accent_hz, accent_level) in [
        (60.0, 4, 0, 1500.0, 0.8),
        (100.0, 3, 1, 1000.0, 0.6),
        (132.0, 5, 3, 1300.0, 0.4),
        (90.0, 2, 1, 2000.0, 0.4),
        (160.0, 7, 2, 700.0, 0.4),
    ] {
        let period_s = 60.0 / bpm;
        let clicks = sampled(RATE_HZ, 30.0, |time_s| {
            let is_accent = (time_s / period_s) as usize % beats_per_bar == accent;
            let (hz, level) = if is_accent {
                (accent_hz, accent_level)
            } else {
                (1000.0, 0.4)
            };
            let age_s = time_s % period_s;
            level * (TAU * hz * age_s).sin() * (-age_s / 0.008).exp()
        });
        assert_clicks(&clicks, bpm, 0.0, beats_per_bar, accent);
    }
    let mut metronome = Metronome::new(RATE_HZ);
    metronome.set(Some(ClickPattern {
        bpm: 110.0,
        beats: 3,
        accents: 1,
        subdivision: 1,
    }));
    let own = sampled(RATE_HZ, 30.0, |time_s| {
        if time_s < 0.3 {
            0.0
        } else {
            metronome.sample().into()
        }
    });
    assert_clicks(&own, 110.0, 0.3, 3, 0);
}
