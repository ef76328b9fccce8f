use bevy_egui::egui::Key;
use tonescope_dsp::{
    demo,
    signals::{drums, rock_beat, steady_beats},
    tempo::TempoCommand,
};

use super::{Launch, Rig, TRACK_S};
use crate::{
    engine_link::{EngineReport, KeyAndTempo},
    features::player::Library,
    model::{
        Power, Screen,
        action::{MusicAction, ShellAction, SourceAction},
        settings::SourceKind,
    },
};

fn stocked(count: usize) -> Rig {
    let mut rig = Rig::phone(|launch| launch.screen = Screen::Music);
    rig.stock_music(count);
    rig
}

fn is_heard(rig: &mut Rig) -> bool {
    let before_s = rig.get::<EngineReport>().position_s;
    rig.wait(3);
    rig.get::<EngineReport>().position_s > before_s
}

#[test]
fn dragging_the_overview_seeks() {
    let mut rig = stocked(2);
    let overview = rig.place("Position");
    rig.swipe(overview.center(), overview.lerp_inside([0.75, 0.5]));
    assert!((rig.get::<EngineReport>().position_s - 0.75 * f64::from(TRACK_S)).abs() < 0.5);
}

#[test]
fn every_way_to_start_music_also_switches_the_power_on() {
    let ways: [fn(&mut Rig); 4] = [
        |rig| rig.tap("Song 0"),
        |rig| rig.tap("Play"),
        |rig| rig.key(Key::Space),
        |rig| {
            rig.perform(MusicAction::Open(vec![
                rig.folder.path().join("Song 0.wav"),
            ]));
            rig.wait_until(|rig| rig.get::<EngineReport>().playback.playing);
        },
    ];
    for start in ways {
        let mut rig = stocked(1);
        rig.perform(SourceAction::Choose(SourceKind::Demo));
        rig.key(Key::P);
        assert!(!rig.get::<Power>().on && !is_heard(&mut rig));
        start(&mut rig);
        assert!(rig.get::<Power>().on && is_heard(&mut rig));
    }
}

#[test]
fn a_stray_key_does_not_swap_a_shows_input_for_music() {
    let mut rig = stocked(1);
    rig.perform(SourceAction::Choose(SourceKind::Input));
    rig.key(Key::S);
    rig.key(Key::Space);
    assert_eq!(
        (rig.screen(), rig.settings().source.kind),
        (Screen::Stage, SourceKind::Input)
    );
    rig.key(Key::Escape);
    assert_eq!(rig.screen(), Screen::Music);
}

#[test]
fn the_tuner_turns_to_the_microphone_unless_music_is_playing() {
    let mut rig = stocked(1);
    rig.tap("Play");
    rig.tap("Tune");
    assert_eq!(rig.settings().source.kind, SourceKind::Music);
    rig.perform(ShellAction::GoTo(Screen::Music));
    rig.tap("Pause");
    rig.tap("Tune");
    assert_eq!(rig.settings().source.kind, SourceKind::Input);
}

#[test]
fn a_tapped_tempo_and_the_one_become_the_tracks_grid_and_are_remembered() {
    let mut rig = stocked(1);
    for _ in 0..4 {
        rig.key(Key::T);
        rig.wait(22);
    }
    let tapped = rig.plan().beats.clone().unwrap().map;
    assert_eq!((tapped.bpm_at(0.0).round(), tapped.place(0)), (120.0, None));
    rig.key(Key::D);
    let marked = rig.plan().beats.clone().unwrap().map;
    let nearest = marked
        .beats_at(rig.get::<EngineReport>().position_s)
        .round();
    assert_eq!(marked.place(nearest as i64).unwrap().beat, 1);
    rig.play(rig.folder.path().join("Song 0.wav"));
    let again = rig.plan().beats.clone().unwrap();
    assert_eq!((again.serial, again.map), (2, marked));
}

#[test]
fn a_version_1_correction_stays_on_its_sounds_when_aacs_delay_is_left_out() {
    let aac_delay_s = 1024.0 / 44_100.0;
    for (name, run_in_s) in [
        ("a.m4a", aac_delay_s),
        ("a.aac", aac_delay_s),
        ("a.mp3", 0.0),
        ("a.opus", 0.0),
    ] {
        let mut rig = Rig::phone(|launch| launch.screen = Screen::Music);
        let track = rig.folder.path().join(name);
        let mut ffmpeg = std::process::Command::new("ffmpeg");
        ffmpeg.args(["-v", "error", "-f", "lavfi", "-i", "sine=440:d=9"]);
        assert!(ffmpeg.arg(&track).status().unwrap().success());
        let first_beat_s = |rig: &mut Rig| {
            rig.play(track.clone());
            Some(rig.plan().beats.as_ref()?.map.time_s(0.0))
        };
        let id = tonescope_engine::track_store::TrackId::of(&track).unwrap();
        let [legacy, stored] =
            [id.legacy_file().unwrap(), id.track_file()].map(|name| rig.folder.path().join(name));
        std::fs::create_dir_all(stored.parent().unwrap()).unwrap();
        std::fs::write(&legacy, include_str!("../../../tests/data/track-v1.toml")).unwrap();
        assert_eq!(first_beat_s(&mut rig), Some(0.25 - run_in_s), "{name}");
        // Marking a downbeat saves the grid, which must not move a second time.
        rig.key(Key::D);
        assert_eq!(rig.flush(), [""; 0]);
        assert!(
            std::fs::read_to_string(&stored)
                .unwrap()
                .contains("downbeat")
        );
        assert_eq!(first_beat_s(&mut rig), Some(0.25 - run_in_s), "{name}");
    }
}

