//! Draws only while something moves, and never waits for a window that cannot be seen.

use std::time::Duration;

use bevy::{
    a11y::AccessibilityRequested,
    ecs::system::NonSendMarker,
    prelude::*,
    window::{PresentMode, PrimaryWindow, RequestRedraw, WindowOccluded},
    winit::{EventLoopProxyWrapper, UpdateMode, WINIT_WINDOWS, WinitSettings},
};
use tonescope_runtime::clock::{self, Instant};

use super::activity::{Animation, choose_animation};
use crate::{
    platform::{Conditions, capabilities},
    support::wake,
};

const ASLEEP: Duration = Duration::from_secs(3600);
const SLOW: Duration = Duration::from_millis(50);
/// How often a moving picture is drawn while Wayland asks for no frames.
const UNASKED: Duration = Duration::from_millis(250);
/// On Wayland, frames are at least this share of the monitor's period apart.
const SHORTEST_FRAME_SHARE: f32 = 0.75;

pub fn plugin(app: &mut App) {
    wake::connect((**app.world().resource::<EventLoopProxyWrapper>()).clone());
    app.add_systems(PreUpdate, notice_hiding)
        .add_systems(Update, rest_cameras)
        .add_systems(Last, set_pace.after(choose_animation));
    if capabilities().requests_frames {
        app.add_systems(Last, follow_compositor.after(choose_animation));
    }
}

/// Wayland never says that a window is hidden. It stops asking for frames, and presenting in step with
/// the monitor then blocks. So presenting does not wait there, and the compositor's requests set the pace.
pub fn prepare(window: &mut Window) {
    if capabilities().requests_frames {
        window.present_mode = PresentMode::Mailbox;
        // This cannot hide a Wayland window. It lets Bevy update without a request for a frame.
        window.visible = false;
    }
}

fn follow_compositor(
    window: Single<Entity, With<PrimaryWindow>>,
    animation: Res<Animation>,
    conditions: Res<Conditions>,
    mut redraws: MessageWriter<RequestRedraw>,
    mut previous: Local<Option<Instant>>,
    _main_thread: NonSendMarker,
) {
    // Any event starts a frame, and a mouse can send a thousand a second.
    let shortest = Duration::from_secs_f32(SHORTEST_FRAME_SHARE * conditions.frame_s());
    std::thread::sleep(shortest.saturating_sub(previous.map_or(shortest, clock::since)));
    *previous = Some(clock::now());
    WINIT_WINDOWS.with_borrow(|windows| {
        if let Some(window) = windows.get_window(*window) {
            window.pre_present_notify();
        }
    });
    if *animation == Animation::Picture {
        redraws.write(RequestRedraw);
    }
}

fn notice_hiding(
    mut occlusions: MessageReader<WindowOccluded>,
    window: Single<(Entity, &Window), With<PrimaryWindow>>,
    mut conditions: ResMut<Conditions>,
    mut occluded: Local<bool>,
    _main_thread: NonSendMarker,
) {
    let (entity, window) = *window;
    *occluded = occlusions
        .read()
        .filter(|occlusion| occlusion.window == entity)
        .last()
        .map_or(*occluded, |occlusion| occlusion.occluded);
    // X11 sends no event for a window that is minimised, so one without the keyboard is asked.
    let minimised = !window.focused
        && WINIT_WINDOWS.with_borrow(|windows| windows.get_window(entity)?.is_minimized())
            == Some(true);
    conditions.hidden = *occluded || minimised;
}

/// iOS ends an app that uses the GPU in the background.
fn rest_cameras(conditions: Res<Conditions>, mut cameras: Query<&mut Camera>) {
    let drawn = conditions.is_in_sight();
    cameras
        .iter_mut()
        .filter(|camera| camera.is_active != drawn)
        .for_each(|mut camera| camera.is_active = drawn);
}

fn update_mode(animation: Animation, conditions: &Conditions) -> UpdateMode {
    match animation {
        Animation::Nothing => UpdateMode::reactive_low_power(ASLEEP),
        Animation::Little => UpdateMode::reactive_low_power(SLOW),
        // A redraw is a window event too, so reacting to those would draw more often than this.
        Animation::Picture if conditions.low_power => UpdateMode::Reactive {
            wait: Duration::from_secs_f32(conditions.frame_s()),
            react_to_device_events: false,
            react_to_user_events: false,
            react_to_window_events: false,
        },
        Animation::Picture if capabilities().requests_frames => {
            UpdateMode::reactive_low_power(UNASKED)
        }
        Animation::Picture => UpdateMode::Continuous,
    }
}

fn set_pace(
    mut pace: ResMut<WinitSettings>,
    animation: Res<Animation>,
    conditions: Res<Conditions>,
    screen_reader: Res<AccessibilityRequested>,
) {
    // A screen reader's presses do not wake the window, so they have to be looked for.
    let animation = match *animation {
        Animation::Nothing if screen_reader.get() && conditions.is_in_sight() => Animation::Little,
        animation => animation,
    };
    pace.focused_mode = update_mode(animation, &conditions);
    pace.unfocused_mode = pace.focused_mode;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn low_power_mode_draws_thirty_frames_a_second_even_on_a_fast_screen() {
        let mut conditions = Conditions::default();
        conditions.refresh_hz = 120.0;
        conditions.low_power = true;
        let mode = update_mode(Animation::Picture, &conditions);
        assert!(matches!(mode, UpdateMode::Reactive { wait, .. } if wait.as_millis() == 33));
    }
}
