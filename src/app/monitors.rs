//! Monitors come and go, and the window outlives them.

use bevy::{
    ecs::system::NonSendMarker,
    prelude::*,
    window::{Monitor, OnMonitor, PrimaryWindow},
    winit::WINIT_WINDOWS,
};

use crate::{platform::Conditions, support::wake::wake};

const ASK_RATE_EVERY_S: f64 = 1.0;
/// Outside this, a monitor's claim is not believed. Virtual ones often say 0.
const BELIEVABLE_HZ: std::ops::RangeInclusive<f32> = 10.0..=1000.0;

pub fn plugin(app: &mut App) {
    app.add_observer(unlink)
        .add_observer(connected)
        .add_observer(disconnected)
        .add_systems(PreUpdate, follow_refresh_rate);
}

fn connected(added: On<Add, Monitor>, monitors: Query<&Monitor>) {
    log_change(monitors.get(added.entity).ok(), "connected");
}

fn disconnected(removed: On<Remove, Monitor>, monitors: Query<&Monitor>) {
    log_change(monitors.get(removed.entity).ok(), "disconnected");
}

fn log_change(monitor: Option<&Monitor>, change: &str) {
    if let Some(Monitor {
        name,
        physical_width,
        physical_height,
        ..
    }) = monitor
    {
        tracing::info!(name, "monitor {change}: {physical_width}x{physical_height}");
    }
    wake();
}

/// Bevy despawns a window together with the monitor that it is linked to, which quits the app.
fn unlink(linked: On<Insert, OnMonitor>, mut commands: Commands) {
    commands.entity(linked.entity).try_remove::<OnMonitor>();
}

fn follow_refresh_rate(
    window: Single<Entity, With<PrimaryWindow>>,
    mut conditions: ResMut<Conditions>,
    time: Res<Time<Real>>,
    mut due_s: Local<f64>,
    _main_thread: NonSendMarker,
) {
    if time.elapsed_secs_f64() < *due_s {
        return;
    }
    *due_s = time.elapsed_secs_f64() + ASK_RATE_EVERY_S;
    let millihertz = WINIT_WINDOWS.with_borrow(|windows| {
        let monitor = windows.get_window(*window)?.current_monitor()?;
        monitor.refresh_rate_millihertz()
    });
    conditions.refresh_hz = millihertz
        .map(|millihertz| millihertz as f32 / 1000.0)
        .filter(|rate_hz| BELIEVABLE_HZ.contains(rate_hz))
        .unwrap_or(Conditions::default().refresh_hz);
}
