//! The real interface and the app's real decisions, driven by injected touches and keys, with no GPU.

mod gestures;
mod layout;

use bevy::{ecs::system::RunSystemOnce, prelude::*, time::TimeUpdateStrategy};
use bevy_egui::egui::{self, Event, PointerButton, Pos2, Rect, TouchPhase, accesskit::Action};

use super::{Parts, shell, theme};
use crate::{
    app::{self, Launch},
    ios::{Phone, Preview},
    settings::Settings,
};

struct Rig {
    app: App,
    context: egui::Context,
    screen: Rect,
    frames: u32,
    /// The name and place of everything that can be pressed.
    controls: Vec<(String, Rect)>,
    /// The finger that also acts as the pointer.
    first_finger: Option<u64>,
}

impl Rig {
    fn new(preview: Preview, change: impl FnOnce(&mut Launch)) -> Self {
        let (mut app, mut launch, context) = (App::new(), Launch::default(), egui::Context::default());
        launch.preview = Some(preview);
        change(&mut launch);
        app.add_plugins((bevy::time::TimePlugin, app::logic_plugin))
            .insert_resource(TimeUpdateStrategy::ManualDuration(std::time::Duration::from_millis(20)));
        launch.install(&mut app).unwrap();
        theme::install(&context);
        context.enable_accesskit();
        let screen = Rect::from_min_size(Pos2::ZERO, preview.size_pt.to_array().into());
        let mut rig = Self { app, context, screen, frames: 0, controls: Vec::new(), first_finger: None };
        rig.wait(3);
        rig
    }

    fn phone(change: impl FnOnce(&mut Launch)) -> Self {
        Self::new(Preview::of(Phone::Iphone15Pro, false), change)
    }

    fn frame(&mut self, events: Vec<Event>) {
        self.app.update();
        self.frames += 1;
        let time = Some(0.02 * f64::from(self.frames));
        self.context.begin_pass(egui::RawInput { screen_rect: Some(self.screen), time, events, ..default() });
        let context = self.context.clone();
        self.app
            .world_mut()
            .run_system_once(move |mut parts: Parts| shell::show(&context, &mut parts))
            .unwrap();
        let mut output = self.context.end_pass();
        output.textures_delta.clear();
        let nodes = output.platform_output.accesskit_update.take().unwrap().nodes;
        let pressable = nodes.iter().filter(|(_, node)| node.supports_action(Action::Focus));
        self.controls = pressable
            .filter_map(|(_, node)| {
                let at = node.bounds()?;
                let name = node.label().or(node.placeholder()).unwrap_or_default();
                Some((
                    name.to_owned(),
                    Rect::from_x_y_ranges(at.x0 as f32..=at.x1 as f32, at.y0 as f32..=at.y1 as f32),
                ))
            })
            .collect();
    }

    fn wait(&mut self, frames: u32) {
        (0..frames).for_each(|_| self.frame(Vec::new()));
    }

    fn get<R: Resource>(&self) -> &R {
        self.app.world().resource()
    }

    fn settings(&self) -> &Settings {
        self.get()
    }

    #[track_caller]
    fn place(&self, name: &str) -> Rect {
        let found = self.controls.iter().find(|(label, _)| label == name);
        found.unwrap_or_else(|| panic!("no \"{name}\" among {:?}", self.controls)).1
    }

    /// The events that bevy_egui makes of one touch.
    fn touch(&mut self, finger: u64, phase: TouchPhase, pos: Pos2) {
        let mut events = vec![Event::Touch {
            device_id: egui::TouchDeviceId(0),
            id: egui::TouchId(finger),
            phase,
            pos,
            force: None,
        }];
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
            self.first_finger.take_if(|_| matches!(phase, TouchPhase::End | TouchPhase::Cancel));
        }
        self.frame(events);
        self.wait(1);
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
        for pressed in [true, false] {
            self.frame(vec![Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers: default(),
            }]);
        }
        self.wait(1);
    }

    fn type_in(&mut self, field: &str, text: &str) {
        self.tap(field);
        self.frame(vec![Event::Text(text.into())]);
        self.wait(2);
    }

    /// Gives the Music screen `count` tracks, and the transport one that is 100 s long.
    fn stock_music(&mut self, count: usize) {
        use crate::player::{Library, Loaded, Music, Track};
        let track = |index: usize| {
            let tags =
                tonescope_audio::decode::Tags { artist: Some(format!("Artist {}", index / 12)), ..default() };
            std::sync::Arc::new(Track::new(format!("Song {index}.mp3").as_ref(), &tags))
        };
        let world = self.app.world_mut();
        world.insert_resource(Library::default());
        world.resource_mut::<Library>().tracks = (0..count).map(track).collect();
        world.resource_mut::<Music>().loaded =
            Some(Loaded::new("Song 0.mp3".as_ref(), &default(), Some(100.0)));
        world.resource_mut::<Settings>().source.kind = crate::settings::SourceKind::Music;
        self.wait(2);
    }
}
