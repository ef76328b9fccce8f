//! What happens to the picture after Bevy has drawn the views and before the interface goes over it:
//! scenes, the filter, the hue, alpha and the flash limit. Scenes have passes and keep pictures from frame to frame,
//! which a material cannot, so this speaks to wgpu directly.

mod audio_textures;
mod flash_limiter;
mod gpu;
mod pipelines;
mod readback;
mod request;
mod scene;

use std::collections::HashMap;

use bevy::{
    core_pipeline::{Core2d, Core2dSystems},
    prelude::*,
    render::{
        Extract, GpuResourceAppExt, RenderApp,
        render_asset::RenderAssets,
        renderer::{RenderContext, RenderDevice, RenderQueue, ViewQuery},
        sync_world::MainEntity,
        texture::GpuImage,
        view::ViewTarget,
    },
};
use flash_limiter::FlashLimiter;
use gpu::{BuiltinShader, Draw, Gpu};
use pipelines::{Pipelines, Urgency};
pub use readback::PictureColours;
use readback::Readback;
pub(super) use request::build_request;
use request::{FrameRequest, SceneRequest};
use scene::{SceneInstance, SharedTextures};
use wgpu::{CommandEncoder, TextureView};

use super::{textures::Textures, thumbnails};
use crate::platform::capabilities;

/// A scene's targets are kept for this many frames after it was last drawn.
const KEPT_FRAMES: u32 = 30;

pub fn plugin(app: &mut App) {
    app.init_resource::<FrameRequest>();
    if capabilities().draws_scenes
        && let Some(render_app) = app.get_sub_app_mut(RenderApp)
    {
        let composite = composite
            .after(Core2dSystems::MainPass)
            .before(bevy_egui::render::egui_pass);
        render_app
            .init_resource::<FrameRequest>()
            .init_gpu_resource::<Compositor>()
            .add_systems(ExtractSchedule, extract)
            .add_systems(Core2d, composite.in_set(Core2dSystems::EarlyPostProcess));
    }
}

fn extract(request: Extract<Res<FrameRequest>>, mut extracted: ResMut<FrameRequest>) {
    extracted.clone_from(&request);
}

/// It is made again with the device, after a lost GPU.
#[derive(Resource)]
struct Compositor {
    gpu: Gpu,
    pipelines: Pipelines,
    limiter: FlashLimiter,
    readback: Option<Readback>,
    shared: SharedTextures,
    /// By the scene's id, and whether it is the thumbnail.
    instances: HashMap<(String, bool), SceneInstance>,
    /// A copy of the screen, for a filter or another pass over it.
    grabbed: Option<TextureView>,
}

impl FromWorld for Compositor {
    fn from_world(world: &mut World) -> Self {
        let device = world.resource::<RenderDevice>().wgpu_device();
        let gpu = Gpu::new(device, world.resource::<RenderQueue>());
        Self {
            limiter: FlashLimiter::new(&gpu),
            shared: SharedTextures::new(&gpu),
            gpu,
            pipelines: default(),
            instances: default(),
            grabbed: None,
            readback: None,
        }
    }
}

/// What every scene of one frame is drawn with.
struct FrameContext<'a> {
    encoder: &'a mut CommandEncoder,
    request: &'a FrameRequest,
    /// The views' textures, in the order of their bindings.
    data: [&'a GpuImage; 4],
}

impl Compositor {
    /// Runs a scene's passes and gives its picture. None while it has no pipeline.
    fn run(
        &mut self,
        frame: &mut FrameContext,
        scene: &SceneRequest,
        input: Option<&TextureView>,
    ) -> Option<TextureView> {
        let is_thumbnail = scene.cell_px.is_some();
        let urgency = match () {
            () if frame.request.waits => Urgency::Blocking,
            () if is_thumbnail => Urgency::WhenIdle,
            () => Urgency::Now,
        };
        let built = self.pipelines.get(&self.gpu, scene, urgency)?;
        let instance = self
            .instances
            .entry((scene.id.clone(), is_thumbnail))
            .or_default();
        instance.run(&self.gpu, &mut self.shared, frame, built, scene, input)
    }

    fn show(
        &mut self,
        frame: &mut FrameContext,
        builtin: BuiltinShader,
        scene: &SceneRequest,
        picture: &TextureView,
        onto: &TextureView,
    ) {
        let drawing = &frame.request.drawing;
        let is_thumbnail = scene.cell_px.is_some();
        let uniforms = [
            if is_thumbnail {
                Vec4::W
            } else {
                drawing.background
            }
            .to_array(),
            [
                scene.opacity,
                drawing.brightness,
                scene.scene.program.has_alpha().into(),
                0.0,
            ],
        ];
        let draw = Draw {
            viewport_px: scene.cell_px.map(|corner| [corner, thumbnails::CELL_PX]),
            ..Draw::new(bytemuck::cast_slice(&uniforms), vec![picture], onto)
        };
        self.gpu.draw_builtin(frame.encoder, builtin, draw);
    }

