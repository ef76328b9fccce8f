//! Bars in four and in three, live and in a file, and a person's say over them.

mod common;

use common::{demo, frames, music::*};
use tonescope_dsp::{Analyser, signals::*, tempo::*};

/// Asserts that true beat number `one` is a downbeat, and that the others count on from it.
#[track_caller]
fn assert_count(found: &[(usize, Beat)], one: usize, beats_per_bar: usize) {
    for &(number, (time_s, place)) in found {
        let wanted = (number + 12 - one % 12) % beats_per_bar + 1;
        assert_eq!(usize::from(place), wanted, "at {time_s} s");
    }
}

#[test]
fn bars_are_counted_in_four_and_in_three_wherever_the_sound_starts() {
    for (bpm, beats_per_bar, late_beats) in [
        (96.0, 4, 1.0),
        (132.0, 4, 2.0),
        (108.0, 3, 1.0),
        (150.0, 3, 2.0),
    ] {
        let beats_s = steady_beats(bpm, 0.2 - late_beats * 60.0 / bpm, 24.0);
        let samples = Band::new(&beats_s, beats_per_bar).play(24.0);
        let heard = live_beats(&live(&samples));
        assert_count(
            &matched(&heard, 10.0..23.5, &beats_s, 0.03),
            0,
            beats_per_bar,
        );
        let read = map_beats(&whole(&samples, RATE_HZ).beats.unwrap(), 24.0);
        assert_count(&matched(&read, 0.1..23.5, &beats_s, 0.02), 0, beats_per_bar);
    }
}

#[test]
fn the_demos_bars_start_with_its_chords_and_each_is_counted_once() {
    let all = frames(&demo(20), 48_000, &config());
    let beats_s = steady_beats(124.0, 0.0, 20.0);
    assert_count(&matched(&live_beats(&all), 8.0..19.5, &beats_s, 0.03), 0, 4);
    let downbeats = all.iter().filter(|frame| frame.beat.on_downbeat()).count();
    assert_eq!(all[all.len() - 1].beat.bar_count, downbeats as u64);
}

#[test]
fn a_break_of_two_bars_keeps_the_count() {
    for (bpm, hiss_rms) in [
        (64.0, 0.0),
        (70.0, 0.003),
        (100.0, 0.0),
        (113.0, 0.001),
        (128.0, 0.003),
        (144.0, 0.0),
        (170.0, 0.0),
    ] {
        let beats_s = steady_beats(bpm, 0.2, 45.0);
        let mut samples = Band::new(&beats_s, 4).play(45.0);
        let [from, to] = [32, 40].map(|beat| (beats_s[beat] * f64::from(RATE_HZ)) as usize);
        samples[from..to].fill(0.0);
        let samples = mixed(samples, &pink_noise(hiss_rms, RATE_HZ, 45.0, 1));
        assert_count(
            &matched(&live_beats(&live(&samples)), 11.0..44.0, &beats_s, 0.03),
            0,
            4,
        );
        let read = map_beats(&whole(&samples, RATE_HZ).beats.unwrap(), 45.0);
        assert_count(&matched(&read, 0.1..44.0, &beats_s, 0.02), 0, 4);
    }
}

#[test]
fn a_files_count_starts_again_after_an_odd_bar() {
    let beats_s = steady_beats(120.0, 0.2, 31.0);
    // The first part stops two beats into its sixteenth bar.
    let part = Band::new(&beats_s, 4).play(31.0);
    let map = whole(&part.repeat(2), RATE_HZ).beats.unwrap();
    let beats_s = steady_beats(120.0, 0.2, 62.0);
    assert_count(
        &matched(&map_beats(&map, 62.0), 0.1..28.0, &beats_s, 0.02),
        0,
        4,
    );
    assert_count(
        &matched(&map_beats(&map, 62.0), 33.0..61.0, &beats_s, 0.02),
        62,
        4,
    );
}

