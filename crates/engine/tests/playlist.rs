//! Playing files: in order, past bad ones, and across changes of output.

mod common;

use common::{tones::LENGTH_S, *};
use tonescope_audio::Error;
use tonescope_dsp::{Config, synth::ClickPattern, tempo::Grid};
use tonescope_engine::{Command, Event, Plan, Repeat, Source, TrackGrid, Transport};

fn playing(names: &[&str]) -> Rig {
    Rig::playing(&[output("speaker")], plan(Source::Playlist), names)
}

fn transport(rig: &mut Rig, transport: Transport) {
    rig.apply(Command::Transport(transport));
}

fn track_name(rig: &Rig) -> String {
    rig.engine
        .status()
        .playback
        .track
        .unwrap()
        .path
        .display()
        .to_string()
}

#[test]
fn tracks_follow_one_another_past_bad_ones_and_the_last_is_left_ready() {
    let mut rig = playing(&["junk", "220", "330!", "junk", "440"]);
    let (sound, frames) = rig.hear("speaker", 4.0);
    assert_eq!(last_note(&frames), "A3");
    assert!(sound[48_000..].iter().any(|&sample| sample > 0.29));
    assert_eq!(last_note(&rig.hear("speaker", 2.0).1), "A4");
    let failures = [
        ("junk", Error::NotAudio),
        ("330!", Error::Damaged("on purpose".into())),
        ("junk", Error::NotAudio),
    ];
    assert_eq!(
        rig.engine.take_events(),
        failures.map(|(name, error)| Event::TrackFailed(name.into(), error))
    );
    rig.hear("speaker", LENGTH_S);
    assert!(!rig.engine.status().playback.playing);
    assert_eq!(
        (
            track_name(&rig).as_str(),
            rig.engine.position_s(),
            rig.streams()
        ),
        ("440", 0.0, [0, 0])
    );
}

#[test]
fn a_list_with_nothing_playable_stops() {
    let mut rig = playing(&["junk"; 5]);
    rig.wait(1.0);
    assert_eq!(
        (rig.engine.status().playback, rig.engine.take_events().len()),
        (Default::default(), 5)
    );
}

#[test]
fn previous_restarts_a_track_under_way_and_otherwise_goes_back_past_bad_ones() {
    let mut rig = playing(&["220", "junk", "440"]);
    transport(&mut rig, Transport::Next);
    rig.hear("speaker", 3.5);
    transport(&mut rig, Transport::Previous);
    assert_eq!(
        (track_name(&rig).as_str(), rig.engine.position_s()),
        ("440", 0.0)
    );
    transport(&mut rig, Transport::Previous);
    assert_eq!(track_name(&rig), "220");
}

#[test]
fn a_pause_the_demo_and_a_lost_output_all_keep_the_place() {
    let mut rig = playing(&["220"]);
    let assert_near = |rig: &Rig, time_s: f64| {
        assert!(
            (rig.engine.position_s() - time_s).abs() < 0.03,
            "{}",
            rig.engine.position_s()
        )
    };
    rig.hear("speaker", 1.0);
    transport(&mut rig, Transport::Pause);
    rig.hear("speaker", 1.0);
    assert_near(&rig, 1.0);
    transport(&mut rig, Transport::Play);
    rig.follow(plan(Source::Demo));
    rig.hear("speaker", 1.0);
    rig.follow(plan(Source::Playlist));
    transport(&mut rig, Transport::SeekBy(1.0));
    assert_near(&rig, 2.0);
    rig.devices.unplug("speaker");
    rig.devices.plug(output("headphones"));
    let (sound, _) = rig.hear("headphones", 1.0);
    assert!(sound.iter().any(|&sample| sample > 0.29));
    assert!((2.8..=3.0).contains(&rig.engine.position_s()));
    transport(&mut rig, Transport::SeekTo(99.0));
    assert_near(&rig, LENGTH_S - 0.05);
}

#[test]
fn analysis_follows_what_is_heard_and_not_what_is_sent() {
    let mut rig = playing(&["220"]);
    let latency = 30 * TICK;
    rig.run(1.0, |rig, _| {
        drop(rig.devices.pull("speaker", 480, rig.now + latency))
    });
    assert!((rig.engine.analysed_s() - 0.7).abs() < 0.001);
}

