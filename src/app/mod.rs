//! Puts the plugins together, for the window and for offline rendering.

mod launch;
mod pacing;
mod wants;
mod window;

use std::panic::{self, AssertUnwindSafe};

use bevy::{
    app::PluginGroupBuilder,
    camera::RenderTarget,
    prelude::*,
    render::{
        RenderPlugin,
        error_handler::{ErrorType, RenderErrorHandler, RenderErrorPolicy},
        pipelined_rendering::PipelinedRenderingPlugin,
    },
};
pub use launch::Launch;
pub use pacing::wake;
pub use wants::analysis_for;
pub use window::run as run_window;

use crate::{
    capture,
    failure::{Failure, Outcome, report},
    player, settings, stage, tuner, ui, views,
};

/// The order of a frame's `Update`, after the readings have been filled in.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Decide,
    Interface,
    Draw,
}

/// The app's state and decisions, which need neither a window nor a GPU.
pub fn logic_plugin(app: &mut App) {
    app.configure_sets(Update, (Step::Decide, Step::Interface, Step::Draw).chain())
        .add_plugins((
            capture::readings_plugin,
            views::state_plugin,
            tuner::plugin,
            player::plugin,
            stage::plugin,
            settings::plugin,
        ))
        .add_systems(Update, wants::update.after(Step::Interface));
}

/// Bevy's own plugins, as both the window and `render` want them.
pub fn engine_plugins(window: WindowPlugin) -> PluginGroupBuilder {
    // A frame later would be 16 ms of lag, and a shader that compiles in the background is a blank frame.
    let render = RenderPlugin { synchronous_pipeline_compilation: true, ..default() };
    // The work is too small to share out: more threads only cost wake-ups.
    let threads = TaskPoolPlugin { task_pool_options: TaskPoolOptions::with_num_threads(1) };
    DefaultPlugins.set(window).set(render).set(threads).disable::<PipelinedRenderingPlugin>()
}

/// The app with a GPU behind it, or why there cannot be one.
pub fn build(plugins: PluginGroupBuilder, launch: Launch) -> Outcome<App> {
    let mut app = App::new();
    // Bevy and winit panic when there is no adapter or no display.
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let added = panic::catch_unwind(AssertUnwindSafe(|| _ = app.add_plugins(plugins)));
    panic::set_hook(usual_hook);
    added.map_err(|panic| explain(panic.downcast_ref::<String>().map_or("", String::as_str)))?;
    let [red, green, blue, _] = ui::theme::BACKGROUND.to_array();
    app.insert_resource(ClearColor(Color::srgb_u8(red, green, blue)))
        .insert_resource(RenderErrorHandler(|error, _, _| {
            report(format!("the GPU reported a fault: {}", error.description));
            // A show goes on without the frame that failed.
            match error.ty {
                ErrorType::DeviceLost => RenderErrorPolicy::Recover(default()),
                _ => RenderErrorPolicy::Ignore,
            }
        }))
        .add_plugins((logic_plugin, views::plugin, ui::plugin));
    launch.install(&mut app)?;
    Ok(app)
}

fn explain(panic_message: &str) -> Failure {
    Failure::because(match panic_message {
        message if message.contains("GPU") => {
            "no GPU adapter was found: install your card's driver, or on Linux mesa-vulkan-drivers".into()
        }
        message if message.contains("event loop") => {
            "there is no display to open a window on; `tonescope render` needs none".into()
        }
        message => format!("graphics could not start: {message}"),
    })
}

pub fn camera(target: RenderTarget) -> impl Bundle {
    (Camera2d, target, Msaa::Off, views::PictureCamera, bevy_egui::EguiContext::default())
}
