//! The tuner, on signals whose pitch is known.

mod common;

use std::f64::consts::TAU;

use common::{RATES_HZ, after, frames};
use tonescope_dsp::{
    Config, Frame, Note,
    math::{cents_between, wrap_turns},
    notes::{Targets, parse_notes},
    signals::*,
    synth::{ClickPattern, Metronome},
};

const PURE: &[f64] = &[0.3];
const RICH: &[f64] = &[0.3, 0.15, 0.1, 0.075, 0.06, 0.05, 0.04, 0.035];

fn listen(samples: &[f32], rate_hz: u32) -> Vec<Frame> {
    frames(
        samples,
        rate_hz,
        &Config {
            pitch: Some(Targets::default()),
            ..Config::NOTHING
        },
    )
}

/// The worst error against `hz`, a function of time. A hop with no note counts as infinite.
fn worst_cents(frames: &[Frame], hz: impl Fn(f64) -> f64) -> f64 {
    let error = |frame: &Frame| {
        frame.pitch.map_or(f64::INFINITY, |pitch| {
            cents_between(pitch.hz, hz(frame.time_s)).abs()
        })
    };
    frames.iter().map(error).fold(0.0, f64::max)
}

fn across_the_range(from_hz: f64) -> impl Iterator<Item = f64> {
    (0..=24).map(move |step| from_hz * (4200.0 / from_hz).powf(f64::from(step) / 24.0))
}

/// A rich tone whose frequency follows `hz`.
fn gliding(hz: impl Fn(f64) -> f64, duration_s: f64) -> Vec<f32> {
    let mut turns = 0.0;
    sampled(48_000, duration_s, |time_s| {
        turns += hz(time_s) / 48_000.0;
        RICH.iter()
            .zip(1..)
            .map(|(amplitude, n)| amplitude * (TAU * turns * f64::from(n)).sin())
            .sum()
    })
}

/// A string with the given inharmonicity, whose partials start at `amplitude` and decay at `per_s`.
fn plucked(
    hz: f64,
    stiffness: f64,
    partial: impl Fn(f64) -> (f64, f64),
    duration_s: f64,
) -> Vec<f32> {
    sampled(48_000, duration_s, |time_s| {
        let sound = |n: f64| {
            let (amplitude, decay_per_s) = partial(n);
            let stretch = ((1.0 + stiffness * n * n) / (1.0 + stiffness)).sqrt();
            amplitude
                * (-decay_per_s * time_s).exp()
                * (TAU * hz * n * stretch * time_s + n * n).sin()
        };
        (1..=10).map(f64::from).map(sound).sum()
    })
}

fn hum(mains_hz: f64, amplitude: f64, duration_s: f64) -> Vec<f32> {
    harmonics(
        mains_hz,
        &[amplitude, amplitude / 2.0, amplitude / 3.0],
        48_000,
        duration_s,
    )
}

#[test]
fn steady_tones_read_within_a_tenth_of_a_cent() {
    for rate_hz in RATES_HZ {
        for hz in across_the_range(27.5).chain([100.0, 120.0, 300.0, 950.0]) {
            for partials in [PURE, RICH] {
                let worst = worst_cents(
                    after(
                        &listen(&harmonics(hz, partials, rate_hz, 1.3), rate_hz),
                        1.0,
                    ),
                    |_| hz,
                );
                assert!(
                    worst < 0.1,
                    "{hz} Hz, {} partials, at {rate_hz}: {worst}",
                    partials.len()
                );
            }
        }
    }
}

#[test]
fn tones_under_pink_noise_read_within_a_cent() {
    for rate_hz in RATES_HZ {
        for (seed, hz) in across_the_range(80.0).enumerate() {
            for partials in [PURE, RICH] {
                let tone = harmonics(hz, partials, rate_hz, 2.0);
                let noise = pink_noise(0.1 * rms(&tone), rate_hz, 2.0, seed as u64);
                let worst = worst_cents(after(&listen(&mixed(tone, &noise), rate_hz), 1.0), |_| hz);
                assert!(
                    worst < 1.0,
                    "{hz} Hz, {} partials, at {rate_hz}: {worst}",
                    partials.len()
                );
            }
        }
    }
}

