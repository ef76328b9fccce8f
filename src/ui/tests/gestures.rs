use bevy_egui::egui::{Key, TouchPhase, vec2};
use tonescope_dsp::{Analyser, demo};

use super::Rig;
use crate::{
    capture::{Hops, Source, Wishes},
    ios::{Permission, Platform},
    player::Music,
    settings::SourceKind,
    stage::Stage,
    tuner::{MainFace, SmallFace},
    ui::{Screen, Sheet},
    views::{Orbit, Showing, View},
};

fn guitar() -> Rig {
    Rig::phone(|launch| {
        (launch.screen, launch.settings.tuner.tuning) = (Screen::Tune, "guitar/standard".into())
    })
}

fn sounding_hz(rig: &Rig) -> Vec<i32> {
    rig.get::<Wishes>().tones.iter().map(|(_, hz)| hz.round() as i32).collect()
}

#[test]
fn two_fingers_play_the_ribbon_independently() {
    let mut rig = guitar();
    let [low, a, d, high] =
        ["Key E2", "Key A2", "Key D3", "Key E4"].map(|key| rig.place(key).center_top() + vec2(0.0, 10.0));
    rig.touch(1, TouchPhase::Start, low);
    rig.touch(2, TouchPhase::Start, high);
    assert_eq!(sounding_hz(&rig), [82, 330]);
    rig.touch(1, TouchPhase::Move, a);
    assert_eq!(sounding_hz(&rig), [330, 110]);
    rig.touch(1, TouchPhase::End, a);
    rig.touch(2, TouchPhase::Move, d);
    assert_eq!(sounding_hz(&rig), [147]);
    rig.touch(2, TouchPhase::Cancel, d);
    assert!(sounding_hz(&rig).is_empty());
}

#[test]
fn a_tap_on_a_label_latches_and_a4_retunes_it_at_once() {
    let mut rig = guitar();
    rig.tap_at(rig.place("Key A2").center_bottom() - vec2(0.0, 20.0));
    assert_eq!(sounding_hz(&rig), [110]);
    rig.tap("A4 440.0");
    rig.tap("415");
    assert_eq!(sounding_hz(&rig), [104]);
    assert_eq!(rig.get::<Wishes>().analysis.pitch.as_ref().unwrap().scale.a4_hz, 415.0);
}

#[test]
fn mode_steps_both_faces_a_tap_steps_one_and_lock_follows_the_ribbon() {
    let mut rig = guitar();
    let faces = |rig: &Rig| (rig.settings().tuner.main_face, rig.settings().tuner.small_face);
    rig.tap("Mode");
    assert_eq!(faces(&rig), (MainFace::Wheel, SmallFace::Ruler));
    rig.tap("Main face");
    assert_eq!(faces(&rig), (MainFace::Strobe, SmallFace::Ruler));
    rig.tap("Lock");
    rig.tap("Key G3");
    assert_eq!(rig.get::<Wishes>().analysis.pitch.as_ref().unwrap().locked, Some(3));
}

#[test]
fn a_mistyped_own_tuning_is_kept_for_mending_and_then_chosen() {
    let mut rig = guitar();
    rig.tap("Tuning");
    rig.tap("Add your own");
    rig.type_in("Open D, sweetened", "Low pair");
    rig.type_in("D2 A2 D3 F#3-14 A3 D4", "c2 G");
    rig.tap("Save");
    assert!(rig.settings().tunings.is_empty());
    rig.type_in("D2 A2 D3 F#3-14 A3 D4", "2+5");
    rig.tap("Save");
    assert_eq!(
        (rig.settings().tuner.tuning.as_str(), rig.settings().tunings["Low pair"].as_str()),
        ("own/low-pair", "c2 G2+5")
    );
    assert!(rig.place("Key G2").is_positive());
}

#[test]
fn the_landscape_orbits_zooms_and_resets_by_touch() {
    let mut rig = Rig::phone(|_| {});
    rig.tap("Ridges");
    assert_eq!(rig.settings().view.name, View::Ridges);
    let centre = rig.screen.center();
    rig.swipe(centre, centre + vec2(80.0, 0.0));
    let turned = *rig.get::<Orbit>();
    assert_ne!(turned, Orbit::default());
    rig.touch(1, TouchPhase::Start, centre);
    rig.touch(2, TouchPhase::Start, centre + vec2(0.0, 50.0));
    rig.touch(2, TouchPhase::Move, centre + vec2(0.0, 100.0));
    let mut doubled = turned;
    doubled.zoom(2.0);
    assert_eq!(*rig.get::<Orbit>(), doubled);
    [2, 1].into_iter().for_each(|finger| rig.touch(finger, TouchPhase::End, centre));
    rig.wait(40);
    (0..2).for_each(|_| rig.tap_at(centre));
    assert_eq!(*rig.get::<Orbit>(), Orbit::default());
}

