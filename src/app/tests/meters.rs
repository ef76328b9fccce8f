use bevy::prelude::Vec2;
use bevy_egui::egui::{self, Event, Key, Modifiers, Shape, TouchPhase, vec2};
use tonescope_audio::device::{DeviceInfo, Direction, StreamState};
use tonescope_dsp::{
    readings::Requests,
    signals::sine,
    spectrum::{LevelMode, Weighting},
};

use super::{Launch, Rig};
use crate::{
    engine_link::{EngineReport, Pitch, Spectrum},
    features::{
        meters::MeterDisplay,
        views::{
            curve::{CurveMeasurement, table},
            zoom::{Zoom, Zooms},
        },
    },
    model::{
        Screen, Sheet,
        action::{CurveAction, MeterAction, ShellAction, SourceAction},
        settings::{AverageSpan, Settings},
    },
    platform::{Phone, Preview},
    renderer::{Canvas, Showing},
};

const INPUT: &str = "Desk";

impl Rig {
    /// A large window that listens to a stereo input.
    fn listening(change: impl FnOnce(&mut Launch)) -> Self {
        let preview = Preview {
            size_pt: Vec2::new(1280.0, 1400.0),
            ..Preview::of(Phone::Ipad, false)
        };
        let mut rig = Self::new(preview, change);
        rig.devices
            .plug(DeviceInfo::new(Direction::Input, INPUT, 2, 48_000));
        rig.wait_until(|rig| matches!(rig.get::<EngineReport>().input, Some(StreamState::Live(_))));
        rig
    }

    /// A 1 kHz tone with these amplitudes on the left and the right.
    fn hear(&mut self, amplitudes: [f32; 2], duration_s: f32) {
        let block: Vec<f32> = sine(1000.0, 1.0, 48_000, 0.1)
            .iter()
            .flat_map(|sample| amplitudes.map(|amplitude| amplitude * sample))
            .collect();
        for _ in 0..(duration_s * 10.0) as usize {
            self.devices.feed(INPUT, &block);
            self.wait(1);
        }
    }

    /// Everything that is written on screen, with plain digits.
    pub(super) fn words(&self) -> String {
        let plain = |letter: char| match u32::from(letter).checked_sub(0xe071) {
            Some(digit @ 0..10) => char::from_digit(digit, 10).unwrap(),
            _ => letter,
        };
        let shapes = self.harness.output().shapes.iter();
        let texts = shapes.filter_map(|clipped| match &clipped.shape {
            Shape::Text(text) => Some(text.galley.text().chars().map(plain).collect::<String>()),
            _ => None,
        });
        texts.collect::<Vec<_>>().join("|")
    }

    #[track_caller]
    pub(super) fn assert_shows(&self, words: &str) {
        assert!(
            self.words().contains(words),
            "no \"{words}\" in {}",
            self.words()
        );
    }

    fn zoom(&self, view: &str) -> Zoom {
        self.get::<Zooms>().of(view)
    }
}

#[test]
fn meters_run_only_while_they_show_and_the_view_comes_back() {
    let mut rig = Rig::phone(|launch| launch.settings.view.name = "circular".into());
    assert_eq!(rig.plan().analysis.readings, Requests::NONE);
    rig.tap("Meters");
    assert!(
        rig.plan().analysis.readings.goniometer.is_some() && rig.plan().analysis.bands.is_none()
    );
    rig.tap("Loudness");
    assert!(
        rig.plan().analysis.readings.loudness.is_some()
            && rig.plan().analysis.readings.goniometer.is_none()
    );
    rig.tap("Visualise");
    assert_eq!(rig.get::<Showing>().id, "circular");
    assert_eq!(rig.plan().analysis.readings, Requests::NONE);
}

#[test]
fn loudness_is_read_before_trim_and_shows_dashes_after_a_reset() {
    let mut rig = Rig::listening(|launch| {
        launch.screen = Screen::Meters;
        launch.settings.meters.view = "loudness".into();
        launch.settings.source.trim_db = 12.0;
    });
    rig.hear([0.1, 0.1], 4.0);
    rig.assert_shows("−20.0|LUFS|6.0 LU under −14|Short-term|−20.0");
    assert_eq!(rig.get::<MeterDisplay>().shown().history.len(), 40);
    rig.hear([0.0, 0.0], 0.5);
    rig.tap("Reset");
    rig.hear([0.0, 0.0], 1.0);
    rig.assert_shows("–|LUFS|Target −14 LUFS|Short-term|–");
    assert!(!rig.words().contains("inf") && !rig.words().contains("NaN"));
}

