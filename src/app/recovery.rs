//! A show goes on after a fault of the GPU, and on a new device after a sleep or a driver's reset.

use std::time::Duration;

use bevy::{
    prelude::*,
    render::{
        GpuResourceAppExt, RenderApp,
        error_handler::{ErrorType, RenderError, RenderErrorHandler, RenderErrorPolicy},
        render_resource::SpecializedRenderPipelines,
        renderer::RenderAdapterInfo,
        view::ExtractedWindows,
    },
};
use bevy_egui::render::{
    EguiPipeline,
    systems::{EguiRenderData, EguiTransforms},
};
use tonescope_runtime::clock::{self, Instant};

use super::gpu;
use crate::{
    platform::Conditions,
    support::{failure::report, wake::wake},
};

/// Also the wait before the first try: a last error from the old device would call the recovery off.
const RETRY_EVERY: Duration = Duration::from_millis(500);
/// With nothing to present, nothing else paces the frames.
const BLIND_FRAME: Duration = Duration::from_millis(20);
/// Bevy needs several frames to rebuild, which an idle app would not draw.
const FRAMES_TO_REBUILD: u32 = 10;

#[derive(Resource, Default)]
struct Faults {
    /// While there is no device.
    retry_at: Option<Instant>,
    frames_owed: u32,
    last_reported: String,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Faults>()
        .insert_resource(RenderErrorHandler(respond))
        .add_systems(Startup, log_adapter)
        .add_systems(Last, keep_drawing);
    // bevy_egui makes these once, so they would go on pointing into the old device.
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app
            .init_gpu_resource::<SpecializedRenderPipelines<EguiPipeline>>()
            .init_gpu_resource::<EguiTransforms>()
            .init_gpu_resource::<EguiRenderData>();
    }
}

fn log_adapter(adapter: Res<RenderAdapterInfo>) {
    tracing::info!(
        adapter = adapter.name,
        driver = adapter.driver_info,
        "drawing through {:?}",
        adapter.backend
    );
}

fn respond(error: &RenderError, world: &mut World, render_world: &mut World) -> RenderErrorPolicy {
    let for_phone = world.resource::<Conditions>().is_phone();
    let mut faults = world.resource_mut::<Faults>();
    let now = clock::now();
    if faults.retry_at.is_none() && error.ty == ErrorType::DeviceLost {
        report("the GPU was lost; the picture returns when it does");
        faults.retry_at = Some(now + RETRY_EVERY);
        give_up_frames(&mut render_world.resource_mut());
    }
    let Some(retry_at) = faults.retry_at else {
        // The same fault can come on every frame.
        if faults.last_reported != error.description {
            faults.last_reported.clone_from(&error.description);
            report(format!("the GPU reported a fault: {}", error.description));
        }
        return RenderErrorPolicy::Ignore;
    };
    faults.frames_owed = FRAMES_TO_REBUILD;
    wake();
    if now >= retry_at {
        // Bevy panics if it is told to recover and finds no adapter.
        if let Some(adapter) = gpu::find_adapter() {
            tracing::info!(adapter = adapter.name, "the GPU is back");
            faults.retry_at = None;
            return RenderErrorPolicy::Recover(gpu::settings(for_phone).into());
        }
        faults.retry_at = Some(now + RETRY_EVERY);
    }
    std::thread::sleep(BLIND_FRAME);
    RenderErrorPolicy::StopRendering
}

/// A lost device neither presents nor discards the frame in hand, and wgpu panics when the window's
/// surface is replaced while it still has one.
fn give_up_frames(windows: &mut ExtractedWindows) {
    for window in windows.values_mut() {
        window.present();
        if let Some(view) = window.swap_chain_texture_view.take() {
            view.texture().destroy();
        }
    }
}

fn keep_drawing(mut faults: ResMut<Faults>) {
    if faults.frames_owed > 0 {
        faults.frames_owed -= 1;
        wake();
    }
}
