//! A track that is slowed, transposed, looped and counted in, and notes timed against the metronome.

mod common;

use std::{collections::VecDeque, sync::Arc};

use common::*;
use tonescope_audio::{device::InputChoice, play::Pace};
use tonescope_dsp::{
    Config,
    signals::sine,
    stretch::Stretch,
    synth::{ClickPattern, Drill},
    tempo::{Grid, TempoRange},
};
use tonescope_engine::{Command, Event, Plan, Source, TrackBeats, TrackPace, Transport};

fn paced(speed: f64, semitones: f64, speed_step: f64) -> Plan {
    let pace = Pace {
        stretch: Stretch { speed, semitones },
        speed_step,
    };
    Plan {
        pace: Some(TrackPace {
            serial: 1,
            pace,
            counts_in: false,
        }),
        ..plan(Source::Playlist)
    }
}

fn with_grid(mut plan: Plan) -> Plan {
    plan.analysis.tempo = Some(TempoRange::default());
    plan.beats = Some(TrackBeats {
        serial: 1,
        map: Arc::new(Grid::through(0.0, 120.0).into()),
    });
    plan
}

fn cycles(sound: &[f32]) -> usize {
    sound
        .windows(2)
        .filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0)
        .count()
}

#[test]
fn a_new_speed_keeps_the_pitch_and_moves_the_position_only_once_it_is_heard() {
    let mut rig = Rig::playing(&[output("speaker")], plan(Source::Playlist), &["440"]);
    rig.hear("speaker", 1.0);
    rig.follow(paced(0.5, 0.0, 0.0));
    let mut played = rig.hear("speaker", 0.5).0;
    assert!(
        (rig.engine.position_s() - 1.5).abs() < 1e-3,
        "that much was queued"
    );
    played.extend(rig.hear("speaker", 1.0).0);
    let before_s = rig.engine.position_s();
    played.extend(rig.hear("speaker", 2.0).0);
    assert!((rig.engine.position_s() - before_s - 1.0).abs() < 1e-3);
    assert_eq!(rig.engine.status().speed, Some(0.5));
    // Through the change it is still the one unbroken tone.
    let expected = &sine(440.0, 0.3, RATE_HZ, 4.5)[48_000..];
    assert!(
        played
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() < 0.01)
    );
    assert!((rig.engine.analysed_s() - 4.5).abs() < 0.02);
}

#[test]
fn the_analysis_and_the_beat_follow_with_or_without_a_device() {
    for audible in [true, false] {
        let plan = Plan {
            audible,
            ..with_grid(paced(0.75, -2.0, 0.0))
        };
        let mut rig = Rig::playing(&[output("speaker")], plan, &["440"]);
        let frames = rig.hear("speaker", 4.1).1;
        assert_eq!(last_note(&frames), "G4");
        assert!((frames.last().unwrap().beat.bpm.unwrap() - 90.0).abs() < 0.1);
        let beats = frames
            .iter()
            .filter(|frame| frame.beat.on_beat && frame.time_s > 1.0);
        let errors =
            Vec::from_iter(beats.map(|frame| frame.time_s * 1.5 - (frame.time_s * 1.5).round()));
        assert!(
            errors.len() == 5 && errors.iter().all(|beats| beats.abs() < 0.03),
            "{errors:?}"
        );
        assert!((rig.engine.position_s() - 0.75 * 4.1).abs() < 0.02);
    }
}

#[test]
fn the_next_track_is_played_as_it_is() {
    let mut rig = Rig::playing(&[output("speaker")], paced(1.5, 5.0, 0.0), &["220", "440"]);
    rig.hear("speaker", 3.6);
    assert_eq!(rig.engine.status().speed, None);
    assert!(cycles(&rig.hear("speaker", 1.0).0).abs_diff(440) <= 1);
}

#[test]
fn each_pass_of_a_loop_is_faster_until_full_speed() {
    let mut rig = Rig::playing(&[output("speaker")], paced(0.7, 0.0, 0.125), &["440"]);
    rig.apply(Command::Transport(Transport::Loop(Some(0.0..1.0))));
    let mut speeds = Vec::new();
    let mut before_s = 0.0;
    for _ in 0..560 {
        rig.hear("speaker", 0.01);
        let position_s = rig.engine.position_s();
        if std::mem::replace(&mut before_s, position_s) < 0.2 && position_s >= 0.2 {
            speeds.push((1000.0 * rig.engine.status().speed.unwrap_or(1.0)).round());
        }
    }
    assert_eq!(speeds, [700.0, 825.0, 950.0, 1000.0, 1000.0]);
}

