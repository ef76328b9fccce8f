//! The real interface and the app's real decisions on mock devices, driven through egui_kittest.

mod gestures;
mod layout;
mod library;
mod meters;
mod music;
mod operating;
mod phone;
mod practice;
mod shaders;
mod show;
mod show_file;
mod storage;
mod tuner;

use std::{path::PathBuf, sync::Arc, time::Duration};

use bevy::{
    prelude::{App, Resource, State, default},
    state::app::StatesPlugin,
    time::{TimePlugin, TimeUpdateStrategy},
};
use bevy_egui::egui::{self, Event, PointerButton, Pos2, Rect, TouchPhase, accesskit};
use egui_kittest::{
    Harness,
    kittest::{NodeT, Queryable, by},
};
use tonescope_audio::{decode::Tags, device::MockBackend};
use tonescope_dsp::signals::{drums, rock_beat, steady_beats};
use tonescope_runtime::storage::Folder;

use super::{Launch, activity, autosave};
use crate::{
    engine_link::{CurrentPlan, EngineLink},
    features::{
        player::{Library, NowPlaying},
        stage::MidiLink,
    },
    model::{
        Notices, Screen, StorageWriter,
        action::{Action, MusicAction},
        settings::{self, Settings},
    },
    platform::{Phone, Preview},
    shell::Interface,
    widgets::theme,
};

const FRAME_S: f32 = 0.02;
const TRACK_S: u32 = 100;

struct Rig {
    harness: Harness<'static, App>,
    devices: Arc<MockBackend>,
    ports: tonescope_control::MockPorts,
    folder: tempfile::TempDir,
    /// The finger that also acts as the pointer.
    first_finger: Option<u64>,
}

