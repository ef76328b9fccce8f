//! What the app needs of an operating system, and what a system needs of the app.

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
    pub wants: Wants,
}

pub trait Platform {
    /// Sets the conditions that hold from the start.
    fn start(&mut self, conditions: &mut Conditions);

    /// Brings the conditions up to date, and gives what the person has done through the system.
    fn poll(&mut self, conditions: &mut Conditions, notices: &mut Notices) -> Vec<Action>;

    fn carry_out(&mut self, action: SystemAction);

    /// Called on every frame of a window.
    fn follow(&mut self, activity: &Activity);

    /// Acts as if the system had announced this.
    #[cfg(test)]
    fn inject(&mut self, _event: super::lifecycle::Event) {}
}

/// A hold on the engine that works from any thread, whether or not frames are drawn.
pub trait EngineControl: Send + Sync {
    fn send(&self, command: Command);

    /// Where the playlist is, and how many seconds into its track.
    fn playback(&self) -> (Playback, f64);
}
