//! The app in a window, with live sound.

use bevy::{
    app::TerminalCtrlCHandlerPlugin,
    prelude::*,
    window::{Monitor, PrimaryMonitor, PrimaryWindow, WindowMode, WindowResolution},
};
use tonescope_audio::device::LinkState;

use super::{Launch, Step, pacing};
use crate::{
    capture::{self, Engine, Order, Status},
    failure::{Failure, Outcome},
    ios::{self, Platform},
    settings::{MAX_SIZE_PX, Settings, SourceKind, Store},
    stage::{self, Stage},
    ui::{Notices, Shell},
};

pub fn run(mut launch: Launch) -> Outcome {
    return_large_blocks();
    let size = &mut launch.settings.window;
    [size.width, size.height] = launch.size_px.unwrap_or([size.width, size.height]);
    let mut window = Window {
        title: "Tonescope".into(),
        name: Some("tonescope".into()),
        resolution: WindowResolution::new(size.width, size.height),
        ..default()
    };
    if let Some(preview) = launch.preview {
        let [width, height] = preview.size_px();
        window.resolution = WindowResolution::new(width, height).with_scale_factor_override(preview.scale);
    }
    if cfg!(target_os = "ios") {
        window.mode = WindowMode::BorderlessFullscreen(MonitorSelection::Primary);
    }
    let phone = (cfg!(target_os = "ios") || launch.preview.is_some()) && !launch.on_stage;
    let (chime, falls_back) = (phone && launch.settings.tuner.chime, launch.may_fall_back_to_demo);
    // Bevy's own handler only acts at the next frame, and an idle app draws none.
    _ = bevy::app::ctrlc::set_handler(|| {
        TerminalCtrlCHandlerPlugin::gracefully_exit();
        pacing::wake();
    });
    let mut app = super::build(
        super::engine_plugins(WindowPlugin { primary_window: Some(window), ..default() }),
        launch,
    )?;
    app.add_plugins((capture::engine_plugin, stage::window_plugin, pacing::plugin, ios::plugin))
        .add_systems(Update, (remember_size, fit_preview, report_input).in_set(Step::Decide));
    if falls_back {
        app.add_systems(Update, fall_back_to_demo.in_set(Step::Decide));
    }
    app.world_mut().spawn(super::camera(default()));
    app.world_mut().resource_mut::<Shell>().launching = phone;
    if chime {
        app.world().resource::<Engine>().send(Order::Chime);
    }
    if app.run().is_success() { Ok(()) } else { Err(Failure::Reported) }
}

/// Left to itself, glibc keeps the megabyte buffers of every past sound connection, one lot for each
/// thread's arena. With a fixed threshold they go back to the system, so a night of faults costs nothing.
fn return_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only sets a parameter of the allocator, before any other thread has started.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 512 << 10);
    }
}

fn remember_size(
    window: Single<&Window, With<PrimaryWindow>>,
    mut settings: ResMut<Settings>,
    stage: Res<Stage>,
    platform: Res<Platform>,
) {
    let size = window.size().round().as_uvec2();
    let chosen = !stage.on && window.mode == WindowMode::Windowed && !platform.is_phone();
    if chosen && size.min_element() >= 200 && size.max_element() <= MAX_SIZE_PX[0] {
        [settings.window.width, settings.window.height] = size.to_array();
    }
}

/// A phone has more pixels than most monitors, so its preview is scaled down to fit.
fn fit_preview(
    mut window: Single<&mut Window, With<PrimaryWindow>>,
    monitor: Single<&Monitor, Added<PrimaryMonitor>>,
    platform: Res<Platform>,
) {
    let Some(preview) = platform.preview else { return };
    let scale = (0.95 * monitor.physical_size().as_vec2() / preview.size_pt).min_element().min(preview.scale);
    let size_px = (preview.size_pt * scale).round().as_uvec2();
    window.resolution = WindowResolution::new(size_px.x, size_px.y).with_scale_factor_override(scale);
}

/// Tells the terminal when the input goes and returns, since the stage shows no words.
fn report_input(status: Res<Status>, mut away: Local<bool>) {
    match &status.input {
        Some(LinkState::Waiting(cause)) if !std::mem::replace(&mut *away, true) => {
            crate::failure::report(format!("waiting for the input: {cause}"));
        }
        Some(LinkState::Live(device)) if std::mem::take(&mut *away) => {
            crate::failure::report(format!("listening to {} again", device.name))
        }
        _ => {}
    }
}

/// A first run on a machine with no input shows the demo. An input that was there, or was named, is waited for.
fn fall_back_to_demo(
    status: Res<Status>,
    mut settings: ResMut<Settings>,
    store: Option<ResMut<Store>>,
    mut notices: ResMut<Notices>,
    mut decided: Local<bool>,
) {
    if matches!(status.input, None | Some(LinkState::Opening)) || std::mem::replace(&mut *decided, true) {
        return;
    }
    if matches!(status.input, Some(LinkState::Waiting(_)))
        && settings.source.device.is_empty()
        && settings.source.channels.is_empty()
    {
        settings.source.kind = SourceKind::Demo;
        store.into_iter().for_each(|mut store| store.start_from(&settings));
        notices.warn("No input was found, so this is the built-in demo");
    }
}