#[test]
fn a_library_of_50_000_tracks_lays_out_only_the_rows_in_sight() {
    let mut rig = stocked(50_000);
    assert!(rig.controls().len() < 30);
    rig.type_in("Search names, 9A or 120-126", "song 49999");
    rig.wait_until(|rig| has_row(rig, "Song 49999"));
}

fn has_row(rig: &Rig, title: &str) -> bool {
    rig.controls().iter().any(|(name, _)| name == title)
}

#[test]
fn three_presses_start_end_and_drop_a_loop() {
    let mut rig = stocked(1);
    rig.perform(MusicAction::SeekTo(10.3));
    rig.perform(MusicAction::CorrectGrid(TempoCommand::Tap { bpm: 120.0 }));
    rig.perform(MusicAction::MarkDownbeat);
    rig.perform(MusicAction::SeekTo(11.0));
    rig.tap("Start a loop here");
    rig.perform(MusicAction::SeekTo(13.2));
    rig.tap("End the loop here");
    let looped_s = rig.get::<EngineReport>().playback.looped_s.clone().unwrap();
    assert!(
        (looped_s.start - 10.3).abs() < 0.01 && (looped_s.end - 14.3).abs() < 0.01,
        "{looped_s:?}"
    );
    rig.tap("Stop looping");
    assert_eq!(rig.get::<EngineReport>().playback.looped_s, None);
}

#[test]
fn a_list_is_measured_in_the_background_and_remembered_with_its_missing_entry_marked() {
    let mut rig = Rig::phone(|launch| launch.screen = Screen::Music);
    let folder = rig.folder.path().to_owned();
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 22_050,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    for (name, bpm) in [("a.wav", 132.0), ("b.wav", 100.0)] {
        let mut writer = hound::WavWriter::create(folder.join(name), spec).unwrap();
        let song = drums(rock_beat(&steady_beats(bpm, 0.2, 20.0), 0.15), 22_050, 20.0);
        song.into_iter()
            .for_each(|sample| writer.write_sample(sample).unwrap());
        writer.finalize().unwrap();
    }
    std::fs::write(folder.join("list.m3u"), "gone.mp3\na.wav\nb.wav").unwrap();
    rig.perform(MusicAction::Open(vec![folder.join("list.m3u")]));
    let rows = ["0:20 · 132.0 BPM", "0:20 · 100.0 BPM", "Missing"];
    rig.wait_until(|rig| rows.iter().all(|row| rig.has_description(row)));
    assert!(
        rig.get::<EngineReport>()
            .playback
            .track
            .as_ref()
            .unwrap()
            .path
            .ends_with("a.wav")
    );
    assert_eq!(rig.flush(), [""; 0]);
    // Elsewhere nothing is measured, so what the next run shows at once, it has remembered.
    let mut next = Rig::phone(|launch| {
        *launch = Launch::from_folder(folder.clone());
        launch.settings.music.library = vec![folder.join("list.m3u").display().to_string()];
    });
    next.wait_until(|rig| !rig.get::<Library>().is_scanning());
    next.perform(ShellAction::GoTo(Screen::Music));
    assert!(rows.iter().all(|row| next.has_description(row)));
}

#[test]
fn forgetting_a_folder_keeps_what_another_one_covers() {
    let mut rig = Rig::phone(|launch| launch.screen = Screen::Music);
    let outer = rig.folder.path().join("outer");
    let inner = outer.join("inner");
    std::fs::create_dir_all(&inner).unwrap();
    for folder in [&outer, &inner] {
        std::fs::write(folder.join("song.mp3"), "").unwrap();
    }
    for (forgotten, left) in [(&inner, 2), (&outer, 1)] {
        let mut library = rig
            .harness
            .state_mut()
            .world_mut()
            .resource_mut::<Library>();
        library.scan(vec![outer.clone(), inner.clone()], false);
        library.forget(forgotten.clone());
        library.scan(Vec::new(), false);
        rig.wait_until(|rig| !rig.get::<Library>().is_scanning());
        assert_eq!(rig.get::<Library>().listing.count, left);
    }
}

#[test]
fn a_paused_track_keeps_its_key_and_tempo() {
    let mut rig = Rig::phone(|_| {});
    let track = rig.folder.path().join("demo.wav");
    let mut samples = vec![0.0; 20 * demo::RATE_HZ as usize];
    demo::fill(0, &mut samples);
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: demo::RATE_HZ,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(&track, spec).unwrap();
    samples
        .iter()
        .for_each(|&sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
    rig.play(track);
    rig.wait_until(|rig| rig.get::<KeyAndTempo>().key.is_some());
    rig.perform(MusicAction::TogglePlaying);
    rig.wait(50);
    assert!(rig.get::<KeyAndTempo>().key.is_some());
    rig.assert_shows("124.0|BPM");
}
