//! A show goes on after a fault of the GPU, and on a new device after a sleep or a driver's reset.

use std::time::Duration;

use bevy::{
    camera::NormalizedRenderTarget,
    prelude::*,
    render::{
        GpuResourceAppExt, Render, RenderApp, RenderSystems,
        camera::SortedCameras,
        error_handler::{ErrorType, RenderError, RenderErrorHandler, RenderErrorPolicy},
        render_resource::SpecializedRenderPipelines,
        renderer::RenderAdapterInfo,
        view::{ExtractedWindows, WindowSurfaces},
    },
};
use bevy_egui::render::{
    EguiPipeline,
    systems::{EguiRenderData, EguiTransforms},
};
use tonescope_runtime::{
    HAS_THREADS,
    clock::{self, Instant},
};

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
/// A window that is drawn and gets no texture for this long has lost its surface.
const SURFACE_LOST_AFTER: Duration = Duration::from_secs(1);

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
        // A page's canvas is lost only with its context, and then the page starts again.
        if HAS_THREADS {
            render_app.add_systems(Render, remake_lost_surfaces.in_set(RenderSystems::Cleanup));
        }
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

/// Bevy only logs a lost surface, which has to be made again. It makes any that it finds missing.
fn remake_lost_surfaces(
    mut windows: ResMut<ExtractedWindows>,
    mut surfaces: ResMut<WindowSurfaces>,
    cameras: Res<SortedCameras>,
    mut missing_since: Local<Option<Instant>>,
    mut was_reported: Local<bool>,
) {
    let drawn = cameras.0.iter().filter_map(|camera| match &camera.target {
        Some(NormalizedRenderTarget::Window(window)) => windows.get(&window.entity()),
        _ => None,
    });
    let have_textures =
        Vec::from_iter(drawn.map(|window| window.swap_chain_texture_view.is_some()));
    if !have_textures.contains(&false) {
        *missing_since = None;
        return;
    }
    wake();
    if !have_textures.contains(&true) {
        std::thread::sleep(BLIND_FRAME);
    }
    if clock::since(*missing_since.get_or_insert_with(clock::now)) >= SURFACE_LOST_AFTER {
        if !std::mem::replace(&mut *was_reported, true) {
            report("a window's surface was lost, and is made again");
        }
        *missing_since = None;
        for window in windows.values_mut() {
            window.swap_chain_texture_view = None;
            window.swap_chain_texture = None;
        }
        *surfaces = WindowSurfaces::default();
    }
}

fn keep_drawing(mut faults: ResMut<Faults>) {
    if faults.frames_owed > 0 {
        faults.frames_owed -= 1;
        wake();
    }
}
