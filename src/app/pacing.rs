//! Draws only while something moves.

use std::{sync::OnceLock, time::Duration};

use bevy::{
    prelude::*,
    window::{PrimaryWindow, WindowOccluded},
    winit::{
        EventLoopProxy, EventLoopProxyWrapper, UpdateMode, WINIT_WINDOWS, WinitSettings, WinitUserEvent,
    },
};
use tonescope_audio::device::LinkState;

use crate::{
    capture::{Source, Status, Wishes},
    ios::Platform,
    stage::Stage,
    ui::{Screen, Shell},
    views::Showing,
};

/// Time for bars and peak markers to fall after the sound stops.
const SETTLE_S: f64 = 3.2;
const ASLEEP: Duration = Duration::from_secs(3600);
/// For a seek bar or a meter, and for noticing that a scene was saved.
const SLOW: Duration = Duration::from_millis(50);
const WATCHING: Duration = Duration::from_millis(500);

static EVENT_LOOP: OnceLock<EventLoopProxy<WinitUserEvent>> = OnceLock::new();

/// Asks for a frame, from any thread.
pub fn wake() {
    if let Some(event_loop) = EVENT_LOOP.get() {
        _ = event_loop.send_event(WinitUserEvent::WakeUp);
    }
}

pub fn plugin(app: &mut App) {
    _ = EVENT_LOOP.set((**app.world().resource::<EventLoopProxyWrapper>()).clone());
    app.add_systems(PreUpdate, notice_hiding).add_systems(Last, set_pace);
}

fn notice_hiding(
    mut occlusions: MessageReader<WindowOccluded>,
    window: Single<(Entity, &Window), With<PrimaryWindow>>,
    mut platform: ResMut<Platform>,
    mut cameras: Query<&mut Camera>,
    mut occluded: Local<bool>,
    _main_thread: bevy::ecs::system::NonSendMarker,
) {
    let (entity, window) = *window;
    *occluded = occlusions.read().last().map_or(*occluded, |occlusion| occlusion.occluded);
    // X11 sends no event for a window that is minimised, so one without the keyboard is asked.
    let minimised = !window.focused
        && WINIT_WINDOWS.with_borrow(|windows| windows.get_window(entity)?.is_minimized()) == Some(true);
    platform.hidden = *occluded || minimised;
    let drawn = !platform.hidden && !platform.in_background;
    cameras
        .iter_mut()
        .filter(|camera| camera.is_active != drawn)
        .for_each(|mut camera| camera.is_active = drawn);
}

fn set_pace(
    mut pace: ResMut<WinitSettings>,
    (wishes, status, platform): (Res<Wishes>, Res<Status>, Res<Platform>),
    (shell, stage, showing): (Res<Shell>, Res<Stage>, Res<Showing>),
    time: Res<Time<Real>>,
    mut sounded_s: Local<f64>,
) {
    let sounding = match wishes.source {
        _ if !wishes.powered => false,
        Source::Nothing => false,
        Source::Input(_) => !matches!(status.input, Some(LinkState::Waiting(_))),
        Source::Playback { .. } => true,
    };
    if sounding {
        *sounded_s = time.elapsed_secs_f64();
    }
    let settle_s = if shell.screen == Screen::Visualise { SETTLE_S } else { 0.5 };
    let moving = time.elapsed_secs_f64() - *sounded_s < settle_s;
    let mode = match shell.screen {
        _ if platform.in_background || platform.hidden => UpdateMode::reactive_low_power(ASLEEP),
        _ if stage.on => UpdateMode::Continuous,
        Screen::Visualise | Screen::Tune if moving => UpdateMode::Continuous,
        Screen::Visualise if showing.view().is_none() => UpdateMode::reactive_low_power(WATCHING),
        _ => UpdateMode::reactive_low_power(if moving { SLOW } else { ASLEEP }),
    };
    (pace.focused_mode, pace.unfocused_mode) = (mode, mode);
}
