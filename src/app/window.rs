//! The app in a window, with live sound.

use bevy::{
    prelude::*,
    window::{Monitor, PrimaryMonitor, PrimaryWindow, WindowMode, WindowResolution},
};
use tonescope_audio::{Error, device::StreamState};
use tonescope_engine::Command;

use super::{Launch, activity, autosave, first_frame, graphics, monitors, pacing};
use crate::{
    engine_link::{EngineLink, EngineReport},
    features::stage,
    model::{
        Notices, Screen,
        settings::{self, MAX_SIZE_PX, Settings, SettingsFile, SourceKind},
    },
    platform::{Conditions, audio_backend, capabilities, process, window_system},
    shell::Wordmark,
    support::{
        failure::{Failure, InputLog, Outcome},
        log,
    },
};

/// A smaller window is not remembered, since the next launch would have no controls.
const SMALLEST_KEPT_PT: u32 = 200;
const PREVIEW_SHARE_OF_MONITOR: f32 = 0.95;

/// Comes before anything else that a run with a window does, and before any other thread.
pub fn prepare(verbosity: u8) {
    process::return_large_blocks();
    log::start(verbosity, settings::folder(), &process::describe());
}

pub fn run(mut launch: Launch) -> Outcome {
    let size = &mut launch.settings.window;
    [size.width, size.height] = launch.size_px.unwrap_or([size.width, size.height]);
    let mut window = Window {
        title: "Tonescope".into(),
        name: Some("tonescope".into()),
        resolution: WindowResolution::new(size.width, size.height),
        ..default()
    };
    let is_borderless = launch.is_borderless;
    if is_borderless {
        // A capture gets the pixels that were asked for, on a monitor of any density.
        window.resolution.set_scale_factor_override(Some(1.0));
        window.decorations = false;
    }
    if let Some(preview) = launch.preview {
        let [width, height] = preview.size_px();
        window.resolution =
            WindowResolution::new(width, height).with_scale_factor_override(preview.scale);
    }
    if capabilities().is_always_full_screen {
        window.mode = WindowMode::BorderlessFullscreen(MonitorSelection::Primary);
    }
    let has_host_page = capabilities().has_host_page;
    if has_host_page {
        window.canvas = Some("#app canvas".into());
        window.fit_canvas_to_parent = true;
        // Until the page has sized it.
        window.resolution = WindowResolution::new(SMALLEST_KEPT_PT, SMALLEST_KEPT_PT);
    }
    pacing::prepare(&mut window);
    let phone = capabilities().is_phone || launch.preview.is_some();
    let greets = phone && !has_host_page && launch.screen != Screen::Stage;
    let chime = greets && launch.settings.tuner.chime;
    let falls_back = launch.may_fall_back_to_demo;
    process::quit_on_interrupt();
    let window = WindowPlugin {
        primary_window: Some(window),
        exit_condition: bevy::window::ExitCondition::OnPrimaryClosed,
        ..default()
    };
    let mut app = graphics::build(graphics::bevy_plugins(window, phone))?;
    app.add_plugins((
        activity::plugin,
        first_frame::plugin,
        monitors::plugin,
        pacing::plugin,
        autosave::plugin,
        window_system::plugin,
    ));
    launch.install(&mut app, audio_backend(), EngineLink::live)?;
    app.add_plugins(stage::window_plugin)
        .add_systems(Update, (fit_preview, report_input, log_screen));
    if !has_host_page {
        app.add_systems(Update, remember_size);
    }
    if falls_back {
        app.add_systems(Update, fall_back_to_demo);
    }
    if is_borderless {
        app.insert_resource(stage::BorderlessStage);
    }
    if greets {
        app.insert_resource(Wordmark);
    }
    if chime {
        app.world().resource::<EngineLink>().send(Command::Chime);
    }
    app.world_mut().spawn(graphics::camera(default()));
    if app.run().is_success() {
        Ok(())
    } else {
        Err(Failure::Reported)
    }
}

fn remember_size(
    window: Single<&Window, With<PrimaryWindow>>,
    mut settings: ResMut<Settings>,
    screen: Res<State<Screen>>,
    conditions: Res<Conditions>,
) {
    let size = window.size().round().as_uvec2();
    let chosen =
        *screen != Screen::Stage && window.mode == WindowMode::Windowed && !conditions.is_phone();
    if chosen && size.min_element() >= SMALLEST_KEPT_PT && size.max_element() <= MAX_SIZE_PX[0] {
        [settings.window.width, settings.window.height] = size.to_array();
    }
}

/// A phone has more pixels than most monitors, so its preview is scaled down to fit.
fn fit_preview(
    mut window: Single<&mut Window, With<PrimaryWindow>>,
    monitors: Query<(&Monitor, Has<PrimaryMonitor>)>,
    conditions: Res<Conditions>,
    mut fitted: Local<bool>,
) {
    // Wayland has no primary monitor.
    let main = monitors.iter().max_by_key(|(_, primary)| *primary);
    let Some((preview, (monitor, _))) = conditions.preview.zip(main).filter(|_| !*fitted) else {
        return;
    };
    *fitted = true;
    let scale = (PREVIEW_SHARE_OF_MONITOR * monitor.physical_size().as_vec2() / preview.size_pt)
        .min_element()
        .min(preview.scale);
    let size_px = (preview.size_pt * scale).round().as_uvec2();
    window.resolution =
        WindowResolution::new(size_px.x, size_px.y).with_scale_factor_override(scale);
}

/// Tells the terminal when the input goes and returns, since the stage shows no words.
fn report_input(report: Res<EngineReport>, mut log: Local<InputLog>) {
    log.follow(report.input.as_ref());
}

fn log_screen(mut changes: MessageReader<StateTransitionEvent<Screen>>) {
    for screen in changes.read().filter_map(|change| change.entered) {
        tracing::info!("showing {screen:?}");
    }
}

/// A first run on a machine with no input shows the demo. An input that was there, or was named, is waited for.
fn fall_back_to_demo(
    status: Res<EngineReport>,
    mut settings: ResMut<Settings>,
    store: Option<ResMut<SettingsFile>>,
    mut notices: ResMut<Notices>,
    mut decided: Local<bool>,
) {
    if matches!(status.input, None | Some(StreamState::Opening))
        || std::mem::replace(&mut *decided, true)
    {
        return;
    }
    // One that is denied or busy is there, and its card says what to do.
    if matches!(&status.input, Some(StreamState::Waiting(cause)) if !matches!(cause, Error::Denied | Error::Busy))
        && settings.source.device.is_empty()
        && settings.source.channels.is_empty()
    {
        settings.source.kind = SourceKind::Demo;
        store
            .into_iter()
            .for_each(|mut store| store.start_from(&settings));
        notices.warn("No input was found, so this is the built-in demo");
    }
}
