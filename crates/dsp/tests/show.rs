//! What a show follows: drum hits, scaled bands, the song's shape and a nudged beat.

use tonescope_dsp::{
    Analyser, Config, Frame,
    readings::{Requests, hits::Hits, song_shape::SongShape},
    signals::*,
    tempo::Grid,
};

const RATE_HZ: u32 = 44_100;

fn frames(samples: &[f32]) -> Vec<Frame> {
    let config = Config::from(Requests {
        hits: Some(()),
        scaled_bands: Some(()),
        song_shape: Some(()),
        ..Requests::NONE
    });
    let mut frames = Vec::new();
    Analyser::with_config(RATE_HZ, &config).process(samples, |frame| frames.push(frame.clone()));
    frames
}

fn every(drum: Drum, gain: f64, bpm: f64, from_s: f64, to_s: f64) -> Vec<(f64, Drum, f64)> {
    let times_s = steady_beats(bpm, from_s, to_s).into_iter();
    times_s.map(|time_s| (time_s, drum, gain)).collect()
}

/// Kick, snare and hats in turn over a loud drone, through a clipper as on a loud master.
fn dense(gain: f32) -> Vec<f32> {
    let hits = [
        every(Drum::Kick, 0.9, 60.0, 0.0, 12.0),
        every(Drum::Snare, 0.7, 60.0, 0.5, 12.0),
        every(Drum::Hat, 0.5, 120.0, 0.25, 12.0),
    ];
    let drone = harmonics(55.0, &[0.15, 0.1, 0.1, 0.1, 0.08, 0.05], RATE_HZ, 12.0);
    let mix = mixed(drums(hits.concat(), RATE_HZ, 12.0), &drone);
    mix.iter()
        .map(|sample| gain * (1.5 * sample).tanh())
        .collect()
}

fn hit_times_s(frames: &[Frame], drum: fn(Hits) -> f32) -> Vec<f64> {
    let is_hit = |frame: &&Frame| frame.time_s > 1.9 && drum(frame.readings.hits.unwrap()) == 1.0;
    frames
        .iter()
        .filter(is_hit)
        .map(|frame| frame.time_s)
        .collect()
}

#[test]
fn each_drum_is_found_within_40_ms_at_any_level() {
    for gain in [1.0, 0.03] {
        let frames = frames(&dense(gain));
        let is_at =
            |time_s: f64, first_s: f64, period_s: f64| (time_s - first_s) % period_s < 0.041;
        for (times_s, first_s) in [
            (hit_times_s(&frames, |hits| hits.kick), 0.0),
            (hit_times_s(&frames, |hits| hits.snare), 0.5),
        ] {
            assert_eq!(times_s.len(), 10, "{times_s:?}");
            assert!(
                times_s.iter().all(|&time_s| is_at(time_s, first_s, 1.0)),
                "{times_s:?}"
            );
        }
        // A snare has as much treble as a hat, and may count as one.
        let hats_s = hit_times_s(&frames, |hits| hits.hat);
        assert_eq!(
            hats_s
                .iter()
                .filter(|&&time_s| is_at(time_s, 0.25, 0.5))
                .count(),
            20
        );
        assert!(
            hats_s.iter().all(|&time_s| is_at(time_s, 0.0, 0.25)),
            "{hats_s:?}"
        );
    }
}

#[test]
fn a_steady_tone_has_no_hits_and_no_drop() {
    let frames = frames(&harmonics(62.0, &[0.3, 0.2, 0.1], RATE_HZ, 8.0));
    assert_eq!(
        hit_times_s(&frames, |hits| hits.kick.max(hits.snare).max(hits.hat)),
        []
    );
    assert!(
        frames
            .iter()
            .all(|frame| frame.readings.song_shape.unwrap().drop == 0.0)
    );
}

#[test]
fn a_band_that_moves_by_6_db_fills_its_range_and_silence_stays_down() {
    let bass = |frame: &Frame| frame.readings.scaled_bands.unwrap().zones[0];
    for loud in [0.8, 0.02] {
        let pumping = sampled(RATE_HZ, 14.0, |time_s| {
            let gain = if time_s.fract() < 0.5 { 1.0 } else { 0.5 };
            loud * gain * (std::f64::consts::TAU * 150.0 * time_s).sin()
        });
        let frames = frames(&pumping);
        let [high, low] = [1340, 1390].map(|hop| bass(&frames[hop]));
        assert!(high > 0.85 && low < 0.2, "{high} {low}");
    }
    assert!(
        frames(&white_noise(1e-5, RATE_HZ, 2.0, 1))
            .iter()
            .all(|frame| bass(frame) < 0.01)
    );
}

#[test]
fn a_breakdown_builds_and_ends_in_one_drop() {
    let kicks = [
        every(Drum::Kick, 0.8, 120.0, 0.0, 8.0),
        every(Drum::Kick, 0.8, 120.0, 24.0, 32.0),
    ];
    let pad = harmonics(330.0, &[0.08, 0.04, 0.02, 0.01, 0.01, 0.01], RATE_HZ, 32.0);
    let mut noise = Noise::new(1);
    let riser = sampled(RATE_HZ, 24.0, |time_s| {
        0.02 * (time_s - 16.0).max(0.0) * f64::from(noise.sample())
    });
    let frames = frames(&mixed(
        mixed(drums(kicks.concat(), RATE_HZ, 32.0), &pad),
        &riser,
    ));
    let shape = |frame: &Frame| -> SongShape { frame.readings.song_shape.unwrap() };
    let at = |time_s: usize| shape(&frames[100 * time_s - 1]);
    assert!(at(7).breakdown < 0.01 && at(13).breakdown > 0.9 && at(25).breakdown < 0.01);
    assert!(at(15).build < 0.05 && at(24).build > 0.7 && at(25).build < 0.01);
    let drops = frames.iter().filter(|frame| shape(frame).drop == 1.0);
    let drops_s = Vec::from_iter(drops.map(|frame| frame.time_s));
    assert!(matches!(drops_s[..], [24.0..24.1]), "{drops_s:?}");
}

#[test]
fn one_bass_note_in_two_bars_is_not_a_drop_each_time() {
    let kicks = drums(every(Drum::Kick, 0.8, 12.0, 0.0, 32.0), RATE_HZ, 32.0);
    let pad = harmonics(330.0, &[0.08, 0.04, 0.02], RATE_HZ, 32.0);
    let frames = frames(&mixed(kicks, &pad));
    let mut shapes = frames[600..]
        .iter()
        .map(|frame| frame.readings.song_shape.unwrap());
    assert!(shapes.all(|shape| shape.drop < 1.0 && shape.breakdown < 0.01));
}

#[test]
fn a_nudge_moves_the_beat_and_leaves_the_tempo() {
    let mut analyser = Analyser::new(RATE_HZ);
    analyser.follow_grid(Some(Grid::through(0.0, 120.0)));
    analyser.nudge_beat(0.06);
    let mut beats_s = Vec::new();
    analyser.process(&vec![0.0; 4 * RATE_HZ as usize], |frame| {
        beats_s.extend(frame.beat.on_beat.then_some(frame.time_s))
    });
    assert!(beats_s.len() >= 7, "{beats_s:?}");
    assert!(
        beats_s
            .iter()
            .all(|beat_s| (beat_s % 0.5 - 0.06).abs() < 0.011),
        "{beats_s:?}"
    );
}
