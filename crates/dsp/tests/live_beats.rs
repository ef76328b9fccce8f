//! The live clock: new songs, breaks, corrections and bad input.

mod common;

use common::{after, frames, music::*};
use tonescope_dsp::{Analyser, Config, Frame, signals::*, tempo::*};

#[test]
fn the_live_clock_follows_a_new_song_within_five_seconds() {
    for (first_bpm, second_bpm) in [
        (100.0, 132.0),
        (140.0, 105.0),
        (120.0, 128.0),
        (128.0, 96.0),
        (125.0, 150.0),
    ] {
        let all = frames(
            &[groove(first_bpm, 20.0), groove(second_bpm, 14.0)].concat(),
            RATE_HZ,
            &config(),
        );
        assert!((all[1990].beat.bpm.unwrap() - first_bpm).abs() < 0.1);
        for frame in after(&all, 25.0) {
            assert!(
                (frame.beat.bpm.unwrap() - second_bpm).abs() < 1.0,
                "{second_bpm}: {:?} at {}",
                frame.beat,
                frame.time_s
            );
        }
        assert_beats(&all, 25.0, &steady_beats(second_bpm, 20.2, 34.0));
    }
}

#[test]
fn a_tempo_at_the_edge_of_the_range_gets_the_octave_that_the_range_asks_for() {
    let narrow = Config {
        tempo: "80-160".parse().ok(),
        ..config()
    };
    for (bpm, shown_bpm) in [(80.0, 80.0), (160.0, 160.0), (162.0, 81.0), (79.0, 158.0)] {
        let all = frames(&groove(bpm, 20.0), RATE_HZ, &narrow);
        let is_right = |frame: &Frame| (frame.beat.bpm.unwrap() - shown_bpm).abs() < 0.5;
        assert!(after(&all, 12.0).iter().all(is_right), "{bpm}");
    }
}

#[test]
fn live_beats_are_on_time_at_any_rate_and_level() {
    let beats_s = steady_beats(117.3, 0.2, 20.0);
    for (rate_hz, rms) in [
        (8000, 0.1),
        (22_050, 1e-4),
        (44_100, 0.3),
        (48_000, 0.01),
        (96_000, 0.1),
    ] {
        let band = Band {
            rate_hz,
            ..Band::new(&beats_s, 4)
        };
        let all = frames(&with_rms(band.play(20.0), rms), rate_hz, &config());
        let found = matched(&live_beats(&all), 5.0..19.9, &beats_s, 0.02);
        let error_s = |&(number, (time_s, _)): &(usize, Beat)| (time_s - beats_s[number]).abs();
        let near = found.iter().map(error_s).filter(|&error_s| error_s < 0.01);
        assert!(near.count() > found.len() / 2, "{rate_hz}: {found:?}");
    }
}

/// Asserts that a song after `blocks` of other sound is followed within five seconds.
#[track_caller]
fn assert_recovers<'a>(blocks: impl Iterator<Item = &'a [f32]>) {
    let mut analyser = Analyser::with_config(RATE_HZ, &config());
    for block in blocks {
        analyser.process(block, |frame| assert!(frame.beat.confidence.is_finite()));
    }
    let start_s = analyser.consumed_s();
    let mut all = Vec::new();
    analyser.process(&groove(111.0, 12.0), |frame| all.push(frame.clone()));
    assert_beats(
        &all,
        start_s + 5.0,
        &steady_beats(111.0, start_s + 0.2, start_s + 12.0),
    );
}

#[test]
fn the_next_song_is_followed_after_any_bad_input() {
    let square = |hz: f64| {
        sampled(RATE_HZ, 20.0, |time_s| {
            (0.5 - (hz * time_s).fract()).signum()
        })
    };
    let filled = |value: f32| vec![value; 20 * RATE_HZ as usize];
    for sound in [
        filled(0.0),
        filled(f32::NAN),
        filled(f32::INFINITY),
        square(440.0),
        square(2.0),
    ] {
        assert_recovers([&groove(140.0, 10.0)[..], &sound].into_iter());
    }
}

#[test]
fn the_next_song_is_followed_however_much_louder_the_last_was() {
    for rms in [1.0, 10.0, 100.0] {
        assert_recovers([&with_rms(groove(140.0, 10.0), rms)[..]].into_iter());
    }
}

#[test]
#[ignore = "takes a minute"]
fn the_next_song_is_followed_after_a_day_of_sound() {
    let beats_s = steady_beats(93.0, 0.2, 240.0);
    let set = [
        Band::new(&beats_s, 4).play(240.0),
        pink_noise(0.01, RATE_HZ, 60.0, 1),
    ]
    .concat();
    assert_recovers(std::iter::repeat_n(&set[..], 24 * 12));
}

#[test]
fn the_live_clock_coasts_through_a_break_and_lets_go_after_silence() {
    let beats_s = steady_beats(100.0, 0.2, 40.0);
    let hits = rock_beat(&beats_s, 0.15)
        .into_iter()
        .filter(|hit| !(19.3..24.1).contains(&hit.0) && hit.0 < 40.0);
    let all = frames(&drums(hits, RATE_HZ, 50.0), RATE_HZ, &config());
    assert_beats(&all[..4000], 8.0, &beats_s);
    assert!(
        after(&all, 47.0)
            .iter()
            .all(|frame| frame.beat.bpm.is_none() && !frame.beat.on_beat)
    );
}

/// The frames of a 120 BPM groove after `change` is made at 12 s.
fn changed(change: impl FnOnce(&mut Analyser)) -> Vec<Frame> {
    let samples = groove(120.0, 24.0);
    let mut analyser = Analyser::with_config(RATE_HZ, &config());
    let mut all = Vec::new();
    let (before, rest) = samples.split_at(12 * RATE_HZ as usize);
    analyser.process(before, |_| {});
    change(&mut analyser);
    analyser.process(rest, |frame| all.push(frame.clone()));
    all
}

#[test]
fn corrections_and_grids_move_the_live_clock_and_stay() {
    let corrected = |command| changed(|analyser| analyser.correct_tempo(command));
    assert_beats(
        &corrected(TempoCommand::Scale(2.0)),
        13.0,
        &steady_beats(240.0, 0.2, 24.0),
    );
    assert_beats(
        &corrected(TempoCommand::Scale(2.0 / 3.0)),
        13.0,
        &steady_beats(80.0, 12.2, 24.0),
    );
    assert_beats(
        &corrected(TempoCommand::NudgeHalfBeat),
        13.0,
        &steady_beats(120.0, 0.45, 24.0),
    );
    assert!(
        (corrected(TempoCommand::Tap { bpm: 103.0 })[1000]
            .beat
            .bpm
            .unwrap()
            - 103.0)
            .abs()
            < 1.0
    );
    let grid = Grid {
        bpm: 77.0,
        first_beat_s: 0.3,
    };
    assert_beats(
        &changed(|analyser| analyser.follow_grid(Some(grid))),
        13.0,
        &steady_beats(77.0, 0.3, 24.0),
    );
}

#[test]
fn a_correction_ends_with_its_song() {
    let mut analyser = Analyser::with_config(RATE_HZ, &config());
    let mut all = Vec::new();
    analyser.process(&groove(120.0, 12.0), |_| {});
    analyser.correct_tempo(TempoCommand::Scale(0.5));
    analyser.mark_downbeat();
    analyser.process(&groove(141.0, 12.0), |frame| all.push(frame.clone()));
    assert_beats(&all, 17.0, &steady_beats(141.0, 12.2, 24.0));
}
