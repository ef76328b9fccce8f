//! Draws the picture smaller, and stretches it, while frames run late.

use bevy::{
    camera::{RenderTarget, visibility::RenderLayers},
    prelude::*,
    render::render_resource::TextureFormat,
};
use bevy_egui::{EguiTextureHandle, EguiUserTextures, egui::TextureId};

use super::dynamic_resolution::DynamicResolution;
use crate::{
    model::Screen,
    platform::Conditions,
    renderer::{Canvas, PictureCamera},
};

/// The smaller picture to stretch over the screen, while there is one.
#[derive(Resource, Default)]
pub struct ScaledPicture(pub Option<TextureId>);

pub struct Offscreen {
    camera: Entity,
    image: Handle<Image>,
    size_px: UVec2,
}

pub fn update(
    mut commands: Commands,
    mut scaled: ResMut<ScaledPicture>,
    mut canvas: ResMut<Canvas>,
    mut images: ResMut<Assets<Image>>,
    mut egui_textures: ResMut<EguiUserTextures>,
    screen: Res<State<Screen>>,
    time: Res<Time<Real>>,
    conditions: Res<Conditions>,
    mut resolution: Local<DynamicResolution>,
    mut offscreen: Local<Option<Offscreen>>,
    mut retired: Local<Option<Handle<Image>>>,
) {
    if *screen != Screen::Stage {
        *resolution = DynamicResolution::default();
    }
    // The interface has already drawn this frame with the old image, so that one goes a frame later.
    if let Some(image) = retired.take() {
        egui_textures.remove_image(&image);
    }
    canvas.render_scale = resolution.scale_after(time.delta_secs(), conditions.frame_s());
    let wanted_px = (canvas.render_scale < 1.0).then(|| canvas.resolution().as_uvec2());
    if let Some(old) = offscreen.take_if(|old| Some(old.size_px) != wanted_px) {
        commands.entity(old.camera).despawn();
        *retired = Some(old.image);
        scaled.0 = None;
    }
    if let (None, Some(size_px)) = (&*offscreen, wanted_px) {
        let mut image =
            Image::new_target_texture(size_px.x, size_px.y, TextureFormat::Rgba8UnormSrgb, None);
        image.sampler = bevy::image::ImageSampler::linear();
        let image = images.add(image);
        let view = (
            Camera2d,
            Camera {
                order: -1,
                ..default()
            },
            RenderTarget::from(image.clone()),
            RenderLayers::layer(1),
        );
        scaled.0 = Some(egui_textures.add_image(EguiTextureHandle::Strong(image.clone())));
        *offscreen = Some(Offscreen {
            camera: commands.spawn((view, Msaa::Off, PictureCamera)).id(),
            image,
            size_px,
        });
    }
}
