use std::{collections::VecDeque, f64::consts::TAU, time::Duration};

use bevy_egui::egui::{Key, vec2};
use egui_kittest::kittest::Queryable;
use tonescope_audio::device::{DeviceInfo, Direction};
use tonescope_dsp::signals::{harmonics, mixed, sampled};
use tonescope_engine::Source;
use tonescope_runtime::clock;

use super::{Launch, Rig};
use crate::{
    engine_link::{Beat, EngineReport},
    model::{
        Screen, Sheet,
        action::{ClickAction, MusicAction, ShellAction},
    },
};

const RATE_HZ: u32 = 48_000;
const FRAME_SAMPLES: usize = 960;

/// Paused near the start of a beat of 120 BPM, with the sheet open.
fn practising() -> Rig {
    let mut rig = Rig::tall(Screen::Music, |_| {});
    let path = rig.write_beat("song.wav", 120.0, 30.0);
    rig.play(path);
    rig.perform(MusicAction::TogglePlaying);
    rig.perform(MusicAction::SeekTo(3.1));
    rig.tap("Speed and loops");
    rig
}

fn looped_s(rig: &Rig) -> [f64; 2] {
    let looped_s = rig.get::<EngineReport>().playback.looped_s.clone().unwrap();
    [looped_s.start, looped_s.end]
}

fn drag(rig: &mut Rig, name: &str, by_pt: f32) {
    let from = rig.place(name).center();
    rig.swipe(from, from + vec2(by_pt, 0.0));
    rig.wait(2);
}

fn hear(rig: &mut Rig, sound: &[f32]) {
    for block in sound.chunks(FRAME_SAMPLES) {
        rig.devices.feed("mic", block);
        rig.wait(1);
    }
}

fn plug_microphone(rig: &mut Rig) {
    rig.devices
        .plug(DeviceInfo::new(Direction::Input, "mic", 1, RATE_HZ));
    hear(rig, &sampled(RATE_HZ, 2.0, |time_s| 1e-5 * time_s.sin()));
}

#[test]
fn a_loops_ends_are_dragged_onto_beats_or_freely_at_any_zoom() {
    let mut rig = practising();
    rig.tap("Loop from here");
    let [start_s, end_s] = looped_s(&rig);
    // The waveform opens at 30 points a second.
    drag(&mut rig, "Loop end", 50.0);
    assert!(
        (looped_s(&rig)[1] - end_s - 1.5).abs() < 0.01,
        "{:?}",
        looped_s(&rig)
    );
    rig.tap("Snap loops to beats");
    rig.tap("Zoom in");
    // So that the start is dragged past the position, whichever beat was taken for the downbeat.
    rig.perform(MusicAction::SeekTo(start_s + 0.1));
    drag(&mut rig, "Loop start", 40.0);
    assert!(
        (looped_s(&rig)[0] - start_s - 40.0 / 60.0).abs() < 0.01,
        "{:?}",
        looped_s(&rig)
    );
    assert!((rig.get::<EngineReport>().position_s - looped_s(&rig)[0]).abs() < 0.001);
}

#[test]
fn speed_transposition_and_named_loops_come_back_with_the_track() {
    let mut rig = practising();
    let slider = rig.place("Speed");
    rig.swipe(slider.lerp_inside([0.6, 0.5]), slider.left_center());
    [
        "Raise Speed",
        "Lower Transpose",
        "Raise Fine tune",
        "Loop from here",
    ]
    .into_iter()
    .for_each(|name| rig.tap(name));
    rig.type_in("Name this loop", "Solo \"2\"");
    rig.tap("Save");
    let saved_s = looped_s(&rig);
    assert_eq!(rig.flush(), [""; 0]);
    let folder = rig.folder.path().to_owned();
    let files = std::fs::read_dir(folder.join("tracks")).unwrap().flatten();
    assert_eq!(
        files.filter(|file| file.path().is_file()).count(),
        1,
        "no backups"
    );

    let mut next = Rig::tall(Screen::Music, |launch| {
        let preview = launch.preview;
        *launch = Launch::from_folder(folder.clone());
        launch.preview = preview;
    });
    next.play(folder.join("song.wav"));
    let stretch = next.plan().pace.unwrap().pace.stretch;
    assert_eq!((stretch.speed, stretch.semitones), (0.26, -0.99));
    next.wait(20);
    assert!((next.get::<Beat>().bpm.unwrap() - 0.26 * 120.0).abs() < 0.1);
    next.key(Key::W);
    next.tap("Solo \"2\"");
    assert_eq!(looped_s(&next), saved_s);
    next.tap("Delete Solo \"2\"");
    assert!(next.place("Name this loop").is_positive());
}

#[test]
fn back_one_bar_lands_on_a_bar_line() {
    let mut rig = practising();
    rig.perform(MusicAction::SeekTo(10.6));
    rig.tap("Back one bar");
    let first_s = rig.get::<EngineReport>().position_s;
    rig.key(Key::Z);
    assert!((6.6..9.1).contains(&first_s), "{first_s}");
    assert!((2.0 * first_s - (2.0 * first_s).round()).abs() < 0.04);
    assert!((first_s - rig.get::<EngineReport>().position_s - 2.0).abs() < 0.01);
}

