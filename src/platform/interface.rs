//! What the app needs of an operating system, and what a system needs of the app.

use std::time::Duration;

use bevy_egui::egui::Event;
use serde::Serialize;
use tonescope_engine::{Command, Playback};

use super::{Conditions, lifecycle::Wants};
use crate::model::{
    Notices,
    action::{Action, SystemAction},
};

/// What the app is doing, as far as the system has to know.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Activity {
    pub on_stage: bool,
    pub sounding: bool,
    /// It draws every frame that it can.
    pub animating: bool,
    pub browsing_music: bool,
    pub typing: bool,
    pub music_volume: f64,
    pub wants: Wants,
    /// Empty unless there is a host page.
    pub page: PageActivity,
}

/// What a web page has to know, since it cannot look into its canvas.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct PageActivity {
    /// The reading, in words.
    pub status: String,
    /// The newest notice.
    pub notice: String,
    /// The control that has the keyboard, in words.
    pub focused: String,
    /// Left, top, right and bottom. An iPhone shows its keyboard only if it is asked during the touch.
    pub text_fields_pt: Vec<[f32; 4]>,
    /// The query of a link that brings the app back as it is.
    pub link: String,
}

pub trait Platform {
    /// Sets the conditions that hold from the start.
    fn start(&mut self, conditions: &mut Conditions);

    /// Brings the conditions up to date, and gives what the person has done through the system.
    fn poll(&mut self, conditions: &mut Conditions, notices: &mut Notices) -> Vec<Action>;

    fn carry_out(&mut self, action: SystemAction);

    /// Called on every frame of a window.
    fn follow(&mut self, activity: &Activity);

    /// What has been typed on a keyboard that the window system does not pass on.
    fn take_typing(&mut self) -> Vec<Event> {
        Vec::new()
    }

    /// Acts as if the system had announced this.
    #[cfg(test)]
    fn inject(&mut self, _event: super::lifecycle::Event) {}
}

/// A hold on the engine that works from any thread, whether or not frames are drawn.
pub trait EngineControl: Send + Sync {
    fn send(&self, command: Command);

    /// Where the playlist is, and how many seconds into its track.
    fn playback(&self) -> (Playback, f64);

    /// Steps an engine that has no thread, and gives the longest that the next step should wait.
    #[allow(dead_code, reason = "only a browser has no threads")]
    fn step(&self) -> Option<Duration> {
        None
    }
}
