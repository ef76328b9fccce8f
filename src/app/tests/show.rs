use std::{
    net::UdpSocket,
    time::{Duration, Instant},
};

use bevy_egui::egui::Key;
use tonescope_control::{BindingMode, Cue, Midi, PortSelection};
use tonescope_runtime::storage::Folder;

use super::{FRAME_S, Rig};
use crate::{
    engine_link::Beat,
    features::stage::{MidiLink, Stage},
    model::{
        Screen, Sheet,
        action::{SettingAction, ShellAction, StageAction},
        settings::{self, Follow, Palette, SourceKind},
    },
    renderer::{Canvas, Showing},
};

impl Rig {
    /// Once the device is being listened to.
    fn send_midi(&mut self, message: [u8; 3]) {
        self.wait_until(|rig| rig.ports.play("Pad", &message));
    }

    fn send_values(&mut self, port: &str, number: u8, values: &[u8]) {
        let play = |rig: &Self, value| rig.ports.play(port, &[0xb0, number, value]);
        self.wait_until(|rig| values.iter().all(|&value| play(rig, value)));
    }
}

#[test]
fn a_touched_control_learns_a_knob_and_keeps_it_through_a_replug() {
    let mut rig = Rig::phone(|launch| launch.settings.stage.picture = "ink".into());
    rig.ports.plug("Pad");
    rig.perform(ShellAction::Open(Sheet::Control));
    rig.wait_until(|rig| rig.controls().iter().any(|(name, _)| name == "Pad"));
    rig.tap("Pad");
    rig.tap("Learn");
    rig.perform(ShellAction::Open(Sheet::Scene));
    rig.tap("Stir");
    rig.assert_shows("turn a knob both ways, or press a pad, for scene/stir");
    assert!(rig.settings().controls.is_empty());
    rig.send_midi([0xb0, 74, 10]);
    rig.perform(StageAction::Touch(Cue::Blackout(None)));
    rig.send_midi([0x99, 36, 90]);
    rig.send_midi([0x89, 36, 0]);
    // Learning ends once the controller has been quiet for a while.
    rig.wait_until(|rig| rig.settings().bindings.len() == 2);
    assert_eq!(
        rig.saved().bindings,
        [
            ("cc 1 74".into(), "scene/stir".into()),
            ("note 10 36".into(), "blackout".into())
        ]
        .into()
    );

    rig.perform(StageAction::Start);
    rig.ports.unplug("Pad");
    rig.wait_until(|rig| !rig.get::<MidiLink>().status.faults.is_empty());
    rig.ports.plug("Pad");
    rig.send_midi([0xb0, 74, 127]);
    assert_eq!(rig.settings().controls["ink/stir"].value, [1.0]);
    rig.perform(StageAction::Leave);
    rig.send_midi([0x99, 36, 1]);
    rig.wait(30);
    assert_eq!(rig.get::<Canvas>().brightness, 0.0);
}

#[test]
fn two_controllers_keep_their_own_knobs_and_neither_jumps_after_a_look() {
    let mut rig = Rig::phone(|launch| launch.settings.stage.picture = "ink".into());
    rig.ports.plug("Pad");
    rig.ports.plug("Dials");
    rig.perform(ShellAction::Open(Sheet::Control));
    rig.wait_until(|rig| rig.get::<MidiLink>().status.inputs.len() == 2);
    ["Pad", "Dials", "Learn"]
        .into_iter()
        .for_each(|name| rig.tap(name));
    rig.perform(StageAction::Touch(Cue::Scene("stir".into(), vec![0.0])));
    rig.send_values("Pad", 20, &[3, 4, 5]);
    rig.perform(StageAction::Touch(Cue::Brightness(1.0)));
    rig.send_values("Dials", 20, &[65, 65, 63, 63]);
    rig.tap("Stop learning");
    let modes = [
        ("cc 1 20".into(), BindingMode::SoftTakeover),
        ("cc 1 20 on Dials".into(), BindingMode::BinaryOffset),
    ];
    assert_eq!(rig.saved().binding_modes, modes.into());

    let stir = |rig: &Rig| rig.settings().controls["ink/stir"].value[0];
    rig.send_values("Pad", 20, &[0]);
    rig.perform(StageAction::SaveLook("Still".into()));
    rig.send_values("Pad", 20, &[127]);
    assert_eq!(stir(&rig), 1.0);
    rig.perform(Cue::Look("Still".into()));
    rig.send_values("Pad", 20, &[126, 100]);
    rig.send_values("Dials", 20, &[59; 10]);
    rig.wait(30);
    assert_eq!(stir(&rig), 0.0);
    assert!((rig.get::<Canvas>().brightness - 0.5).abs() < 0.01);

    rig.tap("scene/stir");
    rig.tap("Absolute");
    rig.send_values("Pad", 20, &[127]);
    assert_eq!(stir(&rig), 1.0);
}