impl Rig {
    fn new(preview: Preview, change: impl FnOnce(&mut Launch)) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let devices = MockBackend::new();
        let mut launch = Launch::from_folder(folder.path().into());
        launch.preview = Some(preview);
        change(&mut launch);
        let mut app = App::new();
        app.add_plugins((TimePlugin, StatesPlugin, activity::plugin, autosave::plugin))
            .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f32(
                FRAME_S,
            )));
        launch
            .install(&mut app, devices.clone(), EngineLink::by_hand)
            .unwrap();
        let ports = tonescope_control::MockPorts::default();
        app.world_mut()
            .resource_mut::<MidiLink>()
            .start(Ok(Box::new(ports.clone())));
        let mut frames = 0;
        let frame = move |ui: &mut egui::Ui, app: &mut App| {
            frames += 1;
            // Fonts take effect from the next pass.
            if frames == 1 {
                return theme::install(ui.ctx());
            }
            app.world_mut()
                .resource_mut::<EngineLink>()
                .set_time(f64::from(FRAME_S) * f64::from(frames));
            app.world_mut().resource_mut::<Interface>().context = Some(ui.ctx().clone());
            app.update();
        };
        let builder = Harness::builder()
            .with_size(preview.size_pt.to_array())
            .with_step_dt(FRAME_S);
        let mut rig = Self {
            harness: builder.build_ui_state(frame, app),
            devices,
            ports,
            folder,
            first_finger: None,
        };
        rig.wait(3);
        rig
    }

    fn phone(change: impl FnOnce(&mut Launch)) -> Self {
        Self::new(Preview::of(Phone::Iphone15Pro, false), change)
    }

    /// A window in which no sheet has to be scrolled.
    fn tall(screen: Screen, change: impl FnOnce(&mut Launch)) -> Self {
        let preview = Preview {
            size_pt: [393.0, 1800.0].into(),
            insets_pt: [0.0; 4],
            scale: 1.0,
        };
        Self::new(preview, |launch| {
            launch.screen = screen;
            change(launch);
        })
    }

    /// A file of drums, with its first beat at time 0.
    fn write_beat(&self, name: &str, bpm: f64, duration_s: f64) -> PathBuf {
        let hits = rock_beat(&steady_beats(bpm, 0.0, duration_s), 0.15);
        self.write_wave(name, &drums(hits, 22_050, duration_s))
    }

    /// At 22,050 Hz.
    fn write_wave(&self, name: &str, samples: &[f32]) -> PathBuf {
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: 22_050,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let path = self.folder.path().join(name);
        let mut writer = hound::WavWriter::create(&path, spec).unwrap();
        for &sample in samples {
            writer.write_sample(sample).unwrap();
        }
        writer.finalize().unwrap();
        path
    }

    fn wait(&mut self, frames: usize) {
        self.harness.run_steps(frames);
    }

    /// For what a background thread does.
    #[track_caller]
    fn wait_until(&mut self, happened: impl Fn(&Self) -> bool) {
        for _ in 0..6000 {
            self.wait(1);
            if happened(self) {
                return self.wait(2);
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        panic!("it never happened");
    }

    fn get<R: Resource>(&self) -> &R {
        self.harness.state().world().resource()
    }

    fn settings(&self) -> &Settings {
        self.get()
    }

    /// Waits for the storage writer, and gives the entries that it cannot write.
    fn flush(&self) -> Vec<String> {
        self.get::<StorageWriter>().flush(Duration::from_secs(60))
    }

    /// The settings as the next run would find them, once the app has had its time to save.
    fn saved(&mut self) -> Settings {
        self.wait((1.0 / FRAME_S) as usize);
        assert_eq!(self.flush(), [""; 0]);
        let (saved, complaints) = settings::load(&Folder(self.folder.path().into()));
        assert_eq!(complaints, [""; 0]);
        saved
    }

    /// Plays a file, and waits until its stored grid has been read and its sound analysed.
    fn play(&mut self, path: PathBuf) {
        self.perform(MusicAction::Play {
            paths: vec![path],
            index: 0,
        });
        self.wait_for_analysis();
    }

    fn wait_for_analysis(&mut self) {
        self.wait_until(|rig| {
            rig.get::<NowPlaying>()
                .0
                .as_ref()
                .is_some_and(|track| !track.is_analysing())
        });
    }

    fn notices(&self) -> Vec<&str> {
        self.get::<Notices>().newest_first().collect()
    }

    fn plan(&self) -> &CurrentPlan {
        self.get()
    }

    fn screen(&self) -> Screen {
        **self.get::<State<Screen>>()
    }

    fn window(&self) -> Rect {
        self.harness.ctx.viewport_rect()
    }

    fn perform(&mut self, action: impl Into<Action>) {
        action.into().perform(self.harness.state_mut().world_mut());
        self.wait(2);
    }

    /// The name and place of everything that can be pressed.
    fn controls(&self) -> Vec<(String, Rect)> {
        let pressable = by().predicate(|node| {
            node.data().supports_action(accesskit::Action::Focus) && node.has_bounds()
        });
        let name = |node: &accesskit::Node| {
            node.placeholder()
                .or(node.label())
                .unwrap_or_default()
                .to_owned()
        };
        self.harness
            .query_all(pressable)
            .map(|node| (name(node.accesskit_node().data()), node.rect()))
            .collect()
    }

    /// How many controls of this name are marked as chosen.
    fn chosen(&self, name: &str) -> usize {
        let is_chosen = |node: &accesskit::Node| {
            node.label() == Some(name) && node.toggled() == Some(accesskit::Toggled::True)
        };
        self.harness
            .query_all(by().predicate(|node| is_chosen(node.data())))
            .count()
    }

    /// Whether a screen reader would say these words after some name.
    fn has_description(&self, words: &str) -> bool {
        let described = by().predicate(|node| {
            node.data()
                .description()
                .is_some_and(|text| text.contains(words))
        });
        self.harness.query_all(described).next().is_some()
    }

    #[track_caller]
    fn place(&self, name: &str) -> Rect {
        let controls = self.controls();
        let found = controls.iter().find(|(label, _)| label == name);
        found
            .unwrap_or_else(|| panic!("no \"{name}\" among {controls:?}"))
            .1
    }

    /// The events that bevy_egui makes of one touch, all in one frame.
    fn touch(&mut self, finger: u64, phase: TouchPhase, pos: Pos2) {
        let events = &mut self.harness.input_mut().events;
        events.push(Event::Touch {
            device_id: egui::TouchDeviceId(0),
            id: egui::TouchId(finger),
            phase,
            pos,
            force: None,
        });
        if *self.first_finger.get_or_insert(finger) == finger {
            let button = |pressed| Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                modifiers: default(),
            };
            events.extend(match phase {
                TouchPhase::Start => vec![Event::PointerMoved(pos), button(true)],
                TouchPhase::Move => vec![Event::PointerMoved(pos)],
                TouchPhase::End => vec![button(false), Event::PointerGone],
                TouchPhase::Cancel => vec![Event::PointerGone],
            });
            self.first_finger
                .take_if(|_| matches!(phase, TouchPhase::End | TouchPhase::Cancel));
        }
        self.wait(2);
    }

    fn tap_at(&mut self, at: Pos2) {
        self.touch(1, TouchPhase::Start, at);
        self.touch(1, TouchPhase::End, at);
        self.wait(1);
    }

    #[track_caller]
    fn tap(&mut self, name: &str) {
        self.tap_at(self.place(name).center());
    }

    fn swipe(&mut self, from: Pos2, to: Pos2) {
        self.touch(1, TouchPhase::Start, from);
        (1..=5).for_each(|step| self.touch(1, TouchPhase::Move, from.lerp(to, step as f32 / 5.0)));
        self.touch(1, TouchPhase::End, to);
    }

    fn key(&mut self, key: egui::Key) {
        self.harness.key_press(key);
        self.wait(2);
    }

    fn type_in(&mut self, field: &str, text: &str) {
        self.tap(field);
        self.harness.event(Event::Text(text.into()));
        self.wait(3);
    }

    /// Gives the Music screen `count` songs, of which the first is a real one and is loaded, paused.
    fn stock_music(&mut self, count: usize) {
        let song = |index: usize| {
            let tags = Tags {
                artist: Some(format!("Artist {}", index / 12)),
                ..default()
            };
            (self.folder.path().join(format!("Song {index}.wav")), tags)
        };
        let songs: Vec<_> = (0..count).map(song).collect();
        let first = songs[0].0.clone();
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: 1000,
            bits_per_sample: 8,
            sample_format: hound::SampleFormat::Int,
        };
        let mut writer = hound::WavWriter::create(&first, spec).unwrap();
        (0..1000 * TRACK_S).for_each(|_| writer.write_sample(0i8).unwrap());
        writer.finalize().unwrap();
        self.perform(MusicAction::AddSongs {
            songs,
            left_out: None,
        });
        self.perform(MusicAction::Play {
            paths: vec![first],
            index: 0,
        });
        self.perform(MusicAction::TogglePlaying);
        self.wait_until(|rig| !rig.get::<Library>().is_scanning());
        self.wait_for_analysis();
    }
}
