use bevy_egui::egui::{Event, Key, Modifiers, MouseWheelUnit, TouchPhase, vec2};
use tonescope_audio::device::{DeviceInfo, Direction};
use tonescope_engine::Source;

use super::Rig;
use crate::{
    engine_link::Beat,
    features::{stage::Stage, views::orbit::Orbit},
    model::{
        OpenSheet, Screen, Sheet,
        action::{Action, OrbitAction, SourceAction},
        settings::{MainFace, SmallFace, SourceKind},
    },
    platform::Conditions,
    registry::Registry,
    renderer::Showing,
};

fn guitar() -> Rig {
    Rig::phone(|launch| {
        launch.screen = Screen::Tune;
        launch.settings.tuner.tuning = "guitar/standard".into();
    })
}

fn sounding_hz(rig: &Rig) -> Vec<i32> {
    rig.plan()
        .tones
        .iter()
        .map(|(_, hz)| hz.round() as i32)
        .collect()
}

#[test]
fn two_fingers_play_the_ribbon_independently() {
    let mut rig = guitar();
    let [low, a, d, high] = ["Key E2", "Key A2", "Key D3", "Key E4"]
        .map(|key| rig.place(key).center_top() + vec2(0.0, 10.0));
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
    rig.tap("415 Baroque");
    assert_eq!(sounding_hz(&rig), [104]);
    assert_eq!(
        rig.plan().analysis.pitch.as_ref().unwrap().scale.a4_hz,
        415.0
    );
}

#[test]
fn mode_steps_both_faces_a_tap_steps_one_and_lock_follows_the_ribbon() {
    let mut rig = guitar();
    let faces = |rig: &Rig| {
        (
            rig.settings().tuner.main_face,
            rig.settings().tuner.small_face,
        )
    };
    rig.tap("Mode");
    assert_eq!(faces(&rig), (MainFace::Wheel, SmallFace::Ruler));
    rig.tap("Main face");
    assert_eq!(faces(&rig), (MainFace::Strobe, SmallFace::Ruler));
    rig.tap("Lock");
    rig.tap("Key G3");
    assert_eq!(rig.plan().analysis.pitch.as_ref().unwrap().locked, Some(3));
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
        (
            rig.settings().tuner.tuning.as_str(),
            rig.settings().tunings["Low pair"].as_str()
        ),
        ("own/low-pair", "c2 G2+5")
    );
    assert!(rig.place("Key G2").is_positive());
}

#[test]
fn the_landscape_orbits_zooms_and_resets_by_touch() {
    let mut rig = Rig::phone(|_| {});
    rig.tap("Views");
    rig.tap("Ridges");
    assert_eq!(rig.settings().view.name, "ridges");
    let centre = rig.window().center();
    rig.swipe(centre, centre + vec2(80.0, 0.0));
    let turned = *rig.get::<Orbit>();
    assert_ne!(turned, Orbit::default());
    rig.touch(1, TouchPhase::Start, centre);
    rig.touch(2, TouchPhase::Start, centre + vec2(0.0, 50.0));
    rig.touch(2, TouchPhase::Move, centre + vec2(0.0, 100.0));
    let mut doubled = turned;
    doubled.apply(OrbitAction::Zoom(2.0));
    assert_eq!(*rig.get::<Orbit>(), doubled);
    [2, 1]
        .into_iter()
        .for_each(|finger| rig.touch(finger, TouchPhase::End, centre));
    rig.wait(40);
    (0..2).for_each(|_| rig.tap_at(centre));
    assert_eq!(*rig.get::<Orbit>(), Orbit::default());
}