#[test]
fn a_weak_or_missing_fundamental_keeps_the_octave() {
    for hz in [30.87, 41.2, 82.41, 196.0] {
        for partials in [
            [0.005, 0.3, 0.1, 0.1, 0.05, 0.03],
            [0.0, 0.2, 0.2, 0.1, 0.1, 0.05],
            [0.0, 0.0, 0.2, 0.2, 0.15, 0.1],
        ] {
            let worst = worst_cents(
                after(&listen(&harmonics(hz, &partials, 48_000, 1.5), 48_000), 0.6),
                |_| hz,
            );
            assert!(worst < 0.5, "{hz} Hz {partials:?}: {worst}");
        }
    }
}

#[test]
fn the_note_holds_while_its_odd_partials_die_first() {
    let string = plucked(
        82.41,
        0.0,
        |n| (0.3 / n, if n % 2.0 == 1.0 { 3.0 } else { 0.8 }),
        4.0,
    );
    let all = listen(&mixed(string, &pink_noise(1e-4, 48_000, 4.0, 1)), 48_000);
    assert!(worst_cents(after(&all, 0.3), |_| 82.41) < 2.0);
}

#[test]
fn a_stiff_string_reads_its_fundamental() {
    for hz in [55.0, 110.0, 440.0] {
        let all = listen(
            &plucked(
                hz,
                0.001,
                |n| (if n == 1.0 { 0.1 } else { 0.4 / n }, 0.7),
                2.0,
            ),
            48_000,
        );
        let worst = worst_cents(after(&all, 1.0), |_| hz);
        assert!(worst < 0.3, "{hz} Hz: {worst}");
    }
}

#[test]
fn a_very_quiet_note_reads() {
    let quiet = mixed(
        with_rms(harmonics(146.83, RICH, 48_000, 1.5), 1e-4),
        &white_noise(1e-5, 48_000, 1.5, 1),
    );
    assert!(worst_cents(after(&listen(&quiet, 48_000), 1.0), |_| 146.83) < 0.3);
}

#[test]
fn hum_and_noise_are_not_notes() {
    let hiss = pink_noise(1e-4, 48_000, 5.0, 4);
    let buzz = |mains_hz: f64| {
        harmonics(
            mains_hz,
            &[0.002, 0.01, 0.004, 0.005, 0.002, 0.003],
            48_000,
            5.0,
        )
    };
    let rooms = [
        hum(50.0, 0.05, 5.0),
        hum(60.0, 0.05, 5.0),
        hum(49.9, 0.002, 5.0),
        buzz(50.0),
        buzz(60.05),
    ];
    for (index, room) in rooms
        .into_iter()
        .chain([pink_noise(0.2, 48_000, 5.0, 5), vec![0.0; 48_000]])
        .enumerate()
    {
        let notes = listen(&mixed(room, &hiss), 48_000)
            .iter()
            .filter(|frame| frame.pitch.is_some())
            .count();
        assert_eq!(notes, 0, "room {index}");
    }
}

#[test]
fn notes_beside_the_mains_frequency_read_through_hum() {
    for (hz, mains_hz) in [
        (49.0, 50.0),
        (61.74, 60.0),
        (58.27, 60.0),
        (98.0, 50.0),
        (123.47, 60.0),
    ] {
        let note = harmonics(hz, RICH, 48_000, 3.0);
        assert!(worst_cents(after(&listen(&note, 48_000), 1.0), |_| hz) < 0.1);
        // The room is heard for a second first, as it is in life.
        let played = mixed(
            hum(mains_hz, 0.05, 4.0),
            &[vec![0.0; 48_000], note].concat(),
        );
        let worst = worst_cents(after(&listen(&played, 48_000), 2.0), |_| hz);
        assert!(worst < 3.0, "{hz} Hz over {mains_hz}: {worst}");
    }
}

