//! Saves that fail, and stored files that cannot be read.

use std::{
    fs,
    path::{Path, PathBuf},
};

use bevy_egui::egui::Key;
use tonescope_dsp::tempo::TempoCommand;
use tonescope_engine::track_store::TrackId;

use super::{FRAME_S, Rig};
use crate::model::{Screen, action::MusicAction, settings::Settings};

#[test]
fn a_setting_whose_save_failed_is_said_once_and_stored_later() {
    let mut rig = Rig::phone(|_| {});
    let file = rig.folder.path().join("settings.toml");
    fs::create_dir(&file).unwrap();
    for key in [Key::Num2, Key::Num3] {
        rig.key(key);
        rig.wait((0.5 / FRAME_S) as usize);
        assert_eq!(rig.flush(), ["settings.toml"]);
    }
    rig.wait(2);
    assert!(
        matches!(rig.notices()[..], [only] if only.starts_with("Settings were not saved")),
        "{:?}",
        rig.notices()
    );
    fs::remove_dir(&file).unwrap();
    assert_eq!(rig.saved().view.name, "circular");
}

fn name_for(track: &Path) -> String {
    TrackId::of(track).unwrap().track_file()
}

/// A paused track, and where its grid is stored.
fn with_track() -> (Rig, PathBuf, PathBuf) {
    let mut rig = Rig::phone(|launch| launch.screen = Screen::Music);
    rig.stock_music(1);
    let track = rig.folder.path().join("Song 0.wav");
    let stored = rig.folder.path().join(name_for(&track));
    fs::create_dir_all(stored.parent().unwrap()).unwrap();
    (rig, track, stored)
}

fn tap_tempo(rig: &mut Rig, bpm: f64) {
    rig.perform(MusicAction::CorrectGrid(TempoCommand::Tap { bpm }));
}

#[test]
fn a_typo_in_a_tracks_file_is_said_and_its_corrections_are_kept_as_a_backup() {
    let (mut rig, track, stored) = with_track();
    let typo =
        include_str!("../../../tests/data/track-v1.toml").replace("[corrected]", "[corrected");
    fs::write(&stored, &typo).unwrap();
    rig.play(track);
    assert!(
        rig.notices()[0].contains("kept as a backup"),
        "{:?}",
        rig.notices()
    );
    tap_tempo(&mut rig, 100.0);
    assert_eq!(rig.flush(), [""; 0]);
    assert_eq!(
        fs::read_to_string(stored.with_extension("toml.backup-1")).unwrap(),
        typo
    );
    assert!(fs::read_to_string(stored).unwrap().contains("bpm = 100"));
}

#[test]
fn a_correction_that_cannot_be_saved_yet_outlives_its_track() {
    let (mut rig, track, stored) = with_track();
    fs::create_dir(&stored).unwrap();
    tap_tempo(&mut rig, 100.0);
    assert_eq!(rig.flush(), [name_for(&track)]);
    rig.wait(2);
    assert!(rig.notices()[0].starts_with("A track's grid, speed or loops were not saved"));
    rig.play(track);
    assert_eq!(rig.plan().beats.as_ref().unwrap().map.bpm_at(0.0), 100.0);
    fs::remove_dir(&stored).unwrap();
    assert_eq!(rig.flush(), [""; 0]);
    assert!(fs::read_to_string(stored).unwrap().contains("bpm = 100"));
}

#[test]
fn all_that_was_changed_while_nothing_could_be_saved_is_kept() {
    let (mut rig, _, stored) = with_track();
    let blocked = [stored.clone(), rig.folder.path().join("settings.toml")];
    rig.flush();
    for path in &blocked {
        _ = fs::remove_file(path);
        fs::create_dir(path).unwrap();
    }
    let before = rig.get::<Settings>().clone();
    tap_tempo(&mut rig, 100.0);
    rig.key(Key::C);
    rig.key(Key::D);
    rig.wait((0.5 / FRAME_S) as usize);
    assert_eq!(rig.flush().len(), 2);
    blocked
        .iter()
        .for_each(|path| fs::remove_dir(path).unwrap());
    rig.key(Key::ArrowDown);
    let saved = rig.saved();
    assert!(saved.view.palette != before.view.palette && saved.music.volume < before.music.volume);
    assert!(fs::read_to_string(stored).unwrap().contains("downbeat"));
}
