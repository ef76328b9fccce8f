//! What iOS does to an app, injected through the phone preview.

use bevy::window::AppLifecycle;
use bevy_egui::egui::accesskit::Live;
use bevy_egui::egui::{self, Key, vec2};
use egui_kittest::kittest::{Queryable, by};
use tonescope_audio::device::{DeviceInfo, Direction};

use super::Rig;
use crate::{
    engine_link::EngineReport,
    model::{
        Screen, Sheet, SourceFault,
        action::{MusicAction, PictureAction},
    },
    platform::{
        Conditions, CurrentPlatform, Permission, Phone, Preview,
        lifecycle::{Event, RouteReason},
    },
};

impl Rig {
    /// The tuner, with a microphone and a speaker open.
    fn tuning() -> Self {
        let mut rig = Self::phone(|launch| launch.screen = Screen::Tune);
        for direction in [Direction::Input, Direction::Output] {
            let device = DeviceInfo::new(direction, direction.word(), 1, 48_000);
            rig.devices.plug(device);
        }
        rig.wait(30);
        assert_eq!(rig.open_streams(), [1, 1]);
        rig
    }

    fn open_streams(&self) -> [usize; 2] {
        [Direction::Input, Direction::Output].map(|way| self.devices.open_streams(way))
    }

    /// Draws no frame.
    fn inject(&mut self, event: Event) {
        let world = self.harness.state_mut().world_mut();
        world.non_send_mut::<CurrentPlatform>().inject(event);
    }

    fn announce(&mut self, change: AppLifecycle) {
        self.harness.state_mut().world_mut().write_message(change);
        self.wait(1);
    }
}

#[test]
fn a_suspend_saves_the_settings_on_that_same_update() {
    let mut rig = Rig::phone(|_| {});
    let file = rig.folder.path().join("settings.toml");
    let is_saved = || std::fs::read_to_string(&file).is_ok_and(|text| text.contains("neon"));
    rig.perform(PictureAction::NextPalette);
    assert!(!is_saved());
    rig.announce(AppLifecycle::Suspended);
    assert!(is_saved());
}

#[test]
fn the_background_closes_the_microphone_with_no_frame_drawn() {
    let mut rig = Rig::tuning();
    rig.inject(Event::EnteredBackground);
    assert_eq!(rig.open_streams(), [0, 0]);
    rig.inject(Event::BecameActive);
    rig.wait(2);
    assert_eq!(rig.open_streams(), [1, 1]);
}

#[test]
fn a_track_plays_on_while_the_phone_is_locked() {
    let mut rig = Rig::tuning();
    rig.stock_music(1);
    rig.perform(MusicAction::TogglePlaying);
    rig.announce(AppLifecycle::Suspended);
    rig.wait(30);
    assert!(rig.get::<EngineReport>().playback.playing);
    assert_eq!(rig.open_streams(), [0, 1]);
}

#[test]
fn a_new_route_opens_each_stream_once_more_and_says_nothing() {
    let mut rig = Rig::tuning();
    let before = rig.devices.streams_opened();
    for reason in [RouteReason::Other, RouteReason::Own, RouteReason::Own] {
        rig.inject(Event::RouteChanged {
            reason,
            small_speaker: true,
        });
        for _ in 0..10 {
            rig.wait(1);
            assert!(rig.get::<SourceFault>().0.is_none());
        }
    }
    assert_eq!(rig.devices.streams_opened(), before + 2);
    assert!(rig.plan().small_speaker);
}

#[test]
fn a_denied_microphone_stays_closed_and_offers_settings() {
    let mut rig = Rig::tuning();
    rig.inject(Event::Permission(Permission::Denied));
    rig.wait(2);
    assert_eq!(rig.open_streams(), [0, 1]);
    assert!(rig.place("Open Settings").is_positive());
}

#[test]
fn an_interruption_that_never_ends_can_be_ended_by_hand() {
    let mut rig = Rig::tuning();
    rig.inject(Event::InterruptionBegan);
    rig.wait(2);
    assert_eq!(rig.open_streams(), [0, 0]);
    rig.tap("Resume now");
    assert_eq!(rig.open_streams(), [1, 1]);
}

#[test]
fn the_osc_field_stays_above_the_keyboard_until_return_is_pressed() {
    let desk = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    for landscape in [false, true] {
        let mut rig = Rig::new(Preview::of(Phone::IphoneSe, landscape), |launch| {
            launch.sheet = Some(Sheet::Control);
            launch.settings.osc.enabled = true;
            launch.settings.osc.address = desk.local_addr().unwrap().to_string();
        });
        let in_sheet = rig.place("None").center();
        let scroll_to_end = |rig: &mut Rig| {
            rig.harness.hover_at(in_sheet);
            rig.harness.event(egui::Event::MouseWheel {
                unit: egui::MouseWheelUnit::Point,
                delta: vec2(0.0, -5000.0),
                phase: egui::TouchPhase::Move,
                modifiers: egui::Modifiers::NONE,
            });
            rig.wait(30);
        };
        scroll_to_end(&mut rig);
        let resting = rig.place("host:port");
        rig.tap("host:port");
        rig.wait(30);
        let keyboard_top = rig.window().bottom() - rig.get::<Conditions>().keyboard_pt;
        let raised = rig.place("host:port");
        assert!(resting.bottom() > keyboard_top, "{resting:?}");
        assert!(
            raised.bottom() < keyboard_top && raised.top() > 0.0,
            "{raised:?}"
        );
        rig.key(Key::Enter);
        rig.wait(3);
        assert_eq!(rig.get::<Conditions>().keyboard_pt, 0.0);
        assert!(rig.place("host:port").bottom() > keyboard_top);
        // Its focus has scrolled the field toward the middle of the sheet.
        scroll_to_end(&mut rig);
        assert_eq!(rig.place("host:port"), resting);
    }
}

/// VoiceOver's double tap is AccessKit's click, and it reads a text node's value.
#[test]
fn a_screen_reader_changes_tabs_reads_the_tuner_and_works_the_transport() {
    let mut rig = Rig::phone(|_| {});
    rig.stock_music(2);
    let press = |rig: &mut Rig, name: &str| {
        rig.harness
            .get_all_by_label(name)
            .next()
            .unwrap()
            .click_accesskit();
        rig.wait(3);
    };
    press(&mut rig, "Music");
    press(&mut rig, "Play");
    rig.wait_until(|rig| rig.controls().iter().any(|(name, _)| name == "Pause"));
    press(&mut rig, "Pause");
    press(&mut rig, "Tune");
    assert_eq!(rig.screen(), Screen::Tune);
    let is_spoken = by().predicate(|node| {
        node.data().live() == Some(Live::Polite)
            && node.value().is_some_and(|words| !words.is_empty())
    });
    assert!(rig.harness.query_all(is_spoken).next().is_some());
}

#[test]
fn settings_lead_to_the_privacy_policy_and_to_each_licence() {
    for (button, then, words) in [
        ("Privacy policy", None, "collects nothing about you"),
        (
            "Licences",
            Some("Tonescope"),
            "Permission is hereby granted",
        ),
    ] {
        let mut rig = Rig::phone(|launch| launch.screen = Screen::Settings);
        rig.harness.get_by_label(button).click_accesskit();
        rig.wait(3);
        then.into_iter().for_each(|name| rig.tap(name));
        rig.assert_shows(words);
    }
}
