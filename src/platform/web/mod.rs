//! A web page. The scripts in `web/src` speak to the browser, and the files here bind to them.

mod arrivals;
mod audio;
mod console;
mod event_loop;
mod events;
mod midi;
mod page;
mod picked_file;
mod storage;
mod worker;

use std::sync::Arc;

use arrivals::{Arrivals, Purpose};
pub use audio::audio_backend;
use bevy_egui::egui;
use events::PageEvent;
pub use midi::midi_ports;
pub use page::local_time_zone;
pub use storage::{exports_folder, pictures_folder, saved_files_storage, settings_storage};
pub use worker::spawn_file_job;

use super::{Activity, Conditions, EngineControl, Permission, Platform};
use crate::{
    model::{
        Notices,
        action::{Action, PageAction, StageAction, SystemAction},
    },
    support::wake::wake,
};

/// Comes before anything else that the app does.
pub fn prepare() {
    console::start();
    arrivals::mount_kept_files();
}

pub struct Web {
    arrivals: Arrivals,
    typed: Vec<egui::Event>,
    /// What the page was last told.
    told: Option<Activity>,
}

impl Web {
    pub fn new(engine: Arc<dyn EngineControl>) -> Self {
        event_loop::drive(engine);
        Self {
            arrivals: Arrivals::default(),
            typed: Vec::new(),
            told: None,
        }
    }

    fn take_in(
        &mut self,
        event: PageEvent,
        conditions: &mut Conditions,
        notices: &mut Notices,
    ) -> Option<Action> {
        match event {
            PageEvent::Layout {
                insets_pt,
                keyboard_pt,
                reduce_motion,
            } => {
                conditions.insets_pt = insets_pt;
                conditions.keyboard_pt = keyboard_pt;
                conditions.reduce_motion = reduce_motion;
            }
            PageEvent::Interrupted { is_interrupted } => {
                conditions.sound.interrupted = is_interrupted
            }
            PageEvent::Capture { is_refused } => {
                conditions.sound.microphone = match is_refused {
                    true => Permission::Denied,
                    false => Permission::Granted,
                }
            }
            PageEvent::Midi { access } => conditions.midi = access,
            PageEvent::Installable { can_install } => conditions.can_install = can_install,
            PageEvent::Update => conditions.has_update = true,
            PageEvent::News { text } => notices.tell(text),
            PageEvent::Warning { text } => notices.warn(text),
            PageEvent::Files { purpose, files } => self.arrivals.add(purpose, files),
            PageEvent::Typed { erased, text } => {
                (0..erased).for_each(|_| self.press(egui::Key::Backspace));
                self.typed.push(egui::Event::Text(text));
            }
            PageEvent::Key { name } => egui::Key::from_name(&name)
                .into_iter()
                .for_each(|key| self.press(key)),
            PageEvent::LeftFullScreen => return Some(StageAction::Leave.into()),
        }
        None
    }

    fn press(&mut self, key: egui::Key) {
        self.typed
            .extend([true, false].map(|pressed| egui::Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers: egui::Modifiers::NONE,
            }));
    }
}

impl Platform for Web {
    fn start(&mut self, conditions: &mut Conditions) {
        conditions.midi = super::MidiAccess::NotAsked;
    }

    fn poll(&mut self, conditions: &mut Conditions, notices: &mut Notices) -> Vec<Action> {
        let events = events::take().into_iter();
        let mut actions: Vec<Action> = events
            .filter_map(|event| self.take_in(event, conditions, notices))
            .collect();
        actions.extend(self.arrivals.poll(notices));
        // The interface has already taken this frame's input.
        if !self.typed.is_empty() {
            wake();
        }
        actions
    }

    fn carry_out(&mut self, action: SystemAction) {
        match action {
            SystemAction::Haptic => page::vibrate(),
            SystemAction::OpenSettings | SystemAction::Resume => audio::try_again(),
            SystemAction::PickMusic { .. } => Purpose::Music.pick(),
            SystemAction::PickReference => Purpose::Reference.pick(),
            SystemAction::PickLogo => Purpose::Logo.pick(),
            SystemAction::PickShow => Purpose::Show.pick(),
            SystemAction::PickScale => Purpose::Scale.pick(),
            SystemAction::PickScenes => Purpose::Scenes.pick(),
            SystemAction::Page(PageAction::ImportSettings) => Purpose::Settings.pick(),
            SystemAction::ForgetScenes => arrivals::forget_scenes(),
            SystemAction::OpenPrivacyPolicy => {}
            SystemAction::Page(PageAction::AskForMidi) => midi::ask_for_midi(),
            SystemAction::Page(PageAction::ExportSettings) => storage::export_settings(),
            SystemAction::Page(PageAction::Install) => page::install(),
            SystemAction::Page(PageAction::Update) => page::accept_update(),
        }
    }

    fn follow(&mut self, activity: &Activity) {
        if self.told.as_ref() != Some(activity) {
            page::tell(self.told.insert(activity.clone()));
        }
        event_loop::end_frame();
    }

    fn take_typing(&mut self) -> Vec<egui::Event> {
        std::mem::take(&mut self.typed)
    }
}
