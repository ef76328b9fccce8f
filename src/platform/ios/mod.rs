//! The Objective-C calls. They decide nothing: they report events to the life cycle, and carry out
//! its commands.

mod asset;
mod audio_session;
mod display_link;
mod keyboard;
mod lock_screen;
mod media;
mod notifications;
mod picker;
mod scene;
mod shared_files;
pub mod voice_over;
mod worker;

use std::sync::Arc;

pub use asset::open_sound;
use objc2::MainThreadMarker;
use objc2_foundation::{NSProcessInfo, NSProcessInfoPowerStateDidChangeNotification, NSString};
use objc2_ui_kit::{
    UIAccessibilityIsReduceMotionEnabled, UIAccessibilityReduceMotionStatusDidChangeNotification,
};
pub use scene::adopt_window;
use tonescope_runtime::thread;

use super::{
    Activity, Conditions, EngineControl, Platform, capabilities::PRIVACY_POLICY_URL, documents,
    lifecycle::Event,
};
use crate::{
    model::{
        Notices,
        action::{Action, MusicAction, SystemAction},
    },
    support::{failure::report, wake::wake},
};

/// Where saved pictures go, which the Files app shows.
pub fn pictures_folder() -> std::path::PathBuf {
    shared_files::documents().join("Pictures")
}

pub fn exports_folder() -> std::path::PathBuf {
    shared_files::documents().join("Exports")
}

pub struct Ios {
    main_thread: MainThreadMarker,
    engine: Arc<dyn EngineControl>,
    activity: Activity,
    /// There from the first frame, by when UIKit has launched.
    display_link: Option<display_link::DisplayLink>,
    has_looked_for_music: bool,
    actions: Vec<Action>,
}

impl Ios {
    pub fn new(engine: Arc<dyn EngineControl>) -> Self {
        Self {
            main_thread: MainThreadMarker::new().expect("the app starts on the main thread"),
            engine,
            activity: Activity::default(),
            display_link: None,
            has_looked_for_music: false,
            actions: Vec::new(),
        }
    }

    fn finish_launching(&self) {
        audio_session::observe();
        keyboard::observe();
        lock_screen::take_commands(&self.engine);
        // SAFETY: the constants are the frameworks' own, and never change.
        let changes = unsafe {
            [
                UIAccessibilityReduceMotionStatusDidChangeNotification,
                NSProcessInfoPowerStateDidChangeNotification,
            ]
        };
        for change in changes {
            notifications::on(Some(change), |_| wake());
        }
        worker::post(Event::Launched);
        if let Err(error) = documents::make_visible(&shared_files::documents()) {
            report(format!("the Files app may not show Tonescope: {error}"));
        }
    }
}

impl Platform for Ios {
    fn start(&mut self, _: &mut Conditions) {
        scene::register_delegate();
        worker::start(self.engine.clone(), audio_session::Frameworks);
    }

    fn poll(&mut self, conditions: &mut Conditions, notices: &mut Notices) -> Vec<Action> {
        if self.display_link.is_none() {
            self.finish_launching();
            self.display_link = Some(display_link::DisplayLink::new());
        }
        conditions.sound = worker::sound();
        conditions.reduce_motion = UIAccessibilityIsReduceMotionEnabled();
        conditions.low_power = NSProcessInfo::processInfo().isLowPowerModeEnabled();
        if let Some(view) = scene::view(self.main_thread) {
            conditions.insets_pt = scene::insets_pt(&view);
            conditions.keyboard_pt = keyboard::covered_pt(&view);
        }
        for outcome in shared_files::take_outcomes() {
            match outcome {
                Ok(action) => self.actions.push(action),
                Err(cause) => notices.warn(cause),
            }
        }
        self.actions.extend(media::take_songs().map(Action::from));
        std::mem::take(&mut self.actions)
    }

    fn carry_out(&mut self, action: SystemAction) {
        match action {
            SystemAction::Haptic => scene::tap(self.main_thread),
            SystemAction::OpenSettings => scene::open_settings(self.main_thread),
            SystemAction::Resume => worker::post(Event::BecameActive),
            SystemAction::OpenPrivacyPolicy => {
                let address = NSString::from_str(PRIVACY_POLICY_URL.unwrap_or_default());
                scene::open_url(&address, self.main_thread)
            }
            SystemAction::Page(_) => {}
            SystemAction::PickReference
            | SystemAction::PickLogo
            | SystemAction::PickShow
            | SystemAction::PickScale
            | SystemAction::PickScenes
            | SystemAction::PickMusic { folder: false } => picker::open(action, self.main_thread),
            SystemAction::ForgetScenes => {
                thread::spawn("scene removal", || {
                    std::fs::remove_dir_all(shared_files::scenes())
                });
            }
            SystemAction::PickMusic { folder: true } => {
                media::ask_for_songs();
                self.actions
                    .push(MusicAction::Scan(shared_files::documents()).into());
            }
        }
    }

    fn follow(&mut self, activity: &Activity) {
        // The library's prompt waits until someone opens Music.
        if activity.browsing_music && !std::mem::replace(&mut self.has_looked_for_music, true) {
            self.carry_out(SystemAction::PickMusic { folder: true });
        }
        if activity.wants != self.activity.wants {
            worker::post(Event::Wants(activity.wants));
        }
        if let Some(display_link) = &self.display_link {
            display_link.ask_for_full_rate(activity.animating);
        }
        scene::keep_awake(activity.sounding || activity.on_stage, self.main_thread);
        self.activity = activity.clone();
    }
}
