//! What the operating system allows just now, and what the app asks of it.

use bevy::prelude::Resource;
use bevy_egui::egui::{Context, Rect, vec2};

use super::Preview;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Permission {
    Asking,
    Granted,
    Denied,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    Haptic,
    OpenSettings,
    /// Takes the sound back after an interruption whose end was never announced.
    Resume,
    PickMusic {
        folder: bool,
    },
}

/// What iOS tells us.
#[cfg(any(target_os = "ios", test))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    Permission(Permission),
    InterruptionBegan,
    InterruptionEnded,
    RouteChanged { small_speaker: bool, device_left: bool },
    MediaServicesReset,
    EnteredBackground,
    BecameActive,
}

/// What has to be done about an [`Event`].
#[cfg(any(target_os = "ios", test))]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reaction {
    pub configure_session: bool,
    pub rebuild_streams: bool,
    pub pause_music: bool,
}

#[derive(Resource)]
pub struct Platform {
    pub microphone: Permission,
    pub interrupted: bool,
    pub in_background: bool,
    /// A desktop window that is minimised or covered.
    pub hidden: bool,
    /// Sound goes to the phone's own speaker.
    pub small_speaker: bool,
    pub reduce_motion: bool,
    /// Top, right, bottom and left.
    pub(super) insets_pt: [f32; 4],
    pub preview: Option<Preview>,
    pub(super) requests: Vec<Request>,
}

impl Platform {
    pub fn new(preview: Option<Preview>) -> Self {
        Self {
            microphone: if cfg!(target_os = "ios") { Permission::Asking } else { Permission::Granted },
            interrupted: false,
            in_background: false,
            hidden: false,
            small_speaker: false,
            reduce_motion: false,
            insets_pt: preview.map_or([0.0; 4], |preview| preview.insets_pt),
            preview,
            requests: Vec::new(),
        }
    }

    pub fn is_phone(&self) -> bool {
        cfg!(target_os = "ios") || self.preview.is_some()
    }

    pub fn may_sound(&self) -> bool {
        !self.interrupted && !self.in_background
    }

    pub fn may_listen(&self) -> bool {
        self.may_sound() && self.microphone == Permission::Granted
    }

    pub fn request(&mut self, request: Request) {
        if !self.requests.contains(&request) {
            self.requests.push(request);
        }
    }

    /// The part of `screen` that is clear of the notch and the home bar.
    pub fn safe_area(&self, screen: Rect) -> Rect {
        let [top, right, bottom, left] = self.insets_pt;
        Rect::from_min_max(screen.min + vec2(left, top), screen.max - vec2(right, bottom))
    }

    pub fn paint_preview(&self, context: &Context, screen: Rect) {
        self.preview.iter().for_each(|preview| preview.paint(context, screen));
    }

    #[cfg(any(target_os = "ios", test))]
    pub fn apply(&mut self, event: Event) -> Reaction {
        let restart = Reaction { configure_session: true, rebuild_streams: true, pause_music: false };
        match event {
            Event::Permission(permission) => {
                self.microphone = permission;
                Reaction::default()
            }
            Event::InterruptionBegan => {
                self.interrupted = true;
                Reaction::default()
            }
            Event::EnteredBackground => {
                self.in_background = true;
                Reaction { pause_music: true, ..Reaction::default() }
            }
            // iOS does not always say that an interruption has ended, so coming to the front counts too.
            Event::InterruptionEnded | Event::BecameActive => {
                let was_stopped = !self.may_sound();
                self.interrupted = false;
                self.in_background &= event != Event::BecameActive;
                if was_stopped && self.may_sound() { restart } else { Reaction::default() }
            }
            // Music must not burst from the speaker when headphones are pulled out.
            Event::RouteChanged { small_speaker, device_left } => {
                self.small_speaker = small_speaker;
                Reaction {
                    configure_session: false,
                    rebuild_streams: true,
                    pause_music: device_left && small_speaker,
                }
            }
            Event::MediaServicesReset => restart,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RESTART: Reaction = Reaction { configure_session: true, rebuild_streams: true, pause_music: false };

    #[test]
    fn the_microphone_opens_only_once_it_is_allowed() {
        let mut platform = Platform::new(None);
        for (permission, listens) in
            [(Permission::Asking, false), (Permission::Denied, false), (Permission::Granted, true)]
        {
            platform.apply(Event::Permission(permission));
            assert_eq!((platform.may_listen(), platform.may_sound()), (listens, true));
        }
    }

    #[test]
    fn sound_restarts_after_a_call_even_if_its_end_is_never_announced() {
        for ending in [Event::InterruptionEnded, Event::BecameActive] {
            let mut platform = Platform::new(None);
            platform.apply(Event::InterruptionBegan);
            assert!(!platform.may_sound());
            assert_eq!(platform.apply(ending), RESTART);
            assert!(platform.may_listen());
            assert_eq!(platform.apply(Event::BecameActive), Reaction::default());
        }
    }

    #[test]
    fn a_call_that_ends_in_the_background_does_not_open_the_microphone() {
        let mut platform = Platform::new(None);
        for event in [Event::InterruptionBegan, Event::EnteredBackground, Event::InterruptionEnded] {
            assert!(!platform.apply(event).configure_session && !platform.may_listen());
        }
        assert_eq!(platform.apply(Event::BecameActive), RESTART);
    }

    #[test]
    fn a_new_route_rebuilds_the_streams_and_pulled_headphones_pause() {
        let mut platform = Platform::new(None);
        let plugged = platform.apply(Event::RouteChanged { small_speaker: false, device_left: false });
        assert!(plugged.rebuild_streams && !plugged.pause_music && !platform.small_speaker);
        assert!(
            platform.apply(Event::RouteChanged { small_speaker: true, device_left: true }).pause_music
                && platform.small_speaker
        );
        assert_eq!(platform.apply(Event::MediaServicesReset), RESTART);
    }
}