#[test]
fn a_quick_swipe_changes_the_view_but_a_landscape_turns_unless_it_starts_at_the_side() {
    let mut rig = Rig::phone(|launch| launch.settings.view.name = "circular".into());
    let centre = rig.window().center();
    let side = rig.window().right_center() - vec2(24.0, 0.0);
    let left = vec2(-120.0, 10.0);
    for (from, by, view) in [
        (centre, left, "spectrogram"),
        (centre, left.rot90(), "spectrogram"),
        (centre, 0.3 * left, "spectrogram"),
        (centre, left, "surface"),
        (centre, left, "surface"),
        (side, left, "ridges"),
    ] {
        rig.swipe(from, from + by);
        rig.wait(20);
        assert_eq!(rig.settings().view.name, view, "{from:?} {by:?}");
    }
    rig.key(Key::Num2);
    rig.swipe(centre, centre - left);
    assert_eq!(rig.settings().view.name, "bars");
    rig.touch(1, TouchPhase::Start, centre);
    rig.wait(50);
    rig.touch(1, TouchPhase::End, centre + left);
    rig.tap("Freeze");
    rig.swipe(centre, centre + left);
    assert_eq!(rig.settings().view.name, "bars");
}

#[test]
fn a_swipe_scrolls_a_sheet_and_a_slider_follows_its_knob() {
    let mut rig = Rig::phone(|launch| launch.sheet = Some(Sheet::ViewOptions));
    assert!(
        rig.controls()
            .iter()
            .all(|(name, _)| name != "Any number of bands")
    );
    rig.swipe(
        rig.place("Neon").center(),
        rig.place("Neon").center() - vec2(0.0, 60.0),
    );
    rig.wait(50);
    rig.tap("Other");
    rig.wait(50);
    let slider = rig.place("Any number of bands");
    assert!(rig.window().contains_rect(slider), "{slider:?}");
    rig.swipe(slider.center(), slider.right_center());
    assert_eq!(rig.settings().view.bands, 256);
    rig.swipe(
        slider.left_center() + vec2(20.0, 0.0),
        slider.left_center() + vec2(20.0, -150.0),
    );
    assert!(rig.place("Any number of bands").top() < slider.top() - 100.0);
    assert_eq!(rig.settings().view.bands, 256);
}

#[test]
fn the_keyboard_reaches_views_and_controls() {
    let mut rig = Rig::phone(|_| {});
    (0..2).for_each(|_| rig.key(Key::ArrowRight));
    assert_eq!(rig.settings().view.name, "circular");
    [Key::Tab, Key::Tab, Key::Tab, Key::Enter]
        .into_iter()
        .for_each(|key| rig.key(key));
    assert!(rig.place("Power").is_positive());
}

#[test]
fn only_what_is_shown_or_sent_is_analysed() {
    let running = |rig: &Rig| {
        let analysis = &rig.plan().analysis;
        [
            analysis.bands.is_some(),
            analysis.columns.is_some(),
            analysis.pitch.is_some(),
            analysis.tempo.is_some(),
        ]
    };
    let mut rig = Rig::phone(|_| {});
    assert_eq!(running(&rig), [true, false, true, true]);
    rig.tap("Views");
    rig.tap("Spectrogram");
    assert_eq!(running(&rig), [true; 4]);
    rig.tap("Tune");
    assert_eq!(running(&rig), [false, false, true, false]);
    rig.harness
        .state_mut()
        .world_mut()
        .resource_mut::<Conditions>()
        .hidden = true;
    rig.wait(1);
    assert_eq!(
        (running(&rig), &rig.plan().source),
        ([false; 4], &Source::Nothing)
    );
}