#[test]
fn it_follows_vibrato() {
    let hz = |time_s: f64| 440.0 * (30.0 * (TAU * 5.5 * time_s).sin() / 1200.0).exp2();
    let all = listen(&gliding(hz, 2.0), 48_000);
    let at_lag = |lag_ms: i32| {
        worst_cents(after(&all, 0.5), |time_s| {
            hz(time_s - f64::from(lag_ms) / 1000.0)
        })
    };
    let worst = (0..=45).map(at_lag).fold(f64::MAX, f64::min);
    assert!(worst < 5.0, "{worst}");
}

#[test]
fn it_follows_a_turning_peg_and_stays_on_its_string() {
    let hz = |time_s: f64| 110.0 * ((-150.0 + 50.0 * time_s.min(3.0)) / 1200.0).exp2();
    let guitar = Targets {
        strings: parse_notes("E2 A2 D3 G3 B3 E4").unwrap(),
        ..Targets::default()
    };
    let all = frames(
        &gliding(hz, 4.0),
        48_000,
        &Config {
            pitch: Some(guitar),
            ..Config::NOTHING
        },
    );
    let worst = worst_cents(after(&all, 0.3), hz);
    assert!(worst < 7.0, "{worst}");
    assert!(
        after(&all, 0.3)
            .iter()
            .all(|frame| frame.pitch.unwrap().note == Note(45))
    );
    assert!(after(&all, 3.9)[0].pitch.unwrap().cents.abs() < 0.3);
}

#[test]
fn it_changes_note_quickly_and_lets_go_in_silence() {
    let melody = [220.0, 246.94, 493.88, 164.81];
    let mut samples = melody.map(|hz| harmonics(hz, RICH, 48_000, 0.6)).concat();
    samples.resize(3 * 48_000, 0.0);
    let all = listen(&samples, 48_000);
    for (index, hz) in melody.into_iter().enumerate() {
        let worst = worst_cents(&all[60 * index + 27..60 * index + 60], |_| hz);
        assert!(worst < 3.0, "{hz} Hz: {worst}");
    }
    assert!(after(&all, 2.85).iter().all(|frame| frame.pitch.is_none()));
}

#[test]
fn the_strobe_drifts_at_the_beat_frequency_of_each_partial() {
    for offset_hz in [0.0, 0.25, -0.4] {
        let all = listen(&harmonics(110.0 + offset_hz, RICH, 48_000, 3.0), 48_000);
        let strobes: Vec<_> = all[99..]
            .iter()
            .map(|frame| frame.pitch.unwrap().strobe)
            .collect();
        for partial in 0..4 {
            let moved: f64 = strobes
                .windows(2)
                .map(|pair| wrap_turns(f64::from(pair[1][partial].turns - pair[0][partial].turns)))
                .sum();
            assert!(
                (moved - 2.0 * offset_hz * (partial + 1) as f64).abs() < 0.002,
                "{offset_hz} Hz, partial {partial}: {moved}"
            );
            assert!(
                (f64::from(strobes[100][partial].strength) - RICH[partial] / RICH[0]).abs() < 0.02
            );
        }
    }
}

fn notes_shown(frames: &[Frame]) -> Vec<f64> {
    frames
        .iter()
        .filter_map(|frame| Some(frame.pitch?.hz))
        .collect()
}

