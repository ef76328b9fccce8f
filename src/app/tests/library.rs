use bevy_egui::egui::{Event, Key};
use tonescope_dsp::tempo::BeatMap;

use super::Rig;
use crate::{
    features::player::{Library, LoudnessReport, NowPlaying},
    model::{
        Screen, Sheet,
        action::{MusicAction, ShellAction},
    },
    platform::Saver,
};

/// Three tracks have been analysed, and the first is paused just after its seventh beat.
fn stocked() -> Rig {
    let mut rig = Rig::tall(Screen::Music, |_| {});
    let exports = rig.folder.path().join("exports");
    rig.harness
        .state_mut()
        .world_mut()
        .resource_mut::<Saver>()
        .folder = exports;
    let paths = [("a.wav", 120.0), ("b.wav", 124.0), ("c.wav", 96.0)]
        .map(|(name, bpm)| rig.write_beat(name, bpm, 20.0));
    rig.perform(MusicAction::Open(paths.into()));
    rig.wait_for_analysis();
    rig.perform(MusicAction::TogglePlaying);
    rig.perform(MusicAction::SeekTo(3.1));
    rig.wait_until(|rig| {
        rig.get::<Library>()
            .songs()
            .filter(|song| !song.needs_analysis())
            .count()
            == 3
    });
    rig
}

fn wait_for_titles(rig: &mut Rig, wanted: &str) {
    rig.wait_until(|rig| {
        String::from_iter(
            rig.get::<Library>()
                .songs()
                .map(|song| &song.metadata.title[..]),
        ) == wanted
    });
}

fn open(rig: &mut Rig, sheet: &str) {
    rig.perform(ShellAction::CloseSheet);
    rig.tap("Export, tags and report");
    rig.wait(3);
    rig.tap(sheet);
    rig.wait(3);
}

fn enter(rig: &mut Rig, field: &str, text: &str) {
    let controls = rig.controls();
    let (name, _) = controls
        .iter()
        .find(|(name, _)| name.ends_with(field))
        .unwrap();
    rig.type_in(name, text);
    rig.key(Key::Enter);
}

fn saved(rig: &mut Rig, name: &str) -> String {
    let path = rig.folder.path().join("exports").join(name);
    rig.wait_until(|_| path.exists());
    std::fs::read_to_string(path).unwrap()
}

fn beats(rig: &Rig) -> BeatMap {
    BeatMap::clone(&rig.plan().beats.as_ref().unwrap().map)
}

#[test]
fn a_grid_is_edited_undone_and_exported_with_a_key_set_by_hand() {
    let mut rig = stocked();
    let found = beats(&rig);
    open(&mut rig, "Grid and key");
    rig.tap("Click");
    assert!(rig.plan().clicks_beats);
    rig.tap("+10 ms");
    rig.tap("−1 ms");
    assert!((beats(&rig).time_s(4.0) - found.time_s(4.0) - 0.009).abs() < 1e-9);
    rig.tap("Undo");
    rig.tap("Undo");
    assert_eq!(beats(&rig), found);
    enter(&mut rig, "BPM", "fast");
    assert_eq!(beats(&rig), found);
    rig.tap("From here on");
    enter(&mut rig, "BPM", "100,5");
    let tempi = [1.0, 10.0].map(|time_s| (10.0 * beats(&rig).bpm_at(time_s)).round());
    assert_eq!(tempi, [1200.0, 1005.0]);
    rig.tap("E");
    rig.tap("Minor");
    open(&mut rig, "Export");
    assert!(!rig.plan().clicks_beats);
    rig.tap("Export 3 tracks");
    let xml = saved(&mut rig, "tonescope-1.xml");
    assert!(
        xml.contains("AverageBpm=\"100.50\"") && xml.contains("Tonality=\"Em\""),
        "{xml}"
    );
    rig.tap("Export 3 tracks");
    saved(&mut rig, "tonescope-2.xml");
    rig.perform(MusicAction::Search("9A".into()));
    wait_for_titles(&mut rig, "a");
    rig.perform(ShellAction::Open(Sheet::Grid));
    rig.wait(3);
    rig.tap("Reset");
    assert_eq!(
        (
            beats(&rig),
            rig.get::<NowPlaying>().0.as_ref().unwrap().key()
        ),
        (found, None)
    );
}

#[test]
fn what_mixes_is_tagged_only_after_a_confirmation_and_then_shows_its_tags() {
    let mut rig = stocked();
    rig.tap("Mixes with this track");
    wait_for_titles(&mut rig, "ab");
    let bytes = |rig: &Rig| {
        ["a.wav", "c.wav"].map(|name| std::fs::read(rig.folder.path().join(name)).unwrap())
    };
    let before = bytes(&rig);
    open(&mut rig, "Write tags");
    for answer in ["Cancel", "Write the tags"] {
        rig.tap("Write to 2 files…");
        rig.wait(5);
        assert!(bytes(&rig) == before);
        rig.tap(answer);
        rig.wait(3);
    }
    rig.wait_until(|rig| {
        rig.get::<Library>()
            .songs()
            .all(|song| song.tags_in_words().is_some())
    });
    let second = rig.get::<Library>().songs().last().unwrap();
    assert!(second.tags_in_words().unwrap().starts_with("124 BPM · ") && !second.needs_analysis());
    assert!(bytes(&rig)[1] == before[1]);
}

#[test]
fn the_report_fills_behind_a_closed_sheet_and_is_saved() {
    let mut rig = stocked();
    rig.perform(ShellAction::Open(Sheet::Report));
    rig.perform(ShellAction::CloseSheet);
    rig.wait_until(|rig| rig.get::<LoudnessReport>().album().is_some());
    assert_eq!(
        rig.get::<LoudnessReport>()
            .album()
            .unwrap()
            .loudness
            .duration_s,
        60.0
    );
    rig.perform(MusicAction::Next);
    open(&mut rig, "Loudness report");
    rig.tap("Save as CSV");
    let table = saved(&mut rig, "loudness-report-1.csv");
    assert!(
        table.lines().nth(4).unwrap().starts_with("album,-"),
        "{table}"
    );
    rig.perform(MusicAction::Search("96".into()));
    rig.wait_until(|rig| {
        rig.get::<LoudnessReport>()
            .album()
            .is_some_and(|row| row.loudness.duration_s == 20.0)
    });
}

#[test]
fn any_tempo_range_can_be_typed() {
    let mut rig = Rig::tall(Screen::Visualise, |launch| {
        launch.sheet = Some(Sheet::Tempo)
    });
    rig.wait(3);
    rig.tap("Other");
    for (typed, wanted) in [("165-85", "60-200"), ("88–176", "88-176")] {
        rig.wait(3);
        let controls = rig.controls();
        let (_, field) = controls.iter().rfind(|(name, _)| name == "60–200").unwrap();
        rig.tap_at(field.center());
        rig.harness.event(Event::Text(typed.into()));
        rig.key(Key::Enter);
        assert_eq!(rig.settings().tempo.range.to_string(), wanted);
    }
}
