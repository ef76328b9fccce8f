use bevy_egui::egui::Key;

use super::{Rig, TRACK_S};
use crate::{
    capture::EngineReport,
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
    let paths = vec![rig.folder.path().join("Song 0.wav")];
    rig.perform(MusicAction::Play { paths, index: 0 });
    let again = rig.plan().beats.clone().unwrap();
    assert_eq!((again.serial, again.map), (2, marked));
}

#[test]
fn a_library_of_50_000_tracks_lays_out_only_the_rows_in_sight() {
    let mut rig = stocked(50_000);
    assert!(rig.controls().len() < 30);
    rig.type_in("Search titles, artists and albums", "song 49999");
    assert!(rig.place("Song 49999").is_positive());
}