#[test]
fn the_ends_of_the_range_read_and_never_as_another_note() {
    let lows = [16.0, 16.35, 18.35, 20.6, 23.12, 25.0, 26.5];
    let highs = [4296.2, 4698.6, 5588.0, 7040.0, 7902.0, 8372.0, 8400.0];
    for rate_hz in RATES_HZ {
        for hz in lows.into_iter().chain(highs) {
            for partials in [PURE, RICH] {
                let all = listen(&harmonics(hz, partials, rate_hz, 2.5), rate_hz);
                let case = format!("{hz} Hz, {} partials, at {rate_hz}", partials.len());
                let worst = worst_cents(after(&all, 2.0), |_| hz);
                assert!(worst < 0.2, "{case}: {worst}");
                for shown_hz in notes_shown(&all) {
                    assert!(
                        cents_between(shown_hz, hz).abs() < 100.0,
                        "{case}: {shown_hz}"
                    );
                }
            }
        }
    }
}

#[test]
fn nothing_shows_beyond_the_range() {
    let lows = [5.0, 8.0, 10.0, 12.0, 13.75, 15.4];
    let highs = [
        8500.0, 8800.0, 9397.0, 11_000.0, 13_000.0, 14_080.0, 16_000.0, 19_000.0,
    ];
    for rate_hz in RATES_HZ {
        for hz in lows.into_iter().chain(highs) {
            for partials in [PURE, RICH] {
                let shown = notes_shown(&listen(&harmonics(hz, partials, rate_hz, 1.5), rate_hz));
                assert_eq!(
                    shown.first(),
                    None,
                    "{hz} Hz, {} partials, at {rate_hz}",
                    partials.len()
                );
            }
        }
    }
}

#[test]
fn a_note_reads_over_rumble() {
    let played = mixed(
        harmonics(110.0, RICH, 48_000, 2.0),
        &sine(19.0, 0.6, 48_000, 2.0),
    );
    assert!(worst_cents(after(&listen(&played, 48_000), 0.5), |_| 110.0) < 2.0);
}

#[test]
fn the_short_knocking_notes_of_a_pianos_top_octave_read() {
    for hz in [2637.0, 3136.0, 3560.0, 3990.0, 4260.0] {
        let mut thump = pink_noise(0.1, 48_000, 0.5, 3).into_iter();
        let note = sampled(48_000, 0.5, |time_s| {
            let unison = (TAU * hz * time_s).sin() + 0.6 * (TAU * (hz + 4.0) * time_s).sin();
            0.2 * unison * (-22.0 * time_s).exp()
                + f64::from(thump.next().unwrap()) * (-25.0 * time_s).exp()
        });
        let all = listen(&mixed(note, &pink_noise(3e-4, 48_000, 0.5, 4)), 48_000);
        let worst = worst_cents(&all[12..25], |_| hz);
        assert!(worst < 10.0, "{hz} Hz: {worst}");
    }
}

#[test]
fn hum_of_even_harmonics_is_no_note_but_a_string_at_its_pitch_is() {
    let hiss = pink_noise(1e-4, 48_000, 6.0, 4);
    for hz in [100.0, 99.85, 120.0, 120.1] {
        for lines in [
            [0.05, 0.025, 0.02, 0.01],
            [0.002, 0.004, 0.001, 0.002],
            [0.02, 0.0, 0.005, 0.0],
        ] {
            let room = mixed(harmonics(hz, &lines, 48_000, 6.0), &hiss);
            assert_eq!(
                notes_shown(&listen(&room, 48_000)).first(),
                None,
                "{hz} Hz {lines:?}"
            );
            let plugged_in = mixed([vec![0.0; 48_000], room[..240_000].into()].concat(), &hiss);
            assert!(notes_shown(after(&listen(&plugged_in, 48_000), 3.2)).is_empty());
            let string = plucked(hz, 0.0, |n| (0.3 / n, 0.5), 2.0);
            let played = mixed(room, &[vec![0.0; 96_000], string].concat());
            let worst = worst_cents(&listen(&played, 48_000)[230..300], |_| hz);
            assert!(worst < 3.0, "{hz} Hz {lines:?}: {worst}");
        }
        let quiet = plucked(hz, 0.0, |n| (0.05 / n, 0.7), 3.0);
        assert!(worst_cents(after(&listen(&quiet, 48_000), 0.7), |_| hz) < 1.0);
    }
}

