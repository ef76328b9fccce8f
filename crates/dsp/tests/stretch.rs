//! Time stretching and pitch shifting, against the figures in `docs/accuracy-and-speed.md`.

mod common;

use proptest::prelude::*;
use tonescope_dsp::{
    math::cents_between,
    signals::{Drum, drums, harmonics, mixed, rms, sine, white_noise},
    stretch::{Stretch, Stretcher},
};

const RATE_HZ: u32 = 44_100;

fn frames_in(time_s: f64) -> usize {
    (time_s * f64::from(RATE_HZ)).round() as usize
}

/// The output that has `input` in it. `stretch_at` is given the output's length so far.
fn stretched(input: &[[f32; 2]], stretch_at: impl Fn(usize) -> Stretch) -> Vec<[f32; 2]> {
    let mut stretcher = Stretcher::new(RATE_HZ, &[]);
    stretcher.push(input);
    stretcher.push(&vec![[0.0; 2]; frames_in(3.0)]);
    let mut output = Vec::new();
    loop {
        let start = output.len();
        let (place, speed) = stretcher.pull(stretch_at(start), &mut output);
        let end = start + ((input.len() as f64 - place) / speed).round() as usize;
        if end <= output.len() {
            output.truncate(end);
            return output;
        }
    }
}

fn mono(samples: &[f32], stretch_at: impl Fn(usize) -> Stretch) -> Vec<f32> {
    let input = Vec::from_iter(samples.iter().map(|&sample| [sample; 2]));
    stretched(&input, stretch_at)
        .iter()
        .map(|frame| frame[0])
        .collect()
}

fn steady(speed: f64, semitones: f64) -> impl Fn(usize) -> Stretch {
    move |_| Stretch { speed, semitones }
}

/// From the first rising zero crossing to the last.
fn frequency_hz(sine: &[f32]) -> f64 {
    let pairs = sine.windows(2).enumerate();
    let rising = pairs.filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
    let places = Vec::from_iter(
        rising.map(|(at, pair)| at as f64 + f64::from(pair[0] / (pair[0] - pair[1]))),
    );
    (places.len() - 1) as f64 * f64::from(RATE_HZ) / (places[places.len() - 1] - places[0])
}

fn energy(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample * sample).sum()
}

proptest! {
    #![proptest_config(common::seeded(24))]

    #[test]
    fn a_tone_has_its_pitch_its_level_and_its_length(
        hz in 60.0..4000f64,
        speed in 0.25..1.5,
        semitones in -12.0..12f64,
    ) {
        let output = mono(&sine(hz, 0.5, RATE_HZ, 2.0), steady(speed, semitones));
        prop_assert!(output.len().abs_diff(frames_in(2.0 / speed)) <= 1);
        let middle = &output[output.len() / 4..3 * output.len() / 4];
        let error_cents = cents_between(frequency_hz(middle), hz) - 100.0 * semitones;
        prop_assert!(error_cents.abs() < 0.1, "{error_cents}");
        prop_assert!((rms(middle) / 0.3536 - 1.0).abs() < 0.02, "{}", rms(middle));
    }
}

#[test]
fn no_stretch_changes_nothing() {
    let noise = white_noise(0.2, RATE_HZ, 1.0, 1);
    let output = mono(&noise, steady(1.0, 0.0));
    assert_eq!(output.len(), noise.len());
    assert!(output.iter().zip(&noise).all(|(a, b)| (a - b).abs() < 1e-5));
}

#[test]
fn a_click_stays_one_click_in_its_place() {
    let places_s = [0.5, 1.013, 1.4, 1.9];
    let mut clicks = vec![0.0; frames_in(2.4)];
    places_s
        .iter()
        .for_each(|&place_s| clicks[frames_in(place_s)] = 0.9);
    for (speed, semitones) in [(0.5, 0.0), (0.25, 0.0), (1.5, 0.0), (0.5, 7.0), (0.5, -7.0)] {
        let output = mono(&clicks, steady(speed, semitones));
        for place_s in places_s {
            let between = |from_s: f64, to_s: f64| {
                energy(
                    &output[frames_in(place_s / speed + from_s)..frames_in(place_s / speed + to_s)],
                )
            };
            let share = between(-0.01, 0.02) / between(-0.18 / speed, 0.18 / speed);
            assert!(share > 0.95, "{speed} {semitones} {place_s}: {share}");
        }
    }
}

#[test]
fn a_drum_over_a_chord_has_no_pre_echo_and_leaves_the_chord_whole() {
    let chord = harmonics(110.0, &[0.1, 0.05, 0.03], RATE_HZ, 2.0);
    let hat = drums([(1.0, Drum::Hat, 0.8)], RATE_HZ, 2.0);
    let output = mono(&mixed(chord, &hat), steady(0.5, 0.0));
    let treble = Vec::from_iter(
        output
            .windows(3)
            .map(|three| three[0] - 2.0 * three[1] + three[2]),
    );
    let between =
        |samples: &[f32], from_s, to_s| energy(&samples[frames_in(from_s)..frames_in(to_s)]);
    assert!(between(&treble, 1.9, 1.995) < 0.01 * between(&treble, 1.995, 2.05));
    let kept = between(&output, 1.9, 1.99) / between(&output, 1.0, 1.09);
    assert!((0.8..1.25).contains(&kept), "{kept}");
}

#[test]
fn the_stereo_image_stays_put() {
    let panned = white_noise(0.1, RATE_HZ, 2.0, 2);
    let input = Vec::from_iter(panned.iter().map(|sample| [*sample, -0.4 * sample]));
    let output = stretched(&input, steady(0.6, 2.5));
    assert!(rms(&Vec::from_iter(output.iter().map(|frame| frame[0]))) > 0.05);
    assert!(
        output
            .iter()
            .all(|[left, right]| (right + 0.4 * left).abs() < 1e-4)
    );
}

#[test]
fn a_change_while_it_plays_leaves_no_click_and_no_gap() {
    let stretches = [
        (1.0, 0.0),
        (0.25, 0.0),
        (1.5, 0.0),
        (1.5, -12.0),
        (0.5, 3.3),
        (1.0, 0.0),
    ];
    let output = mono(&sine(220.0, 0.5, RATE_HZ, 4.0), |frames| {
        let (speed, semitones) = stretches[(frames / frames_in(0.4)).min(stretches.len() - 1)];
        Stretch { speed, semitones }
    });
    let output = &output[frames_in(0.2)..frames_in(3.0)];
    // The steepest that the highest of those tones gets.
    assert!(
        output
            .windows(2)
            .all(|pair| (pair[1] - pair[0]).abs() < 0.021)
    );
    for block in output.chunks_exact(frames_in(0.01)) {
        assert!(block.iter().any(|sample| sample.abs() > 0.45));
    }
}