#[test]
fn a_grid_drives_the_beat_for_its_own_track_only() {
    let mut rig = playing(&["220", "440"]);
    let serial = rig.engine.status().playback.track.unwrap().serial;
    let grid = TrackGrid {
        serial,
        grid: Grid {
            bpm: 100.0,
            first_beat_s: 0.1,
        },
    };
    rig.follow(Plan {
        grid: Some(grid),
        analysis: Config::default(),
        ..plan(Source::Playlist)
    });
    let beats = rig
        .hear("speaker", 2.0)
        .1
        .into_iter()
        .filter(|frame| frame.beat.on_beat);
    assert_eq!(
        beats
            .map(|frame| (100.0 * frame.time_s).round())
            .collect::<Vec<_>>(),
        [10.0, 70.0, 130.0, 190.0]
    );
    transport(&mut rig, Transport::Next);
    assert!(
        rig.hear("speaker", 2.0)
            .1
            .iter()
            .all(|frame| frame.beat.bpm.is_none())
    );
}

#[test]
fn a_loop_stays_in_its_span_with_no_break_until_a_seek_leaves_it() {
    let mut rig = playing(&["440", "220"]);
    transport(&mut rig, Transport::Loop(Some(1.0..2.0)));
    let sound = rig.hear("speaker", 8.0).0;
    assert!((1.0..2.0).contains(&rig.engine.position_s()) && track_name(&rig) == "440");
    // A whole number of cycles fits the loop, so the sine never jumps.
    assert!(
        sound[24_000..]
            .windows(2)
            .all(|pair| (pair[1] - pair[0]).abs() < 0.018)
    );
    assert!(
        sound[24_000..]
            .chunks_exact(120)
            .all(|cycle| cycle.iter().any(|&sample| sample > 0.29))
    );
    transport(&mut rig, Transport::SeekTo(4.0));
    rig.hear("speaker", 2.0);
    assert_eq!(
        (rig.engine.status().playback.looped_s, track_name(&rig)),
        (None, "220".into())
    );
}

#[test]
fn shuffle_plays_each_track_once_and_repeat_comes_round() {
    let names: Vec<String> = (200..212).map(|hz| hz.to_string()).collect();
    let mut rig = playing(&Vec::from_iter(names.iter().map(String::as_str)));
    transport(&mut rig, Transport::Shuffle(true));
    let mut played = vec![track_name(&rig)];
    while rig.engine.status().playback.has_next {
        transport(&mut rig, Transport::Next);
        played.push(track_name(&rig));
    }
    assert_ne!(played, names);
    let last = track_name(&rig);
    played.sort();
    assert_eq!(played, names);
    transport(&mut rig, Transport::Repeat(Repeat::Track));
    rig.hear("speaker", LENGTH_S + 1.0);
    assert!(track_name(&rig) == last && rig.engine.position_s() < 1.1);
    transport(&mut rig, Transport::Repeat(Repeat::List));
    rig.hear("speaker", LENGTH_S);
    assert!(track_name(&rig) != last && rig.engine.status().playback.playing);
}

#[test]
fn a_repeating_list_of_bad_files_stops() {
    let mut rig = playing(&["junk", "more junk"]);
    transport(&mut rig, Transport::Repeat(Repeat::List));
    rig.wait(1.0);
    assert!(!rig.engine.status().playback.playing && rig.engine.take_events().len() < 6);
}

#[test]
fn the_metronome_reaches_the_speaker_on_its_samples() {
    let click = Some(ClickPattern {
        bpm: 120.0,
        beats: 4,
        accents: 1,
        subdivision: 1,
    });
    let mut rig = Rig::new(
        &[output("speaker")],
        Plan {
            click,
            ..Plan::default()
        },
    );
    let sound = rig.hear("speaker", 2.8).0;
    let first = sound.iter().position(|sample| sample.abs() > 1e-6).unwrap();
    let beats: Vec<&[f32]> = sound[first..].chunks_exact(24_000).collect();
    assert!(beats[0] == beats[4] && beats[1] == beats[3] && beats[0] != beats[1]);
    assert_eq!(rig.engine.status().click.map(|click| click.beat), Some(1));
}

#[test]
fn what_airplay_plays_out_after_a_pause_is_not_played_again() {
    let mut rig = playing(&["220"]);
    let lag = std::time::Duration::from_secs(2);
    rig.run(2.5, |rig, _| {
        drop(rig.devices.pull("speaker", 480, rig.now + lag))
    });
    assert!(rig.engine.position_s() < 0.6);
    transport(&mut rig, Transport::Pause);
    let position_s = rig.engine.position_s();
    assert!((2.4..=2.5).contains(&position_s), "{position_s}");
}
