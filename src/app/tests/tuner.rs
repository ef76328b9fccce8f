use bevy_egui::egui::{Key, accesskit, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use tonescope_audio::device::{DeviceInfo, Direction};
use tonescope_dsp::{
    readings::Requests,
    signals::{sampled, sine},
};

use super::Rig;
use crate::model::{Notices, Screen, action::TunerAction, settings::MainFace, tunings::Tunings};

fn tuning(id: &str) -> Rig {
    Rig::phone(|launch| {
        launch.screen = Screen::Tune;
        launch.settings.tuner.tuning = id.into();
    })
}

#[test]
fn the_metronome_takes_taps_and_accents_and_stops_from_another_screen() {
    let mut rig = tuning("chromatic");
    rig.tap("Metronome");
    rig.tap("Start");
    for _ in 0..4 {
        rig.tap("Tap");
        rig.wait(35);
    }
    rig.tap("Raise Tempo");
    rig.tap("Accent beat 3");
    let click = rig.plan().click.unwrap();
    assert_eq!((click.bpm, click.beats, click.accents), (76.0, 4, 0b101));
    assert!(rig.plan().analysis.pitch.is_some());
    rig.key(Key::Escape);
    rig.tap("Music");
    rig.tap("Stop the metronome");
    assert_eq!(rig.plan().click, None);
}

#[test]
fn mode_reaches_the_strum_only_with_strings_to_strum() {
    let strum = Requests {
        strum: Some(()),
        ..Requests::NONE
    };
    for (id, face, readings) in [
        ("guitar/standard", MainFace::Strum, strum),
        ("chromatic", MainFace::Leds, Requests::NONE),
    ] {
        let mut rig = tuning(id);
        (0..4).for_each(|_| rig.tap("Mode"));
        assert_eq!(
            (rig.settings().tuner.main_face, rig.plan().analysis.readings),
            (face, readings)
        );
    }
}

#[test]
fn a_scala_file_becomes_the_tuning_and_a_bad_one_names_its_line() {
    let mut rig = tuning("chromatic");
    let path = rig.folder.path().join("Five Equal.scl");
    std::fs::write(&path, "Five\n5\n240.\n480.\n720.\nnine\n2/1\n").unwrap();
    rig.perform(TunerAction::LoadScale(path.clone()));
    assert!(
        rig.get::<Notices>()
            .newest_first()
            .any(|notice| notice.contains("line 6"))
    );
    std::fs::write(&path, "Five\n5\n240.\n480.\n720.\n960.\n2/1\n").unwrap();
    rig.perform(TunerAction::LoadScale(path));
    assert_eq!(rig.settings().tuner.tuning, "scala/five-equal");
    let targets = &rig.plan().analysis.pitch.as_ref().unwrap().strings;
    assert!(targets.iter().any(|target| target.to_string() == "D4+40"));
}

#[test]
fn a_learnt_note_changes_the_pianos_stretch() {
    let mut rig = tuning(Tunings::PIANO);
    rig.devices
        .plug(DeviceInfo::new(Direction::Input, "mic", 1, 48_000));
    let stretch_at_a5 =
        |rig: &Rig| rig.plan().analysis.pitch.as_ref().unwrap().strings[60].offset_cents;
    let usual_cents = stretch_at_a5(&rig);
    rig.tap("Learn");
    let stiff_a4 = sampled(48_000, 4.0, |time_s| {
        let turns = |n: f64| 440.0 * n * ((1.0 + 0.002 * n * n) / 1.002).sqrt() * time_s;
        (1..=6)
            .map(f64::from)
            .map(|n| 0.2 / n * (std::f64::consts::TAU * turns(n)).sin())
            .sum()
    });
    for block in stiff_a4.chunks(960) {
        rig.devices.feed("mic", block);
        rig.wait(1);
    }
    assert!((rig.settings().piano["A4"] - 0.002).abs() < 1e-4);
    assert!(stretch_at_a5(&rig) > 2.0 * usual_cents);
}

#[test]
fn a_screen_reader_gets_the_note_and_its_error() {
    let mut rig = tuning("chromatic");
    rig.devices
        .plug(DeviceInfo::new(Direction::Input, "mic", 1, 48_000));
    for block in sine(185.0 * 0.993, 0.3, 48_000, 4.0).chunks(960) {
        rig.devices.feed("mic", block);
        rig.wait(1);
    }
    let said = rig.harness.get_by_label("F sharp 3, 12 cents flat");
    assert_eq!(said.accesskit_node().live(), accesskit::Live::Polite);
}

#[test]
fn a_triad_fits_on_a_page_and_an_arrow_shows_where_keys_sound() {
    let mut rig = tuning("chromatic");
    for key in ["Key F4", "Key A4", "Key C5"] {
        rig.tap_at(rig.place(key).center_bottom() - vec2(0.0, 20.0));
    }
    assert_eq!(rig.plan().tones.len(), 3);
    assert!(!rig.has_description("sounding"));
    rig.tap("Earlier keys");
    assert!(rig.has_description("A key there is sounding"));
}
