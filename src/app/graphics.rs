//! Bevy, with a GPU behind it.

use std::panic::{self, AssertUnwindSafe};

use bevy::{
    app::PluginGroupBuilder,
    camera::RenderTarget,
    ecs::schedule::{ScheduleLabel, SingleThreadedExecutor},
    prelude::*,
    render::RenderPlugin,
};

use super::{gpu, recovery};
use crate::{
    platform::window_system,
    renderer, shell,
    support::failure::{Failure, Outcome, Problem},
};

pub const NO_DISPLAY: Problem = Problem::new(
    "there is no display to open a window on",
    "run it in a desktop session, or use `tonescope render`",
);

/// Bevy's own plugins, as both the window and `render` want them.
pub fn bevy_plugins(window: WindowPlugin, for_phone: bool) -> PluginGroupBuilder {
    // A frame later would be 16 ms of lag, and a shader that compiles in the background is a blank frame.
    let render = RenderPlugin {
        render_creation: gpu::settings(for_phone).into(),
        synchronous_pipeline_compilation: true,
        ..default()
    };
    // The work is too small to share out: more threads only cost wake-ups.
    let threads = TaskPoolPlugin {
        task_pool_options: TaskPoolOptions::with_num_threads(1),
    };
    window_system::without_render_thread(DefaultPlugins.set(window).set(render).set(threads))
}

/// The app with a GPU behind it, or why there cannot be one.
pub fn build(plugins: PluginGroupBuilder) -> Outcome<App> {
    let mut app = App::new();
    // Bevy and winit panic when there is no adapter or no display.
    // Where a panic cannot be caught, its hook has to say why the app ends.
    let usual_hook = cfg!(panic = "unwind").then(panic::take_hook);
    if usual_hook.is_some() {
        panic::set_hook(Box::new(|_| {}));
    }
    let added = panic::catch_unwind(AssertUnwindSafe(|| _ = app.add_plugins(plugins)));
    usual_hook.into_iter().for_each(panic::set_hook);
    added.map_err(|panic| explain(panic.downcast_ref::<String>().map_or("", String::as_str)))?;
    app.add_plugins((
        renderer::gpu_plugin,
        shell::gpu_plugin,
        recovery::plugin,
        OneThread,
    ));
    Ok(app)
}

/// Runs every system on the main thread. Handing hundreds of tiny ones to another costs more than they do.
struct OneThread;

impl Plugin for OneThread {
    fn build(&self, _: &mut App) {}

    // By now every plugin has made its schedules.
    fn cleanup(&self, app: &mut App) {
        for app in app.sub_apps_mut().iter_mut() {
            for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
                // Bevy applies this one's commands later, and a new executor forgets that.
                let is_extract = schedule.label() == ExtractSchedule.intern();
                schedule
                    .set_executor(SingleThreadedExecutor::new())
                    .set_apply_final_deferred(!is_extract);
            }
        }
    }
}

fn explain(panic_message: &str) -> Failure {
    match panic_message {
        message if message.contains("GPU") => gpu::NO_ADAPTER.into(),
        message if message.contains("event loop") => NO_DISPLAY.into(),
        message => Failure::because(format!("graphics could not start: {message}")),
    }
}

pub fn camera(target: RenderTarget) -> impl Bundle {
    (
        Camera2d,
        target,
        Msaa::Off,
        renderer::PictureCamera,
        bevy_egui::EguiContext::default(),
    )
}
