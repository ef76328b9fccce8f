//! Running a show: silence, the song's shape, the master controls, cueing and feedback.

use std::net::UdpSocket;

use bevy_egui::egui::Key;
use tonescope_control::{Cue, Master, TempoCue};
use tonescope_dsp::signals::{Drum, drums, harmonics, mixed, steady_beats};

use super::{FRAME_S, Rig};
use crate::{
    engine_link::{Beat, EngineReport},
    model::{
        Screen, Sheet,
        action::{MusicAction, ShellAction, SourceAction, StageAction},
        settings::{Palette, SourceKind},
    },
    renderer::{Canvas, Showing},
};

impl Rig {
    fn wait_s(&mut self, length_s: f32) {
        self.wait((length_s / FRAME_S) as usize);
    }

    fn showing(&self) -> &str {
        &self.get::<Showing>().id
    }
}

#[test]
fn silence_shows_what_is_set_but_never_covers_the_logo_or_a_choice_made_in_it() {
    for (first, in_silence, shown) in [
        ("ink", "aurora", "aurora"),
        ("ink", "", "ink"),
        ("logo", "silk", "logo"),
    ] {
        let mut rig = Rig::tall(Screen::Stage, |launch| {
            launch.settings.source.kind = SourceKind::Music;
            launch.settings.stage.picture = first.into();
            launch.settings.stage.silence_picture = in_silence.into();
        });
        rig.wait_s(4.5);
        assert_eq!(rig.showing(), shown);
        rig.perform(Cue::View("glass".into()));
        rig.wait_s(1.0);
        assert_eq!(rig.showing(), "glass");
    }
}

#[test]
fn the_automatic_change_is_calm_in_a_breakdown_and_cuts_on_the_drop() {
    let mut rig = Rig::tall(Screen::Stage, |launch| {
        launch.settings.source.kind = SourceKind::Music;
        launch.settings.stage.picture = "tunnel".into();
        launch.settings.stage.change_every_beats = 128;
    });
    let beats_s = steady_beats(120.0, 0.0, 18.0);
    let kicks = beats_s
        .iter()
        .filter(|beat_s| !(6.0..14.0).contains(*beat_s));
    let kicks = kicks.map(|&beat_s| (beat_s, Drum::Kick, 0.6));
    let hits = Vec::from_iter(kicks.chain(beats_s.iter().map(|&beat_s| (beat_s, Drum::Hat, 0.3))));
    let music = mixed(
        drums(hits, 22_050, 18.0),
        &harmonics(330.0, &[0.05; 3], 22_050, 18.0),
    );
    let path = rig.write_wave("song.wav", &music);
    rig.perform(MusicAction::Play {
        paths: vec![path],
        index: 0,
    });
    let mut changes = vec![("tunnel".to_owned(), 0.0)];
    while rig.get::<EngineReport>().position_s < 16.0 {
        rig.wait(1);
        if rig.showing() != changes[changes.len() - 1].0 {
            changes.push((rig.showing().into(), rig.get::<EngineReport>().position_s));
        }
    }
    let changes = Vec::from_iter(changes.iter().map(|(id, at_s)| (id.as_str(), *at_s)));
    assert!(
        matches!(changes[1..], [("silk", 7.5..11.0), ("ink", 14.0..14.12)]),
        "{changes:?}"
    );
}

#[test]
fn master_controls_act_on_the_stage_and_a_cued_picture_waits_for_go() {
    let mut rig = Rig::tall(Screen::Visualise, |launch| {
        launch.settings.source.kind = SourceKind::Demo
    });
    rig.perform(Cue::Master(Master::Speed, 0.75));
    rig.perform(Cue::Master(Master::Hue, 0.5));
    assert_eq!(rig.get::<Canvas>().master.speed, 1.0);
    rig.perform(StageAction::Start);
    let master = rig.get::<Canvas>().master;
    assert_eq!(
        [master.reactivity, master.speed, master.hue_turns],
        [1.0, 2.0, 0.5]
    );
    rig.perform(Cue::Preview("Coral".into()));
    assert_eq!(rig.showing(), "aurora");
    rig.key(Key::G);
    assert_eq!(rig.showing(), "coral");
    rig.wait_s(6.0);
    rig.perform(Cue::Tempo(TempoCue::Halve));
    rig.wait_s(0.5);
    assert_eq!(rig.get::<Beat>().bpm.map(f64::round), Some(62.0));
}

#[test]
fn an_own_palette_and_the_layer_are_made_by_hand_and_kept_with_a_look() {
    let mut rig = Rig::tall(Screen::Visualise, |launch| {
        launch.sheet = Some(Sheet::Scene)
    });
    rig.tap("Make a palette");
    rig.type_in("A name for this palette", "Club");
    rig.tap("Save the palette");
    assert_eq!(rig.settings().palette_name(), "Club");
    let save = |colours: &str| StageAction::SavePalette {
        name: "Club".into(),
        colours: colours.into(),
    };
    rig.perform(save("F00, #0000ff"));
    rig.perform(save("red"));
    assert!(rig.notices()[0].contains("write 2 to 5 colours"));
    assert_eq!(
        rig.get::<Canvas>().palette[2].to_array(),
        [0.5, 0.0, 0.5, 1.0]
    );
    rig.perform(ShellAction::Open(Sheet::Layer));
    rig.tap("Line 1");
    rig.type_in("Any text, {artist} or {title}", "Doors");
    assert_eq!(rig.settings().layer.first_line, "");
    rig.tap("Top");
    rig.perform(StageAction::SaveLook("Early".into()));
    let layer = rig.settings().layer.clone();
    rig.tap("Centre");
    rig.perform(Cue::Palette("ice".into()));
    rig.perform(Cue::Look("EARLY".into()));
    let saved = rig.saved();
    assert!(
        saved.layer == layer && layer.first_line == "Doors" && saved.view.palette == Palette::Own
    );
}

#[test]
fn the_looks_stay_where_they_are_and_lose_their_tick_to_another_picture() {
    let mut rig = Rig::phone(|launch| launch.sheet = Some(Sheet::Looks));
    rig.perform(SourceAction::Choose(SourceKind::Demo));
    rig.perform(ShellAction::Open(Sheet::Looks));
    rig.perform(StageAction::SaveLook("Drop".into()));
    let place = rig.place("Add to the set list: Drop");
    rig.tap("Add to the set list: Drop");
    assert_eq!(rig.place("Add to the set list: Drop"), place);
    rig.perform(Cue::Look("drop".into()));
    assert_eq!(rig.chosen("Drop"), 2);
    rig.perform(Cue::View("ink".into()));
    assert_eq!(rig.chosen("Drop"), 0);
}

#[test]
fn the_control_page_says_what_became_of_the_last_message() {
    let address = UdpSocket::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap();
    let mut rig = Rig::tall(Screen::Visualise, |launch| {
        launch.sheet = Some(Sheet::Control);
        launch.settings.osc.listens = true;
        launch.settings.osc.listen_address = address.to_string();
    });
    let desk = UdpSocket::bind("127.0.0.1:0").unwrap();
    for (packet, words) in [
        (
            &b"/tonescope/control/look\0,s\0\0drop\0\0\0\0"[..],
            "look drop. Nothing happened: there is no look called \"drop\"",
        ),
        (
            b"/tonescope/next\0",
            "/tonescope/next. Nothing happened: there is no such address",
        ),
        (b"/tonescope/control/NEXT\0", "NEXT. Done."),
    ] {
        rig.wait_until(|rig| desk.send_to(packet, address).is_ok() && rig.words().contains(words));
    }
}