/// As Cmd-Q on a Mac does: the world is cleared, with no `AppExit` and no further frame.
#[test]
fn quitting_between_frames_stops_the_clock_and_keeps_the_last_change() {
    const START: u8 = 0xfa;
    const STOP: u8 = 0xfc;
    let mut rig = Rig::phone(|_| {});
    let ports = rig.ports.clone();
    ports.plug("Drums");
    let start = Instant::now();
    let (midi, mut driver) = Midi::stepped(Box::new(ports.clone()), start);
    midi.want(PortSelection {
        clock_out: "Drums".into(),
        ..PortSelection::default()
    });
    for time_s in (0..500).map(|step| f64::from(step) / 100.0) {
        let now = start + Duration::from_secs_f64(time_s);
        let beat = tonescope_control::Beat {
            time_s,
            bpm: 120.0,
            phase: (2.0 * time_s).fract(),
            place: Some(((2.0 * time_s) as u8 % 4 + 1, 4)),
        };
        midi.tell_beat(now, time_s, Some(beat));
        driver.step(now);
    }
    assert!(ports.received().contains(&START) && !ports.received().contains(&STOP));
    rig.perform(Cue::Palette("ice".into()));
    let world = rig.harness.state_mut().world_mut();
    world.insert_resource(MidiLink::from(midi.clone()));
    world.clear_all();
    assert_eq!(ports.received().last(), Some(&STOP));
    let (saved, _) = settings::load(&Folder(rig.folder.path().into()));
    assert_eq!(saved.view.palette, Palette::Ice);
}

#[test]
fn a_taken_osc_port_names_the_next_step_and_is_used_once_it_is_free() {
    let other = UdpSocket::bind("127.0.0.1:0").unwrap();
    let address = other.local_addr().unwrap();
    let mut rig = Rig::phone(|launch| {
        launch.settings.osc.listens = true;
        launch.settings.osc.listen_address = address.to_string();
    });
    assert!(
        rig.notices()[0]
            .ends_with("another program has that port. Close it, or choose another port.")
    );
    drop(other);
    let desk = UdpSocket::bind("127.0.0.1:0").unwrap();
    rig.wait_until(|rig| {
        _ = desk.send_to(b"/tonescope/control/palette/ice\0\0,\0\0\0", address);
        rig.settings().view.palette == Palette::Ice
    });
}

#[test]
fn the_beat_is_tracked_for_the_clock_whatever_is_on_screen() {
    for port in ["", "Drums"] {
        let rig = Rig::phone(|launch| {
            launch.screen = Screen::Settings;
            launch.settings.midi.clock_out = port.into();
        });
        assert_eq!(
            [
                rig.plan().midi.is_some(),
                rig.plan().analysis.tempo.is_some()
            ],
            [!port.is_empty(); 2]
        );
    }
}

#[test]
fn a_look_is_saved_whole_and_the_set_list_moves_on_by_hand_and_on_bar_lines() {
    let mut rig = Rig::phone(|launch| {
        launch.settings.source.kind = SourceKind::Demo;
        launch.sheet = Some(Sheet::SoundCheck);
    });
    for (picture, palette, typed) in [("Lasers", "ember", "Drop \"1\""), ("Ink", "ice", "")] {
        rig.perform(ShellAction::Open(Sheet::Gallery));
        rig.tap(picture);
        rig.perform(Cue::Palette(palette.into()));
        rig.perform(Cue::Scene("haze".into(), vec![0.25]));
        rig.perform(StageAction::Follow {
            key: "lasers/haze".into(),
            follows: if typed.is_empty() {
                Follow::Nothing
            } else {
                Follow::Bass
            },
            depth: 0.3,
        });
        rig.perform(ShellAction::Open(Sheet::Looks));
        rig.type_in("A name for this look", typed);
        rig.tap("Save this look");
    }
    rig.tap("Add to the set list: Drop \"1\"");
    rig.tap("Add to the set list: Ink 1");
    let saved = rig.saved();
    assert_eq!(saved.stage.set_list, ["Drop \"1\"", "Ink 1"]);
    assert_eq!(saved.looks, rig.settings().looks);

    rig.perform(StageAction::Start);
    assert_eq!(rig.get::<Canvas>().upcoming, ["lasers", "", "ink", ""]);
    rig.key(Key::N);
    assert_eq!(rig.get::<Showing>().id, "lasers");
    let haze = &rig.settings().controls["lasers/haze"];
    assert!(haze.value == [0.25] && haze.follows == Follow::Bass);
    assert_eq!(rig.settings().view.palette, Palette::Ember);

    rig.wait((12.0 / FRAME_S) as usize);
    rig.perform(SettingAction {
        section: "stage".into(),
        key: "set_list_bars".into(),
        value: 2.into(),
    });
    let mut changes = Vec::new();
    let mut picture = rig.get::<Stage>().picture.clone();
    for _ in 0..(13.0 / FRAME_S) as usize {
        rig.wait(1);
        if std::mem::replace(&mut picture, rig.get::<Stage>().picture.clone()) != picture {
            assert!(rig.get::<Beat>().on_downbeat());
            changes.push(rig.get::<Beat>().bar_count);
        }
    }
    assert!(
        changes.len() >= 3 && changes.windows(2).all(|pair| pair[1] - pair[0] == 2),
        "{changes:?}"
    );
}

#[test]
fn a_cue_finds_a_picture_by_any_of_its_names_and_nothing_by_a_path() {
    let mut rig = Rig::phone(|_| {});
    for (name, id, screen) in [
        ("Scope", "waveform", Screen::Visualise),
        ("loudness", "loudness", Screen::Meters),
        ("CORAL", "coral", Screen::Visualise),
        ("../scenes/mine.wgsl", "coral", Screen::Visualise),
    ] {
        rig.perform(Cue::View(name.into()));
        assert_eq!(
            (rig.get::<Showing>().id.as_str(), rig.screen()),
            (id, screen)
        );
    }
}