#[test]
fn playing_along_the_tuner_hears_the_input_and_the_music_goes_on() {
    let mut rig = practising();
    rig.tap("Play along");
    assert!(
        rig.harness
            .query_by_label_contains("Wear headphones")
            .is_some()
    );
    rig.key(Key::U);
    rig.tap("Play");
    plug_microphone(&mut rig);
    hear(&mut rig, &harmonics(196.0, &[0.2, 0.1], RATE_HZ, 4.0));
    assert!(rig.harness.query_by_label_contains("G3, in tune").is_some());
    assert!(rig.get::<EngineReport>().position_s > 5.9);
    rig.key(Key::W);
    rig.tap("Play along");
    assert_eq!(
        (&rig.plan().source, &rig.plan().played),
        (&Source::Playlist, &None)
    );
}

#[test]
fn the_pitch_history_reads_vibrato_sums_up_and_scrolls_back_while_frozen() {
    let mut rig = Rig::tall(Screen::Tune, |_| {});
    plug_microphone(&mut rig);
    rig.tap("Pitch history");
    let mut turns = 0.0;
    let sung = sampled(RATE_HZ, 6.0, |time_s| {
        let cents = match time_s {
            ..2.0 => 20.0 + 50.0 * (TAU * 6.0 * time_s).sin(),
            ..4.0 => 200.0,
            _ => 385.0,
        };
        turns += 220.0 * (cents / 1200.0).exp2() / f64::from(RATE_HZ);
        0.2 * (TAU * turns).sin() + 0.1 * (2.0 * TAU * turns).sin()
    });
    hear(&mut rig, &sung);
    let says = |rig: &Rig, words: &str| rig.harness.query_by_label_contains(words).is_some();
    assert!(says(&rig, "Tend sharp: A3 +20 ¢") && says(&rig, "Tend flat: C♯4 −15 ¢"));
    assert!(says(&rig, "C♯4 −15 ¢. No vibrato"));
    drag(&mut rig, "Piano roll", 110.0);
    drag(&mut rig, "Piano roll", 130.0);
    hear(&mut rig, &harmonics(440.0, &[0.2], RATE_HZ, 1.0));
    assert!(says(&rig, "A3 +20 ¢. Vibrato 6.0 Hz, ±5"));
    rig.tap("Freeze the history");
    hear(&mut rig, &harmonics(440.0, &[0.2], RATE_HZ, 121.0));
    assert!(says(&rig, "Tend sharp: None") && says(&rig, "A4 0 ¢"));
}

#[test]
fn a_typed_tempo_is_taken_or_refused_with_the_range() {
    let mut rig = Rig::tall(Screen::Tune, |launch| launch.sheet = Some(Sheet::Metronome));
    for typed in ["92,5", "401"] {
        rig.type_in("BPM", typed);
        rig.key(Key::Enter);
        assert_eq!(rig.settings().metronome.bpm, 92.5);
    }
    assert_eq!(rig.notices(), ["The tempo must be a number from 20 to 400"]);
}

#[test]
fn the_metronome_keeps_going_in_sight_on_every_screen_but_the_stage() {
    let mut rig = Rig::phone(|launch| launch.screen = Screen::Tune);
    rig.perform(ClickAction::Toggle);
    for screen in [
        Screen::Visualise,
        Screen::Meters,
        Screen::Music,
        Screen::Settings,
    ] {
        rig.perform(ShellAction::GoTo(screen));
        assert!(rig.plan().click.is_some() && rig.has_description("120 BPM"));
    }
    rig.key(Key::S);
    assert_eq!((rig.screen(), rig.plan().click), (Screen::Stage, None));
}

#[test]
fn calibration_measures_a_loop_back_from_the_speaker_and_says_when_there_is_none() {
    // Before the engine's own clock starts, so that every click is in its past.
    let mut at = clock::now();
    let mut rig = Rig::tall(Screen::Tune, |launch| launch.sheet = Some(Sheet::Metronome));
    rig.devices
        .plug(DeviceInfo::new(Direction::Output, "speaker", 1, RATE_HZ));
    plug_microphone(&mut rig);
    let mut calibrate = |rig: &mut Rig, late_samples: usize, gain: f32| {
        rig.tap("Calibrate");
        let mut air = VecDeque::from(vec![0.0; late_samples]);
        for _ in 0..400 {
            at += Duration::from_millis(20);
            air.extend(rig.devices.pull("speaker", FRAME_SAMPLES, at));
            let heard = air
                .drain(..FRAME_SAMPLES)
                .map(|sample| gain * sample + 1e-6);
            rig.devices.feed_at("mic", &Vec::from_iter(heard), at);
            rig.wait(1);
        }
        rig.settings().metronome.delay_ms
    };
    assert!((calibrate(&mut rig, 7200, 0.1) - 150.0).abs() <= 2.0);
    assert!((calibrate(&mut rig, 0, 0.0) - 150.0).abs() <= 2.0);
    assert!(rig.notices()[0].starts_with("The pips were not heard"));
}

#[test]
fn a_violin_is_tuned_in_pure_fifths_and_two_strings_read_as_their_fifth() {
    let mut rig = Rig::tall(Screen::Tune, |launch| {
        launch.settings.tuner.tuning = "strings/violin".into()
    });
    rig.tap("A4 440.0");
    rig.tap("Pure fifths, from A");
    rig.key(Key::Escape);
    let targets = rig.plan().analysis.pitch.clone().unwrap();
    assert!((targets.scale.hz(targets.strings[0]) - 440.0 / 2.25).abs() < 0.001);
    plug_microphone(&mut rig);
    let bowed = |hz| harmonics(hz, &[0.1, 0.08, 0.05, 0.03], RATE_HZ, 3.0);
    hear(&mut rig, &mixed(bowed(440.0), &bowed(293.665)));
    assert!(
        rig.harness
            .query_by_label("Two strings. Narrow, 2 cents")
            .is_some()
    );
}