#[test]
fn a_count_in_leads_into_the_beat_after_a_seek() {
    let mut plan = with_grid(paced(0.5, 0.0, 0.0));
    plan.pace.as_mut().unwrap().counts_in = true;
    for (start_s, music_from_s) in [(2.0, 4.0), (2.25, 3.5)] {
        let mut rig = Rig::playing(&[output("speaker")], plan.clone(), &["440"]);
        rig.apply(Command::Transport(Transport::SeekTo(start_s)));
        rig.hear("speaker", 0.05);
        let played = rig.hear("speaker", 5.0).0;
        let is_loud = Vec::from_iter(
            played
                .chunks(2400)
                .map(|block| block.iter().any(|sample| sample.abs() > 0.1)),
        );
        let starts = (0..is_loud.len()).filter(|&at| is_loud[at] && (at == 0 || !is_loud[at - 1]));
        assert_eq!(
            Vec::from_iter(starts.map(|at| at as f64 / 20.0)),
            [0.0, 1.0, 2.0, 3.0, music_from_s]
        );
        assert!((rig.engine.position_s() - start_s - 0.5 * (5.0 - music_from_s)).abs() < 0.01);
    }
}

/// The offsets that are reported while the microphone hears the speaker, 80 ms late.
fn loopback_offsets_s(pips: bool, click_delay_s: f64) -> Vec<f64> {
    let mut analysis = Config::NOTHING;
    analysis.readings.onset = Some(());
    let plan = Plan {
        analysis,
        click: Some(ClickPattern {
            bpm: 75.0,
            beats: 4,
            accents: 1,
            subdivision: 1,
        }),
        drill: Drill {
            pips,
            ..Drill::default()
        },
        click_delay_s,
        ..plan(Source::Input(InputChoice::default()))
    };
    let mut rig = Rig::new(&[input("mic", 1, RATE_HZ), output("speaker")], plan);
    let mut air = VecDeque::from(vec![0.0; 3840]);
    rig.run(4.0, |rig, _| {
        air.extend(rig.devices.pull("speaker", 480, rig.now).iter().step_by(2));
        rig.devices
            .feed_at("mic", &Vec::from_iter(air.drain(..480)), rig.now);
    });
    let offset_s = |event| match event {
        Event::NoteTimed(offset_s) => Some(offset_s),
        _ => None,
    };
    rig.engine
        .take_events()
        .into_iter()
        .filter_map(offset_s)
        .collect()
}

#[test]
fn pips_measure_the_delay_and_clicks_are_no_notes() {
    for (delay_s, expected_s) in [(0.0, 0.08), (0.08, 0.0), (0.3, -0.22)] {
        let offsets_s = loopback_offsets_s(true, delay_s);
        assert_eq!(offsets_s.len(), 5);
        assert!(
            offsets_s
                .iter()
                .all(|offset_s| (offset_s - expected_s).abs() < 0.002),
            "{offsets_s:?}"
        );
    }
    assert_eq!(loopback_offsets_s(false, 0.0), [0.0; 0]);
}

#[test]
fn the_click_and_the_tones_each_have_a_volume() {
    let peak = |click_volume, tone_volume, has_tone: bool| {
        let click = ClickPattern {
            bpm: 120.0,
            beats: 1,
            accents: 0,
            subdivision: 1,
        };
        let plan = Plan {
            click: (!has_tone).then_some(click),
            tones: Vec::from_iter(has_tone.then_some((0, 220.0))),
            tones_ready: true,
            click_volume,
            tone_volume,
            ..Plan::default()
        };
        let played = Rig::new(&[output("speaker")], plan).hear("speaker", 1.0).0;
        played[20_000..]
            .iter()
            .fold(0f32, |peak, sample| peak.max(sample.abs()))
    };
    for (has_tone, expected) in [(false, 0.5), (true, 0.25)] {
        assert!((peak(0.5, 0.25, has_tone) / peak(1.0, 1.0, has_tone) - expected).abs() < 0.01);
    }
}
