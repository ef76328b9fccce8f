//! A file's tempo and beats, and the live tracker's beside them, on drums whose beats are known.

mod common;

use common::{demo, frames, music::*};
use tonescope_dsp::{math::wrap_turns, signals::*, tempo::*};

fn analyse(samples: &[f32], rate_hz: u32) -> Result<TempoEstimate, NoTempo> {
    whole(samples, rate_hz).tempo
}

fn grid_error_s(grid: Grid, beat_s: f64) -> f64 {
    wrap_turns(grid.beats_at(beat_s)).abs() * 60.0 / grid.bpm
}

#[test]
fn a_fractional_tempo_is_exact_at_any_rate() {
    for (rate_hz, bpm) in [
        (22_050, 123.45),
        (32_000, 97.3),
        (44_100, 128.03),
        (48_000, 141.77),
        (96_000, 109.91),
    ] {
        let beats_s = steady_beats(bpm, 0.31, 30.0);
        let found = analyse(&drums(rock_beat(&beats_s, 0.15), rate_hz, 30.0), rate_hz).unwrap();
        assert!((found.grid.bpm - bpm).abs() < 0.02, "{found:?} for {bpm}");
        assert!(
            (found.grid.first_beat_s - 0.31).abs() < 0.01 && found.constant,
            "{found:?}"
        );
    }
}

#[test]
fn the_grid_is_on_the_beat_at_the_end_of_a_long_track() {
    let grid = analyse(&groove(126.37, 720.0), RATE_HZ).unwrap().grid;
    assert!(
        grid_error_s(grid, *steady_beats(126.37, 0.2, 720.0).last().unwrap()) < 0.02,
        "{grid:?}"
    );
}

#[test]
fn awkward_arrangements_do_not_mislead_it() {
    let beats_s = steady_beats(124.0, 0.2, 90.0);
    let beat_s = 60.0 / 124.0;
    let plain = || rock_beat(&beats_s, 0.15).into_iter();
    let figure = |every_beats: f64| {
        (0..600).map(move |n| (0.2 + f64::from(n) * every_beats * beat_s, Drum::Snare, 0.2))
    };
    let pad = harmonics(220.0, &[0.05, 0.03, 0.02], RATE_HZ, 90.0);
    let arrangements: [(&str, Vec<_>); 5] = [
        ("loud off-beat hats", rock_beat(&beats_s, 0.9)),
        ("a dotted figure", plain().chain(figure(0.75)).collect()),
        (
            "a triplet figure",
            plain().chain(figure(2.0 / 3.0)).collect(),
        ),
        ("a long intro", plain().filter(|hit| hit.0 > 55.0).collect()),
        (
            "a break",
            plain()
                .filter(|hit| !(30.0..55.0).contains(&hit.0))
                .collect(),
        ),
    ];
    for (name, hits) in arrangements {
        let grid = analyse(&mixed(drums(hits, RATE_HZ, 90.0), &pad), RATE_HZ)
            .unwrap()
            .grid;
        assert!(
            (grid.bpm - 124.0).abs() < 0.02 && grid_error_s(grid, beats_s[150]) < 0.02,
            "{name}: {grid:?}"
        );
    }
}

#[test]
fn loudness_does_not_matter() {
    let [loud, quiet] =
        [0.2, 0.0002].map(|rms| analyse(&with_rms(groove(101.5, 20.0), rms), RATE_HZ).unwrap());
    assert!(
        (loud.grid.bpm - quiet.grid.bpm).abs() < 0.001
            && (loud.confidence - quiet.confidence).abs() < 0.01
    );
}

#[test]
fn sound_with_no_beat_has_no_tempo() {
    let mut noise = Noise::new(9);
    let scattered: Vec<_> = (0..90)
        .map(|_| (15.0 + 15.0 * f64::from(noise.sample()), Drum::Snare, 0.5))
        .collect();
    let held = [41.2, 55.0, 82.41, 98.0, 110.0, 261.63, 1000.0]
        .map(|hz| harmonics(hz, &[0.3, 0.1, 0.1], RATE_HZ, 30.0));
    let others = [
        vec![0.0; 30 * RATE_HZ as usize],
        pink_noise(0.2, RATE_HZ, 30.0, 1),
        drums(scattered, RATE_HZ, 30.0),
    ];
    for (index, samples) in others.iter().chain(&held).enumerate() {
        assert!(
            matches!(analyse(samples, RATE_HZ), Err(NoTempo::NoSteadyBeat { .. })),
            "sound {index}"
        );
        assert!(
            frames(samples, RATE_HZ, &config())
                .iter()
                .all(|frame| frame.beat.bpm.is_none()),
            "sound {index}"
        );
    }
    assert_eq!(
        analyse(&groove(120.0, 3.0), RATE_HZ),
        Err(NoTempo::TooShort)
    );
}

#[test]
fn the_demo_has_its_tempo() {
    let samples = demo(20);
    assert_eq!(analyse(&samples, 48_000).unwrap().grid.bpm, 124.0);
    assert_beats(
        &frames(&samples, 48_000, &config()),
        6.0,
        &steady_beats(124.0, 0.0, 20.0),
    );
}