#[test]
fn a_swipe_scrolls_a_sheet_and_a_slider_follows_its_knob() {
    let mut rig = Rig::phone(|launch| launch.sheet = Some(Sheet::ViewOptions));
    let slider = rig.place("Any number of bands");
    rig.swipe(slider.center(), slider.right_center());
    assert_eq!(rig.settings().view.bands, 256);
    rig.swipe(slider.left_center() + vec2(20.0, 0.0), slider.left_center() + vec2(20.0, -150.0));
    assert!(rig.place("Any number of bands").top() < slider.top() - 100.0);
    assert_eq!(rig.settings().view.bands, 256);
}

#[test]
fn dragging_the_overview_seeks() {
    let mut rig = Rig::phone(|launch| launch.screen = Screen::Music);
    rig.stock_music(2);
    let overview = rig.place("Position");
    rig.swipe(overview.center(), overview.lerp_inside([0.75, 0.5]));
    assert!((rig.get::<Music>().position_s - 75.0).abs() < 0.5);
}

#[test]
fn the_keyboard_reaches_views_and_controls() {
    let mut rig = Rig::phone(|_| {});
    (0..2).for_each(|_| rig.key(Key::ArrowRight));
    assert_eq!(rig.settings().view.name, View::Circular);
    [Key::Tab, Key::Tab, Key::Enter].into_iter().for_each(|key| rig.key(key));
    assert!(rig.place("Power").is_positive());
}

#[test]
fn only_what_is_shown_or_sent_is_analysed() {
    let running = |rig: &Rig| {
        let analysis = &rig.get::<Wishes>().analysis;
        [
            analysis.bands.is_some(),
            analysis.columns.is_some(),
            analysis.pitch.is_some(),
            analysis.tempo.is_some(),
        ]
    };
    let mut rig = Rig::phone(|_| {});
    assert_eq!(running(&rig), [true, false, true, true]);
    rig.tap("Spectrogram");
    assert_eq!(running(&rig), [true; 4]);
    rig.tap("Tune");
    assert_eq!(running(&rig), [false, false, true, false]);
    rig.app.world_mut().resource_mut::<Platform>().hidden = true;
    rig.wait(1);
    assert_eq!((running(&rig), &rig.get::<Wishes>().source), ([false; 4], &Source::Nothing));
}

#[test]
fn a_denied_microphone_stays_closed_and_offers_settings() {
    let mut rig = guitar();
    rig.app.world_mut().resource_mut::<Platform>().microphone = Permission::Denied;
    rig.wait(2);
    assert_eq!(rig.get::<Wishes>().source, Source::Nothing);
    assert!(rig.place("Open Settings").is_positive());
}

#[test]
fn the_stage_is_silent_changes_on_the_beat_idles_and_leaves_by_escape() {
    let mut rig = Rig::phone(|launch| {
        (launch.on_stage, launch.picture) = (true, Some("bars".into()));
        (launch.settings.stage.change_every_beats, launch.settings.source.kind) = (4, SourceKind::Demo);
    });
    assert!(rig.controls.is_empty() && rig.get::<Wishes>().source == Source::Playback { audible: false });
    let (mut samples, mut frames, mut changes) = (vec![0.0; 10 * 48_000], Vec::new(), Vec::new());
    demo::fill(0, &mut samples);
    Analyser::new(48_000).process(&samples, |frame| frames.push(frame.clone()));
    for hops in frames.chunks(2) {
        let before = rig.get::<Showing>().id.clone();
        rig.app.insert_resource(Hops(hops.to_vec())).update();
        if rig.get::<Showing>().id != before {
            changes.push((hops.iter().any(|hop| hop.beat.on_beat), hops[1].beat.count));
        }
    }
    assert_eq!(changes, [(true, 4), (true, 8)]);
    rig.app.insert_resource(Hops::default());
    rig.wait(350);
    assert_eq!(
        (rig.get::<Showing>().id.as_str(), rig.get::<Stage>().picture.as_str()),
        ("aurora", "circular")
    );
    rig.key(Key::Escape);
    assert!(!rig.get::<Stage>().on && rig.get::<Showing>().id == "bars");
}
