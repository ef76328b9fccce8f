//! What happens to the picture after Bevy has drawn the views and before the interface goes over it:
//! scenes, the filter, and the flash limit. Scenes have passes and keep pictures from frame to frame,
//! which a material cannot, so this speaks to wgpu directly.

mod gpu;
mod limiter;
mod order;
mod pipelines;
mod scene;
mod sound_images;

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
use gpu::{Draw, Gpu, Stock};
use limiter::Limiter;
pub(super) use order::take_order;
use order::{Order, SceneOrder};
use pipelines::Pipelines;
use scene::{Shared, Stand};
use wgpu::{CommandEncoder, TextureView};

use super::{textures::Textures, thumbnails};

/// A scene's targets are kept for this many frames after it was last drawn.
const KEPT_FRAMES: u32 = 30;

pub fn plugin(app: &mut App) {
    app.init_resource::<Order>();
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        let project = project
            .after(Core2dSystems::MainPass)
            .before(bevy_egui::render::egui_pass);
        render_app
            .init_resource::<Order>()
            .init_gpu_resource::<Projector>()
            .add_systems(ExtractSchedule, extract)
            .add_systems(Core2d, project.in_set(Core2dSystems::EarlyPostProcess));
    }
}

fn extract(order: Extract<Res<Order>>, mut extracted: ResMut<Order>) {
    extracted.clone_from(&order);
}

/// It is made again with the device, after a lost GPU.
#[derive(Resource)]
struct Projector {
    gpu: Gpu,
    pipelines: Pipelines,
    limiter: Limiter,
    shared: Shared,
    /// By the scene's id, and whether it is the thumbnail.
    stands: HashMap<(String, bool), Stand>,
    /// The picture as a filter reads it.
    grabbed: Option<TextureView>,
}

impl FromWorld for Projector {
    fn from_world(world: &mut World) -> Self {
        let device = world.resource::<RenderDevice>().wgpu_device();
        let gpu = Gpu::new(device, world.resource::<RenderQueue>());
        Self {
            limiter: Limiter::new(&gpu),
            shared: Shared::new(&gpu),
            gpu,
            pipelines: default(),
            stands: default(),
            grabbed: None,
        }
    }
}

/// What every scene of one frame is drawn with.
struct Frame<'a> {
    encoder: &'a mut CommandEncoder,
    order: &'a Order,
    /// The views' textures, in the order of their bindings.
    data: [&'a GpuImage; 4],
}

impl Projector {
    /// Runs a scene's passes and gives its picture. None while it has no pipeline.
    fn run(
        &mut self,
        frame: &mut Frame,
        scene: &SceneOrder,
        input: Option<&TextureView>,
    ) -> Option<TextureView> {
        let is_thumbnail = scene.cell_px.is_some();
        let built = self
            .pipelines
            .get(&self.gpu, scene, !is_thumbnail || frame.order.waits)?;
        let stand = self
            .stands
            .entry((scene.id.clone(), is_thumbnail))
            .or_default();
        stand.run(&self.gpu, &mut self.shared, frame, built, scene, input)
    }

    fn show(
        &mut self,
        frame: &mut Frame,
        stock: Stock,
        scene: &SceneOrder,
        picture: &TextureView,
        onto: &TextureView,
    ) {
        let strength = [scene.opacity, frame.order.drawing.brightness, 0.0, 0.0];
        let draw = Draw {
            viewport_px: scene.cell_px.map(|corner| [corner, thumbnails::CELL_PX]),
            ..Draw::new(bytemuck::cast_slice(&strength), vec![picture], onto)
        };
        self.gpu.draw_stock(frame.encoder, stock, draw);
    }

    fn filter(&mut self, frame: &mut Frame, filter: &SceneOrder, screen: &TextureView) {
        let grabbed = self
            .gpu
            .target(self.grabbed.take(), gpu::size_px(screen), gpu::HALF);
        self.gpu.draw_stock(
            frame.encoder,
            Stock::Grab,
            Draw::new(&[0; 16], vec![screen], &grabbed),
        );
        if let Some(picture) = self.run(frame, filter, Some(&grabbed)) {
            self.show(frame, Stock::Replace, filter, &picture, screen);
        }
        self.grabbed = Some(grabbed);
    }
}

fn project(
    view: ViewQuery<(&MainEntity, &ViewTarget)>,
    order: Res<Order>,
    textures: Res<Textures>,
    images: Res<RenderAssets<GpuImage>>,
    mut projector: ResMut<Projector>,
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
    if order.camera != Some(camera.id()) {
        return;
    }
    let frame = &mut Frame {
        encoder: context.command_encoder(),
        order: &order,
        data: [live, history, columns, colour_maps],
    };
    let screen: &TextureView = target.main_texture_view();
    for scene in &order.scenes {
        if let Some(picture) = projector.run(frame, scene, None) {
            projector.show(frame, Stock::Lighten, scene, &picture, screen);
        }
    }
    match &order.filter {
        Some(filter) => projector.filter(frame, filter, screen),
        None => projector.grabbed = None,
    }
    if let Some(limit) = order.limit {
        let Projector { limiter, gpu, .. } = &mut *projector;
        limiter.apply(gpu, frame.encoder, screen, limit);
    }
    if let Some(sheet) = order.sheet.as_ref().and_then(|sheet| images.get(sheet)) {
        for scene in &order.thumbnails {
            let picture = projector.run(frame, scene, None);
            let picture = picture.unwrap_or_else(|| projector.shared.black.clone());
            projector.show(frame, Stock::Replace, scene, &picture, &sheet.texture_view);
        }
    }
    projector.stands.retain(|_, stand| {
        stand.idle_frames += 1;
        stand.idle_frames < KEPT_FRAMES
    });
    projector.shared.forget_unused();
}