#[test]
fn the_sound_check_names_an_inverted_channel_and_only_that() {
    let mut rig = Rig::listening(|launch| launch.sheet = Some(Sheet::SoundCheck));
    rig.hear([0.3, 0.3], 3.0);
    assert!(!rig.words().contains("inverted"));
    rig.hear([0.3, -0.3], 4.0);
    rig.assert_shows("One channel looks inverted");
}

#[test]
fn a_mono_source_says_so() {
    let mut rig = Rig::listening(|launch| {
        launch.screen = Screen::Meters;
        launch.settings.source.channels = vec![1];
    });
    rig.hear([0.3, 0.0], 1.0);
    rig.assert_shows("This source is mono");
}

#[test]
fn a_view_that_is_chosen_for_a_second_pane_changes_places() {
    let mut rig = Rig::listening(|launch| launch.screen = Screen::Meters);
    rig.tap("Desk");
    let panes = |rig: &Rig| Vec::from_iter(rig.get::<Canvas>().panes.iter().map(|pane| pane.0));
    assert_eq!(
        panes(&rig),
        ["curve", "vectorscope", "spectrogram", "loudness"]
    );
    assert!(rig.plan().analysis.columns.is_some() && rig.plan().analysis.tempo.is_none());
    rig.key(Key::O);
    let chips = rig
        .controls()
        .into_iter()
        .filter(|(name, _)| name == "Loudness");
    let top_left = chips
        .map(|(_, rect)| rect)
        .filter(|rect| rect.left() > 640.0);
    rig.tap_at(
        top_left
            .min_by_key(|rect| rect.top() as i32)
            .unwrap()
            .center(),
    );
    assert_eq!(
        panes(&rig),
        ["loudness", "vectorscope", "spectrogram", "curve"]
    );
}

#[test]
fn a_frozen_reference_is_kept_by_name_and_a_bad_file_leaves_it() {
    let mut rig = Rig::listening(|_| {});
    rig.key(Key::A);
    assert_eq!(rig.get::<Showing>().id, "curve");
    rig.tap("Since reset");
    rig.hear([0.1, 0.1], 3.0);
    rig.perform(CurveAction::TypeName("Hall \"A\".left".into()));
    rig.tap("From the sound");
    let name = rig.settings().curve.reference.clone();
    let frozen = rig.settings().references.clone();
    assert!(!frozen.is_empty());

    for (file, text, cause) in [
        ("notes.mp3", "not music", "notes.mp3 cannot be a reference"),
        ("bad.csv", "20,1\n30,loud", "line 2 has no level"),
    ] {
        let path = rig.folder.path().join(file);
        std::fs::write(&path, text).unwrap();
        rig.perform(CurveAction::LoadReference(path));
        rig.wait_until(|rig| rig.words().contains(cause));
        assert_eq!(rig.settings().curve.reference, name);
    }
    let saved = rig.saved();
    assert_eq!(saved.references, frozen);
    assert!(saved.references.contains_key("Hall \"A\".left"));
}

#[test]
fn a_saved_table_comes_back_as_a_reference_with_no_difference() {
    let mut rig = Rig::listening(|launch| {
        launch.picture = Some("curve".into());
        launch.settings.curve.average = AverageSpan::Whole;
        launch.settings.curve.hold = true;
        launch.settings.curve.match_level = false;
    });
    rig.hear([0.1, 0.1], 2.0);
    let saved = table(rig.harness.state().world()).unwrap();
    assert!(saved.starts_with("frequency_hz,level_dbfs,average_dbfs,peak_dbfs\n20.55,"));
    let path = rig.folder.path().join("tone.csv");
    std::fs::write(&path, saved).unwrap();
    rig.perform(CurveAction::LoadReference(path));
    rig.wait_until(|rig| rig.settings().curve.reference == "tone");
    let curves = rig.get::<CurveMeasurement>().shown.as_ref().unwrap();
    let differences_db: Vec<f32> = curves.difference_db.iter().flatten().copied().collect();
    assert!(differences_db.len() > 10 && differences_db.iter().all(|db| db.abs() < 0.06));
    rig.perform(MeterAction::Reset);
    assert!(rig.get::<CurveMeasurement>().average_dbfs().is_empty());
}

