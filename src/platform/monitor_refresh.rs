//! Bevy keeps each monitor as it first appeared, which on Wayland can be before it has a name or a
//! place. This asks winit afresh.

use bevy::{
    ecs::system::NonSendMarker,
    prelude::*,
    window::{Monitor, PrimaryMonitor, PrimaryWindow, WindowMode},
    winit::{WINIT_WINDOWS, WinitMonitors},
};
use winit::{monitor::MonitorHandle, window::Fullscreen};

use super::capabilities::{is_wayland, is_x11};

/// On a Mac and on Windows each answer is a call to the system. On Linux winit has them at hand.
const ASK_EVERY_S: f64 = if cfg!(target_os = "linux") { 0.0 } else { 0.5 };

pub fn plugin(app: &mut App) {
    app.add_systems(PreUpdate, refresh);
    if !is_wayland() {
        app.add_systems(PostUpdate, enter_full_screen);
    }
}

/// Handles are equal if they are of one monitor, whatever each says of it.
fn fresh(window: &winit::window::Window, kept: Option<MonitorHandle>) -> Option<MonitorHandle> {
    let kept = kept?;
    window.available_monitors().find(|handle| *handle == kept)
}

fn refresh(
    mut commands: Commands,
    mut monitors: Query<(Entity, &mut Monitor, Has<PrimaryMonitor>)>,
    handles: Res<WinitMonitors>,
    window: Single<Entity, With<PrimaryWindow>>,
    time: Res<Time<Real>>,
    mut due_s: Local<f64>,
    _main_thread: NonSendMarker,
) {
    if time.elapsed_secs_f64() < *due_s {
        return;
    }
    *due_s = time.elapsed_secs_f64() + ASK_EVERY_S;
    WINIT_WINDOWS.with_borrow(|windows| {
        let Some(window) = windows.get_window(*window) else {
            return;
        };
        let primary = window.primary_monitor();
        for (entity, mut monitor, was_primary) in &mut monitors {
            let Some(handle) = fresh(window, handles.find_entity(entity)) else {
                continue;
            };
            monitor.name = handle.name();
            monitor.physical_position = IVec2::new(handle.position().x, handle.position().y);
            monitor.physical_width = handle.size().width;
            monitor.physical_height = handle.size().height;
            monitor.scale_factor = handle.scale_factor();
            match (was_primary, primary.as_ref() == Some(&handle)) {
                (false, true) => _ = commands.entity(entity).try_insert(PrimaryMonitor),
                (true, false) => _ = commands.entity(entity).try_remove::<PrimaryMonitor>(),
                _ => {}
            }
        }
    });
}

/// Comes just before Bevy passes a window's mode on to winit.
fn enter_full_screen(
    window: Single<(Entity, &mut Window), (With<PrimaryWindow>, Changed<Window>)>,
    handles: Res<WinitMonitors>,
    _main_thread: NonSendMarker,
) {
    let (entity, mut window) = window.into_inner();
    let WindowMode::BorderlessFullscreen(MonitorSelection::Entity(monitor)) = window.mode else {
        return;
    };
    WINIT_WINDOWS.with_borrow(|windows| {
        let is_windowed = |real: &&bevy::window::WindowWrapper<winit::window::Window>| {
            real.fullscreen().is_none()
        };
        let Some(real) = windows.get_window(entity).filter(is_windowed) else {
            return;
        };
        match fresh(real, handles.find_entity(monitor)) {
            // X11 goes to the place that the handle names. Bevy then finds nothing left to do.
            Some(handle) if is_x11() => {
                real.set_fullscreen(Some(Fullscreen::Borderless(Some(handle))))
            }
            Some(_) if real.current_monitor().is_some() => {}
            // On a Mac winit unwraps both screens, and just after a change either can be missing.
            _ => window.mode = WindowMode::Windowed,
        }
    });
}
