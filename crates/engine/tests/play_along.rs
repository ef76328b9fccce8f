//! What plays is apart from what is analysed, and both are on one clock.

mod common;

use std::time::Duration;

use common::*;
use tonescope_audio::device::InputChoice;
use tonescope_dsp::{Analyser, Config, signals::sine, synth::ClickPattern};
use tonescope_engine::{Plan, Source};

const TICK_FRAMES: usize = 480;

fn listening() -> Plan {
    plan(Source::Input(InputChoice::default()))
}

/// The pitch at the end of mono sound.
fn pitch_hz(sound: &[f32]) -> f64 {
    let mut pitch = None;
    Analyser::with_config(RATE_HZ, &Config::NOTHING.with_a4_hz(440.0))
        .process(sound, |frame| pitch = frame.pitch);
    pitch.unwrap().hz
}

#[test]
fn a_playlist_plays_on_while_an_input_is_analysed() {
    let along = Plan {
        played: Some(Source::Playlist),
        ..listening()
    };
    let mut rig = Rig::playing(
        &[input("mic", 1, RATE_HZ), output("speaker")],
        along,
        &["220", "440"],
    );
    let sung = sine(329.63, 0.3, RATE_HZ, 7.0);
    let mut played = Vec::new();
    let frames = rig.run(7.0, |rig, tick| {
        rig.devices
            .feed("mic", &sung[tick * TICK_FRAMES..][..TICK_FRAMES]);
        played.extend(
            rig.devices
                .pull("speaker", TICK_FRAMES, rig.now)
                .iter()
                .step_by(2),
        );
    });
    // A change of track does not start the input's analysis again.
    assert_eq!((frames.len(), frames[699].time_s), (700, 7.0));
    assert!(frames[30..].chunks(1).all(|frame| last_note(frame) == "E4"));
    assert_eq!(
        [&played[..48_000], &played[288_000..]].map(|part| pitch_hz(part).round()),
        [220.0, 440.0]
    );
    assert!((rig.engine.position_s() - 2.0).abs() < 0.02);
}

#[test]
fn turning_the_analysis_to_the_input_leaves_no_mark_in_what_is_played() {
    let devices = [input("mic", 1, RATE_HZ), output("speaker")];
    let [mut steady, mut turned] =
        [(); 2].map(|()| Rig::playing(&devices, plan(Source::Playlist), &["220"]));
    assert_eq!(last_note(&turned.hear("speaker", 1.0).1), "A3");
    turned.follow(Plan {
        played: Some(Source::Playlist),
        ..listening()
    });
    let (played, frames) = turned.hear("speaker", 1.0);
    assert!(frames.is_empty() && played == steady.hear("speaker", 2.0).0[48_000..]);
}

#[test]
fn the_demo_can_be_analysed_in_silence_under_the_playlist() {
    let apart = Plan {
        source: Source::Demo,
        played: Some(Source::Playlist),
        ..Plan::default()
    };
    let mut rig = Rig::playing(&[output("speaker")], apart, &["220", "220"]);
    let (played, frames) = rig.hear("speaker", 8.0);
    assert_eq!(frames.last().unwrap().beat.bpm.unwrap().round(), 124.0);
    let expected = sine(220.0, 0.3, RATE_HZ, 4.0);
    assert!((24_000..expected.len()).all(|at| (played[at] - expected[at]).abs() < 1e-3));
}

#[test]
fn a_click_that_comes_back_through_the_input_is_found_at_the_time_it_was_heard() {
    let click = Some(ClickPattern {
        bpm: 100.0,
        beats: 4,
        accents: 0,
        subdivision: 1,
    });
    let analysis = Config {
        wave: true,
        ..Config::NOTHING
    };
    let mut rig = Rig::new(
        &[input("mic", 1, RATE_HZ), output("speaker")],
        Plan {
            click,
            analysis,
            ..listening()
        },
    );
    // The output is 70 ms late and the input another 30, and the microphone is at the speaker.
    let mut on_the_way = std::collections::VecDeque::new();
    let frames = rig.run(1.0, |rig, _| {
        let heard_at = rig.now + 7 * TICK;
        let left: Vec<f32> = rig
            .devices
            .pull("speaker", TICK_FRAMES, heard_at)
            .into_iter()
            .step_by(2)
            .collect();
        on_the_way.push_back((left, heard_at));
        if let Some((block, captured_at)) =
            on_the_way.pop_front_if(|(_, at)| *at + 3 * TICK <= rig.now)
        {
            rig.devices.feed_at("mic", &block, captured_at);
        }
    });
    let wave: Vec<f32> = frames.iter().flat_map(|frame| frame.wave.clone()).collect();
    let second_click = 24_000
        + wave[24_000..]
            .iter()
            .position(|sample| sample.abs() > 1e-6)
            .unwrap();
    let captured_at = rig
        .engine
        .captured_at(second_click as f64 / f64::from(RATE_HZ))
        .unwrap();
    let click = rig.engine.latest_click().unwrap();
    let apart = captured_at.max(click.heard_at) - captured_at.min(click.heard_at);
    assert!(
        click.strike.beat == 1 && apart < Duration::from_micros(50),
        "{click:?} {apart:?}"
    );
}
