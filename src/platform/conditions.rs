//! What the operating system allows just now.

use bevy::{
    ecs::system::SystemParam,
    prelude::{Res, Resource, State},
};
use bevy_egui::egui::{Rect, vec2};
use serde::Deserialize;

use super::{capabilities::capabilities, lifecycle::SoundState, phones::Preview};
use crate::model::{Screen, settings::Settings};

/// Low Power Mode draws at half the usual rate.
const LOW_POWER_FRAME_S: f32 = 1.0 / 30.0;

#[derive(Resource)]
pub struct Conditions {
    pub sound: SoundState,
    /// The system has stopped the app's frames, from the next one on.
    pub suspended: bool,
    /// Every window is minimised or covered.
    pub hidden: bool,
    /// Nothing would hold the screen saver off.
    pub display_may_sleep: bool,
    pub reduce_motion: bool,
    pub low_power: bool,
    /// Of the monitor that the window is on.
    pub refresh_hz: f32,
    /// How much of the screen's height the soft keyboard covers.
    pub keyboard_pt: f32,
    /// Top, right, bottom and left.
    pub(super) insets_pt: [f32; 4],
    pub preview: Option<Preview>,
    pub midi: MidiAccess,
    /// A web page can be installed with one press.
    pub can_install: bool,
    /// A web page has a newer version waiting.
    pub has_update: bool,
}

/// A browser prompts for MIDI, so it is asked only at a press.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MidiAccess {
    #[default]
    Granted,
    NotAsked,
    Asking,
    Denied,
}

impl Default for Conditions {
    fn default() -> Self {
        Self {
            sound: SoundState::default(),
            suspended: false,
            hidden: false,
            display_may_sleep: false,
            reduce_motion: false,
            low_power: false,
            refresh_hz: 60.0,
            keyboard_pt: 0.0,
            insets_pt: [0.0; 4],
            preview: None,
            midi: MidiAccess::default(),
            can_install: false,
            has_update: false,
        }
    }
}

/// The screen that someone can see.
#[derive(SystemParam)]
pub struct InSight<'w> {
    screen: Res<'w, State<Screen>>,
    conditions: Res<'w, Conditions>,
}

impl InSight<'_> {
    pub fn is(&self, screen: Screen) -> bool {
        *self.screen == screen && self.conditions.is_in_sight()
    }
}

impl Conditions {
    pub fn is_in_sight(&self) -> bool {
        !self.suspended && !self.hidden
    }

    pub fn reduces_motion(&self, settings: &Settings) -> bool {
        self.reduce_motion || settings.view.reduce_motion
    }

    pub fn is_phone(&self) -> bool {
        capabilities().is_phone || self.preview.is_some()
    }

    /// The shortest that a frame can be.
    pub fn frame_s(&self) -> f32 {
        let allowed_s = if self.low_power {
            LOW_POWER_FRAME_S
        } else {
            0.0
        };
        self.refresh_hz.recip().max(allowed_s)
    }

    /// The part of `screen` that is clear of the notch and the home bar.
    pub fn safe_area(&self, screen: Rect) -> Rect {
        let [top, right, bottom, left] = self.insets_pt;
        Rect::from_min_max(
            screen.min + vec2(left, top),
            screen.max - vec2(right, bottom),
        )
    }
}