#[test]
fn a_calibration_turns_dbfs_into_spl_for_its_own_input_whatever_the_trim() {
    let mut rig = Rig::listening(|launch| {
        launch.picture = Some("curve".into());
        launch.settings.curve.sound_level = Weighting::A;
    });
    rig.perform(CurveAction::Calibrate);
    assert!(rig.settings().calibrations.is_empty());
    rig.hear([0.1, 0.1], 8.0);
    rig.assert_shows("−20.0|dBFS (A)");
    rig.perform(CurveAction::Calibrate);
    assert_eq!(rig.settings().calibrations[INPUT], 114.0);
    let world = rig.harness.state_mut().world_mut();
    world.resource_mut::<Settings>().source.trim_db = 9.0;
    rig.perform(MeterAction::Reset);
    rig.hear([0.01, 0.01], 12.0);
    rig.assert_shows("74.0|dB SPL (A)|74.0|Leq 0:12");
    rig.perform(SourceAction::ToggleChannel(1));
    rig.wait_until(|rig| rig.words().contains("dBFS (A)"));
}

#[test]
fn a_pinch_zooms_along_its_own_direction_and_a_drag_pans() {
    for (view, along_frequency) in [("curve", vec2(1.0, 0.0)), ("spectrogram", vec2(0.0, -1.0))] {
        let mut rig = Rig::listening(|launch| launch.picture = Some(view.into()));
        let centre = rig.window().center();
        for (direction, span) in [
            (along_frequency, [0.5, 1.0]),
            (along_frequency.rot90(), [0.5, 0.5]),
        ] {
            rig.touch(1, TouchPhase::Start, centre);
            rig.touch(2, TouchPhase::Start, centre + 60.0 * direction);
            rig.touch(2, TouchPhase::Move, centre + 120.0 * direction);
            [2, 1]
                .into_iter()
                .for_each(|finger| rig.touch(finger, TouchPhase::End, centre));
            assert_eq!(rig.zoom(view).span.to_array(), span, "{view}");
            rig.wait(40);
        }
        let before = rig.zoom(view);
        rig.swipe(centre, centre + 100.0 * along_frequency);
        assert!(rig.zoom(view).start.x < before.start.x - 0.02, "{view}");
        rig.tap("Reset zoom");
        assert_eq!(rig.zoom(view), Zoom::WHOLE);
    }
}

#[test]
fn the_wheel_and_the_keys_zoom_frequency_and_level() {
    let mut rig = Rig::listening(|launch| launch.picture = Some("curve".into()));
    rig.harness.hover_at(rig.window().center());
    rig.wait(2);
    rig.harness.event(Event::MouseWheel {
        unit: egui::MouseWheelUnit::Point,
        delta: vec2(0.0, 800.0),
        phase: TouchPhase::Move,
        modifiers: Modifiers::NONE,
    });
    rig.wait(30);
    assert!(
        rig.zoom("curve")
            .span
            .abs_diff_eq(Vec2::new(0.25, 1.0), 0.01)
    );
    rig.assert_shows("|700|");
    rig.key(Key::Num0);
    [Key::Plus, Key::PageUp, Key::PageUp]
        .into_iter()
        .for_each(|key| rig.key(key));
    let zoomed = rig.zoom("curve");
    assert!(zoomed.span.abs_diff_eq(Vec2::new(0.8, 0.64), 1e-5));
    rig.harness
        .key_press_modifiers(Modifiers::SHIFT, Key::ArrowUp);
    rig.wait(3);
    assert!(rig.zoom("curve").start.y > zoomed.start.y);
    rig.perform(ShellAction::GoTo(Screen::Meters));
    assert_eq!(rig.zoom("spectrogram"), Zoom::WHOLE);
}

impl Rig {
    /// At these shares of the window's width and height.
    fn point_at(&mut self, x: f32, y: f32) {
        self.harness.hover_at(self.window().lerp_inside(vec2(x, y)));
        self.wait(2);
    }
}

#[test]
fn the_sound_levels_weighting_bends_no_curve_and_the_views_own_is_named() {
    let mut rig = Rig::listening(|launch| {
        launch.picture = Some("curve".into());
        launch.settings.curve.sound_level = Weighting::C;
    });
    rig.hear([0.1, 0.1], 1.0);
    let curves = rig.get::<CurveMeasurement>().shown.as_ref().unwrap();
    assert!(curves.gains_db.iter().all(|&db| db == 0.0));
    let world = rig.harness.state_mut().world_mut();
    world.resource_mut::<Settings>().view.weighting = Weighting::A;
    rig.hear([0.1, 0.1], 0.2);
    rig.assert_shows("|dBFS (A)|");
}