#[test]
fn the_stage_is_silent_changes_on_the_one_idles_and_leaves_by_escape() {
    let mut rig = Rig::phone(|launch| {
        launch.screen = Screen::Stage;
        launch.picture = Some("bars".into());
        launch.settings.stage.change_every_beats = 4;
        launch.settings.source.kind = SourceKind::Demo;
    });
    assert!(rig.controls().is_empty() && rig.plan().source == Source::Demo && !rig.plan().audible);
    let mut changes = Vec::new();
    for _ in 0..600 {
        let before = rig.get::<Showing>().id.clone();
        rig.wait(1);
        if rig.get::<Showing>().id != before {
            changes.push((rig.get::<Beat>().on_downbeat(), rig.get::<Beat>().count));
        }
    }
    let [.., (true, earlier), (true, later)] = changes[..] else {
        panic!("{changes:?}");
    };
    assert_eq!(later, earlier + 4);
    let chosen = rig.get::<Stage>().picture.clone();
    rig.perform(SourceAction::Choose(SourceKind::Input));
    rig.wait(350);
    assert_eq!(
        (
            rig.get::<Showing>().id.as_str(),
            rig.get::<Stage>().picture.as_str()
        ),
        ("aurora", chosen.as_str())
    );
    rig.key(Key::Escape);
    assert!(rig.screen() == Screen::Visualise && rig.get::<Showing>().id == "bars");
}

#[test]
fn an_input_and_its_channels_are_chosen_from_the_sheet() {
    let mut rig = Rig::phone(|_| {});
    rig.devices
        .plug(DeviceInfo::new(Direction::Input, "Desk", 4, 48_000));
    rig.key(Key::I);
    rig.wait_until(|rig| rig.controls().iter().any(|(name, _)| name == "Desk"));
    rig.tap("Desk");
    rig.wait(3);
    rig.tap("Channel 4");
    let Source::Input(choice) = &rig.plan().source else {
        panic!("it is not listening")
    };
    assert_eq!(
        (choice.device_id.as_deref(), &choice.channels[..]),
        (Some("Desk"), &[3, 4][..])
    );
}

#[test]
fn a_trackpad_moves_the_ribbon_as_far_as_the_fingers_and_a_notch_moves_it_one_key() {
    let mut rig = Rig::phone(|launch| launch.screen = Screen::Tune);
    let first_key = |rig: &Rig| {
        rig.controls()
            .into_iter()
            .find(|(name, _)| name.starts_with("Key "))
            .unwrap()
    };
    let (name, key) = first_key(&rig);
    assert_eq!(name, "Key F4");
    rig.harness.hover_at(key.center());
    let mut scroll = |unit, amount: f32, times| {
        let wheel = Event::MouseWheel {
            unit,
            delta: vec2(0.0, -amount),
            phase: TouchPhase::Move,
            modifiers: Modifiers::NONE,
        };
        (0..times).for_each(|_| rig.harness.event(wheel.clone()));
        rig.wait(2);
        first_key(&rig).0
    };
    assert_eq!(
        scroll(MouseWheelUnit::Point, key.width() / 20.0, 50),
        "Key G4"
    );
    assert_eq!(scroll(MouseWheelUnit::Line, 1.0, 2), "Key A4");
}

#[test]
fn every_action_has_a_handler_and_no_two_keys_collide() {
    let rig = Rig::phone(|_| {});
    assert!(Action::all_are_handled(rig.harness.state().world()));
    let Registry {
        bindings, screens, ..
    } = rig.get();
    for screen in screens.iter().map(|entry| entry.screen) {
        let active = bindings
            .iter()
            .filter(|binding| binding.scope.includes(screen));
        let mut chords: Vec<_> = active
            .map(|binding| (binding.key, binding.shift, binding.command))
            .collect();
        chords.sort();
        assert_eq!(
            chords.windows(2).find(|pair| pair[0] == pair[1]),
            None,
            "on {screen:?}"
        );
    }
}

#[test]
fn shift_picks_a_keys_other_meaning() {
    let mut rig = Rig::phone(|_| {});
    rig.harness.key_press_modifiers(Modifiers::SHIFT, Key::S);
    rig.wait(2);
    assert_eq!(
        (rig.screen(), rig.get::<OpenSheet>().0),
        (Screen::Visualise, Some(Sheet::SoundCheck))
    );
    rig.key(Key::Escape);
    rig.harness
        .key_press_modifiers(Modifiers::SHIFT, Key::ArrowRight);
    rig.wait(2);
    assert!(rig.settings().view.name == "bars" && *rig.get::<Orbit>() != Orbit::default());
}