    fn grab(
        &mut self,
        frame: &mut FrameContext,
        builtin: BuiltinShader,
        screen: &TextureView,
    ) -> TextureView {
        let grabbed = self
            .gpu
            .target(self.grabbed.take(), gpu::size_px(screen), gpu::HALF);
        self.gpu.draw_builtin(
            frame.encoder,
            builtin,
            Draw::new(&[0; 32], vec![screen], &grabbed),
        );
        self.grabbed.insert(grabbed).clone()
    }

    fn filter(&mut self, frame: &mut FrameContext, filter: &SceneRequest, screen: &TextureView) {
        let grabbed = self.grab(frame, BuiltinShader::Grab, screen);
        if let Some(picture) = self.run(frame, filter, Some(&grabbed)) {
            self.show(frame, BuiltinShader::Replace, filter, &picture, screen);
        }
    }

    /// Draws the screen again, through `builtin`.
    fn redraw(&mut self, frame: &mut FrameContext, builtin: BuiltinShader, screen: &TextureView) {
        let copy = self.grab(frame, BuiltinShader::Copy, screen);
        let request = frame.request;
        let uniforms = [
            request.drawing.background.to_array(),
            [0.0, 0.0, 0.0, request.hue_turns],
        ];
        let draw = Draw::new(bytemuck::cast_slice(&uniforms), vec![&copy], screen);
        self.gpu.draw_builtin(frame.encoder, builtin, draw);
    }

    fn draw_picture(&mut self, frame: &mut FrameContext, screen: &TextureView) {
        let request = frame.request;
        for scene in &request.scenes {
            if let Some(picture) = self.run(frame, scene, None) {
                self.show(frame, BuiltinShader::Lighten, scene, &picture, screen);
            }
        }
        let turns_hue = request.hue_turns.fract() != 0.0;
        let is_transparent = request.drawing.background.w == 0.0;
        if request.filter.is_none() && !turns_hue && !is_transparent {
            self.grabbed = None;
        }
        if let Some(filter) = &request.filter {
            self.filter(frame, filter, screen);
        }
        if turns_hue {
            self.redraw(frame, BuiltinShader::RotateHue, screen);
        }
        if let Some(colours) = &request.colours {
            let readback = self
                .readback
                .get_or_insert_with(|| Readback::new(&self.gpu));
            readback.start(&mut self.gpu, frame.encoder, screen, colours);
        }
        if let Some(limit) = request.limit {
            self.limiter
                .apply(&mut self.gpu, frame.encoder, screen, limit);
        }
        if is_transparent {
            self.redraw(frame, BuiltinShader::AlphaFromBrightness, screen);
        }
    }

    fn draw_thumbnails(&mut self, frame: &mut FrameContext, sheet: &TextureView) {
        for scene in &frame.request.thumbnails {
            let picture = self.run(frame, scene, None);
            let picture = picture.unwrap_or_else(|| self.shared.black.clone());
            self.show(frame, BuiltinShader::Replace, scene, &picture, sheet);
        }
    }

    fn compile_ahead(&mut self, request: &FrameRequest) {
        if let Some(scene) = &request.awaited {
            self.pipelines.get(&self.gpu, scene, Urgency::Now);
        }
        for scene in &request.upcoming {
            self.pipelines.get(&self.gpu, scene, Urgency::WhenIdle);
        }
    }
}

fn composite(
    view: ViewQuery<(&MainEntity, &ViewTarget)>,
    request: Res<FrameRequest>,
    textures: Res<Textures>,
    images: Res<RenderAssets<GpuImage>>,
    mut compositor: ResMut<Compositor>,
    mut context: RenderContext,
) {
    let (camera, target) = view.into_inner();
    let data = [
        &textures.live,
        &textures.history,
        &textures.columns,
        &textures.colour_maps,
    ];
    let [Some(live), Some(history), Some(columns), Some(colour_maps)] =
        data.map(|handle| images.get(handle))
    else {
        return;
    };
    let frame = &mut FrameContext {
        encoder: context.command_encoder(),
        request: &request,
        data: [live, history, columns, colour_maps],
    };
    if request.camera == Some(camera.id()) {
        compositor.draw_picture(frame, target.main_texture_view());
    }
    if request.thumbnail_camera != Some(camera.id()) {
        return;
    }
    if let Some(sheet) = request.sheet.as_ref().and_then(|sheet| images.get(sheet)) {
        compositor.draw_thumbnails(frame, &sheet.texture_view);
    }
    compositor.compile_ahead(&request);
    compositor.instances.retain(|_, instance| {
        instance.idle_frames += 1;
        instance.idle_frames < KEPT_FRAMES
    });
    compositor.shared.forget_unused();
}