#[test]
fn leq_and_the_average_go_on_behind_the_tuner_and_bars_stay_in_db_spl() {
    let mut rig = Rig::listening(|launch| {
        launch.show("curve".into());
        launch.settings.view.mode = LevelMode::Accurate;
        launch.settings.curve.sound_level = Weighting::A;
        launch.settings.curve.average = AverageSpan::Whole;
        launch.settings.calibrations.insert(INPUT.into(), 114.0);
    });
    rig.hear([0.1, 0.1], 2.0);
    rig.perform(ShellAction::GoTo(Screen::Tune));
    rig.hear([0.0, 0.0], 6.0);
    rig.perform(ShellAction::GoTo(Screen::Visualise));
    rig.hear([0.0, 0.0], 0.2);
    rig.assert_shows("Leq 0:08");
    let average_dbfs = rig.get::<CurveMeasurement>().average_dbfs();
    let top_dbfs = average_dbfs.into_iter().fold(f32::MIN, f32::max);
    assert!((-23.0..-19.0).contains(&top_dbfs), "{top_dbfs}");
    rig.key(Key::Num1);
    rig.assert_shows("|dB SPL|");
}

#[test]
fn the_pointer_reads_the_difference_from_a_reference() {
    let mut rig = Rig::listening(|launch| {
        launch.show("curve".into());
        launch
            .settings
            .references
            .insert("flat".into(), vec![-50.0; 128]);
        launch.settings.curve.reference = "flat".into();
    });
    rig.hear([0.1, 0.1], 1.0);
    rig.point_at(0.58, 0.85);
    rig.assert_shows("   Difference ");
    rig.assert_shows("|+6|");
}

#[test]
fn the_pointer_reads_the_spectrograms_past_after_the_sound_has_gone() {
    let mut rig = Rig::listening(|launch| {
        launch.show("spectrogram".into());
        launch.settings.spectrogram.waterfall = true;
    });
    rig.hear([0.01, 0.01], 4.0);
    rig.hear([0.1, 0.1], 4.0);
    rig.wait(30);
    let mut level_at = |y: f32| {
        rig.point_at(0.566, y);
        let words = rig.words().replace('−', "-");
        let read_out = words
            .split('|')
            .find(|text| text.ends_with("s ago"))
            .unwrap();
        let figure = |index| {
            read_out
                .split_whitespace()
                .nth(index)
                .unwrap()
                .parse::<f32>()
                .unwrap()
        };
        (figure(3), figure(5))
    };
    let [(late_db, late_s), (early_db, early_s)] = [0.3, 0.8].map(&mut level_at);
    assert!(late_s < 4.0 && early_s > 4.0, "{late_s} {early_s}");
    assert!(
        (late_db - early_db - 20.0).abs() < 0.3,
        "{late_db} {early_db}"
    );
}

#[test]
fn with_the_power_off_no_bars_stand_and_the_source_keeps_its_name() {
    let mut rig = Rig::new(Preview::of(Phone::Ipad, true), |_| {});
    let mut device = DeviceInfo::new(Direction::Input, INPUT, 2, 48_000);
    device.is_system_sound = true;
    rig.devices.plug(device);
    rig.wait_until(|rig| rig.words().contains("System sound"));
    rig.hear([0.5, 0.5], 2.0);
    let tallest = |rig: &Rig| {
        rig.get::<Spectrum>()
            .heights()
            .iter()
            .copied()
            .fold(0.0, f32::max)
    };
    assert!(tallest(&rig) > 0.5);
    rig.tap("Tune");
    rig.hear([0.5, 0.5], 0.5);
    rig.key(Key::P);
    rig.wait(50);
    rig.key(Key::V);
    assert!(tallest(&rig) < 0.01);
    rig.assert_shows("System sound");
}

#[test]
fn the_tuner_says_that_it_hears_its_own_tone_and_gives_no_note() {
    let mut rig = Rig::listening(|launch| launch.screen = Screen::Tune);
    rig.devices
        .plug(DeviceInfo::new(Direction::Output, "Speaker", 2, 48_000));
    rig.tap_at(rig.place("Key A4").center_bottom() - vec2(0.0, 20.0));
    let tone: Vec<f32> = sine(440.0, 0.2, 48_000, 0.1)
        .iter()
        .flat_map(|&sample| [sample; 2])
        .collect();
    for _ in 0..20 {
        rig.devices.feed(INPUT, &tone);
        rig.wait(1);
    }
    assert!(rig.get::<Pitch>().is_none());
    rig.assert_shows("Hearing its own tone");
}