#[test]
fn a_file_too_short_for_bars_has_beats_without_them() {
    let beats_s = steady_beats(90.0, 0.2, 4.5);
    let map = whole(&Band::new(&beats_s, 4).play(4.5), RATE_HZ)
        .beats
        .unwrap();
    let found = matched(&map_beats(&map, 4.5), 0.1..4.4, &beats_s, 0.02);
    assert!(found.iter().all(|&(_, (_, place))| place == 0), "{found:?}");
}

#[test]
fn this_is_the_one_wins_over_the_music_whether_it_is_pressed_early_or_late() {
    let beats_s = steady_beats(120.0, 0.2, 30.0);
    let samples = Band::new(&beats_s, 4).play(30.0);
    for late_s in [-0.1, 0.1] {
        let (before, rest) =
            samples.split_at(((beats_s[25] + late_s) * f64::from(RATE_HZ)) as usize);
        let mut analyser = Analyser::with_config(RATE_HZ, &config());
        let mut all = Vec::new();
        analyser.process(before, |_| {});
        analyser.mark_downbeat();
        analyser.process(rest, |frame| all.push(frame.clone()));
        assert_count(
            &matched(&live_beats(&all), 13.0..29.5, &beats_s, 0.03),
            25,
            4,
        );
        let map = whole(&samples, RATE_HZ)
            .beats
            .unwrap()
            .with_downbeat_at(beats_s[25] + late_s);
        assert_count(
            &matched(&map_beats(&map, 30.0), 0.1..29.5, &beats_s, 0.02),
            25,
            4,
        );
    }
}

#[test]
fn a_drifting_map_drives_the_clock_and_survives_corrections() {
    let beats_s = drifting_beats(|time_s| 100.0 + time_s / 3.0, 30.0);
    let map = whole(&Band::new(&beats_s, 4).play(30.0), RATE_HZ)
        .beats
        .unwrap();
    let mut analyser = Analyser::with_config(RATE_HZ, &config());
    let mut all = Vec::new();
    analyser.follow_beats(map.clone().into(), 2.0);
    analyser.process(&vec![0.0; 32 * RATE_HZ as usize], |frame| {
        all.push(frame.clone())
    });
    let later_s: Vec<f64> = beats_s.iter().map(|beat_s| beat_s + 2.0).collect();
    assert_count(
        &matched(&live_beats(&all), 2.1..31.0, &later_s, 0.025),
        0,
        4,
    );

    let corrected = |command| map_beats(&map.corrected(command, beats_s[20] + 0.05), 30.0);
    let halves_s: Vec<f64> = beats_s.iter().copied().step_by(2).collect();
    assert_count(
        &matched(
            &corrected(TempoCommand::Scale(0.5)),
            0.1..29.0,
            &halves_s,
            0.02,
        ),
        10,
        4,
    );
    let between_s: Vec<f64> = beats_s
        .windows(2)
        .map(|pair| pair[0].midpoint(pair[1]))
        .collect();
    matched(
        &corrected(TempoCommand::NudgeHalfBeat),
        0.1..29.0,
        &between_s,
        0.02,
    );
    assert_eq!(map.corrected(TempoCommand::Scale(8.0), 0.0), map);
    let tapped = map.corrected(TempoCommand::Tap { bpm: 90.0 }, 1.0);
    assert_eq!(tapped.constant(), Some(Grid::through(1.0, 90.0)));
}

#[test]
fn a_range_that_halves_the_tempo_keeps_the_downbeats() {
    let beats_s = steady_beats(170.0, 0.2 - 60.0 / 170.0, 20.0);
    let samples = Band::new(&beats_s, 4).play(20.0);
    let range = "80-160".parse().unwrap();
    let mut tempo = OfflineBeatTracker::new(RATE_HZ);
    tempo.push(&samples);
    let halves_s: Vec<f64> = beats_s.iter().copied().step_by(2).collect();
    matched(
        &map_beats(&tempo.analyse(range).beats.unwrap(), 20.0),
        0.1..19.0,
        &halves_s,
        0.02,
    );
    let mut halving = config();
    halving.tempo = Some(range);
    assert_beats(&frames(&samples, RATE_HZ, &halving), 10.0, &halves_s);
}