#[test]
fn backbeats_read_as_played_from_62_to_198() {
    for bpm in (62..=198).step_by(8).map(f64::from) {
        let samples = groove(bpm, 20.0);
        assert_eq!(analyse(&samples, RATE_HZ).unwrap().grid.bpm, bpm);
        assert_beats(&live(&samples), 8.0, &steady_beats(bpm, 0.2, 20.0));
    }
}

#[test]
fn a_bare_click_or_kick_reads_as_played_however_slow() {
    for bpm in [60.0, 63.0, 72.0, 85.0, 120.0, 190.0] {
        let beats_s = steady_beats(bpm, 0.2, 20.0);
        let clicks = sampled(RATE_HZ, 20.0, |time_s| {
            let age_s = (time_s - 0.2).rem_euclid(60.0 / bpm);
            0.5 * (std::f64::consts::TAU * 1000.0 * age_s).sin() * (-age_s / 0.01).exp()
        });
        let kicks = drums(
            beats_s.iter().map(|&time_s| (time_s, Drum::Kick, 0.5)),
            RATE_HZ,
            20.0,
        );
        for sound in [clicks, kicks] {
            let samples = mixed(sound, &pink_noise(1e-4, RATE_HZ, 20.0, 1));
            assert_eq!(analyse(&samples, RATE_HZ).unwrap().grid.bpm, bpm);
            assert_beats(&live(&samples), 8.0, &beats_s);
        }
    }
}

#[test]
fn a_band_that_speeds_up_is_followed_throughout() {
    for last_bpm in [103.0, 120.0] {
        let beats_s = drifting_beats(|time_s| 100.0 + (last_bpm - 100.0) * time_s / 60.0, 60.0);
        let samples = Band::new(&beats_s, 4).play(60.0);
        let all = live(&samples);
        assert_beats(&all, 5.0, &beats_s);
        assert!((all[all.len() - 1].beat.bpm.unwrap() - last_bpm).abs() < 1.0);
        let found = whole(&samples, RATE_HZ);
        assert!(!found.tempo.unwrap().constant);
        matched(
            &map_beats(&found.beats.unwrap(), 60.0),
            0.0..59.9,
            &beats_s,
            0.015,
        );
    }
}

#[test]
fn a_files_beats_follow_a_sudden_change_of_tempo() {
    let beats_s = drifting_beats(|time_s| if time_s < 20.0 { 96.0 } else { 132.0 }, 40.0);
    let map = whole(&backbeat(&beats_s, 40.0), RATE_HZ).beats.unwrap();
    matched(&map_beats(&map, 40.0), 0.0..39.9, &beats_s, 0.04);
    assert_eq!(
        [10.0, 30.0].map(|time_s| map.bpm_at(time_s).round()),
        [96.0, 132.0]
    );
}

#[test]
fn each_song_of_a_mix_keeps_its_own_tempo_however_short_it_is() {
    for (first_bpm, first_s, second_bpm) in [
        (182.0, 20.0, 125.0),
        (148.0, 20.0, 79.0),
        (128.0, 150.0, 141.0),
    ] {
        let mix = [groove(first_bpm, first_s), groove(second_bpm, 15.0)].concat();
        let map = whole(&mix, RATE_HZ).beats.unwrap();
        let found = [8.0, first_s + 8.0].map(|time_s| map.bpm_at(time_s).round());
        assert_eq!(found, [first_bpm, second_bpm]);
    }
}

#[test]
fn the_count_holds_through_a_passage_in_half_time() {
    let beats_s = steady_beats(140.0, 0.2, 50.0);
    let halves_s: Vec<f64> = beats_s[48..=72].iter().copied().step_by(2).collect();
    let hits = [&beats_s[..=48], &halves_s, &beats_s[72..]].map(|part| rock_beat(part, 0.15));
    let samples = drums(hits.concat(), RATE_HZ, 50.0);
    assert_beats(&live(&samples), 5.0, &beats_s);
    assert_eq!(
        whole(&samples, RATE_HZ)
            .beats
            .unwrap()
            .constant()
            .unwrap()
            .bpm,
        140.0
    );
}

#[test]
fn a_fast_analysis_reads_on_past_an_intro_with_no_beat() {
    let read = |samples: &[f32], block: usize| {
        let mut tempo = OfflineBeatTracker::new(RATE_HZ);
        samples
            .chunks(block)
            .find(|block| !tempo.push_until_enough(block));
        tempo.analyse(TempoRange::default())
    };
    let song = groove(128.0, 40.0);
    assert!((read(&song, 1000).duration_s - FAST_LENGTH_S).abs() < 1.0);
    let pad = harmonics(220.0, &[0.05, 0.03, 0.02], RATE_HZ, 30.0);
    let track = [mixed(pad, &pink_noise(0.01, RATE_HZ, 30.0, 1)), song].concat();
    let found = read(&track, 1000);
    assert_eq!(found, read(&track, 77_777));
    assert!(
        (found.duration_s - 30.0 - FAST_LENGTH_S).abs() < 1.0,
        "{}",
        found.duration_s
    );
    assert_eq!(found.tempo.unwrap().grid.bpm, 128.0);
}