#[test]
fn the_metronome_is_no_note_and_does_not_disturb_one() {
    for (bpm, subdivision) in [(60.0, 1), (120.0, 2), (208.0, 4), (400.0, 3)] {
        let mut clicker = Metronome::new(48_000);
        clicker.set(Some(ClickPattern {
            bpm,
            beats: 4,
            accents: 1,
            subdivision,
        }));
        let clicks = sampled(48_000, 4.0, |_| 0.7 * f64::from(clicker.sample()));
        assert_eq!(
            notes_shown(&listen(&clicks, 48_000)).first(),
            None,
            "{bpm} BPM"
        );
        for hz in [82.41, 196.0, 440.0, 1318.5] {
            let played = mixed(with_rms(harmonics(hz, RICH, 48_000, 4.0), 0.05), &clicks);
            let worst = worst_cents(after(&listen(&played, 48_000), 1.0), |_| hz);
            assert!(worst < 1.0, "{hz} Hz at {bpm} BPM: {worst}");
        }
    }
}

#[test]
fn two_open_strings_are_not_read_as_the_note_under_them() {
    let violin = Config {
        pitch: Some(Targets {
            strings: parse_notes("G3 D4 A4 E5").unwrap(),
            ..Targets::default()
        }),
        ..Config::NOTHING
    };
    let bowed = |hz| harmonics(hz, RICH, 48_000, 1.5);
    for (low_hz, high_hz) in [
        (440.0, 660.0),
        (440.0, 657.0),
        (293.33, 441.0),
        (196.0, 293.66),
    ] {
        let frames = frames(&mixed(bowed(low_hz), &bowed(high_hz)), 48_000, &violin);
        let wrong = frames
            .iter()
            .filter_map(|frame| frame.pitch)
            .find(|pitch| pitch.cents.abs() > 30.0);
        assert_eq!(wrong.map(|pitch| pitch.hz), None, "{low_hz} and {high_hz}");
    }
    // A G string that is that sharp, through a microphone that lacks its fundamental.
    let sharp = harmonics(
        220.0,
        &[0.0, 0.15, 0.1, 0.075, 0.06, 0.05, 0.04],
        48_000,
        1.0,
    );
    assert!(worst_cents(after(&frames(&sharp, 48_000, &violin), 0.4), |_| 220.0) < 1.0);
}

/// Two voices that take turns, each holding a syllable for 150 ms.
fn talk(gain: f32, duration_s: f64) -> Vec<f32> {
    let syllables_hz = [132.0, 207.0, 118.0, 228.0, 151.0, 189.0];
    let voices = gliding(
        |time_s| syllables_hz[(time_s / 0.15) as usize % 6],
        duration_s,
    );
    voices.iter().map(|sample| gain * sample).collect()
}

#[test]
fn a_treble_note_is_followed_as_it_dies_under_talk() {
    for hz in [1397.0, 1760.0, 2349.0] {
        let note = plucked(hz, 0.0, |number| (0.4 / number.powi(3), 3.0 * number), 1.0);
        let all = listen(&mixed(note, &talk(0.06, 1.0)), 48_000);
        let worst = worst_cents(after(&all, 0.2), |_| hz);
        assert!(worst < 5.0, "{hz} Hz: {worst}");
    }
}

#[test]
fn a_soft_note_after_a_loud_one_still_reads_soon() {
    let soft = Vec::from_iter(RICH.iter().map(|amplitude| amplitude / 20.0));
    let played = [
        harmonics(196.0, RICH, 48_000, 1.0),
        harmonics(247.0, &soft, 48_000, 1.0),
    ]
    .concat();
    assert!(worst_cents(after(&listen(&played, 48_000), 1.35), |_| 247.0) < 5.0);
}
