//! The data textures, and the path by which single rows reach them.

use std::collections::VecDeque;

use bevy::{
    asset::RenderAssetUsages,
    image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor},
    prelude::*,
    render::{
        MainWorld, Render, RenderApp, RenderSystems,
        render_asset::RenderAssets,
        render_resource::{
            Extent3d, Origin3d, TexelCopyBufferLayout, TexelCopyTextureInfo, TextureDimension,
            TextureFormat,
        },
        renderer::RenderQueue,
        texture::GpuImage,
    },
};
use half::{f16, slice::HalfFloatSliceExt};
use tonescope_dsp::Choice;

use super::colours::colour_at;
use crate::model::settings::ColourMap;

pub const LIVE_WIDTH: usize = 1024;
/// The ring of recent spectra: its width, its rows, and how many of them a ground mesh shows.
pub const HISTORY_WIDTH: usize = 256;
pub const HISTORY_RING: usize = 128;
pub const HISTORY_SHOWN: usize = 72;
/// The ring of spectrogram columns is this long, and each may be as tall.
pub const COLUMNS_RING: usize = 1024;
/// The rows of the detail texture, as `detail.wgsl` reads them. The trace's ring takes all the last ones.
pub const SIDE_BANDS_ROW: usize = 0;
pub const SIDE_WAVES_ROW: usize = 1;
pub const MEASURED_BANDS_ROW: usize = 2;
pub const FIRST_TRACE_ROW: usize = 3;
pub const TRACE_RING: usize = 16 * LIVE_WIDTH;
// Half floats, because iPhone GPUs cannot filter full ones.
const FOUR_VALUES: TextureFormat = TextureFormat::Rgba16Float;
const ONE_VALUE: TextureFormat = TextureFormat::R16Float;

pub fn plugin(app: &mut App) {
    app.init_resource::<Textures>();
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app
            .init_resource::<Uploads>()
            .add_systems(ExtractSchedule, extract)
            .add_systems(Render, write_rows.in_set(RenderSystems::PrepareResources));
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum DataTexture {
    Live,
    History,
    Columns,
    Detail,
}

#[derive(Resource, Clone)]
pub struct Textures {
    pub live: Handle<Image>,
    pub history: Handle<Image>,
    pub columns: Handle<Image>,
    pub colour_maps: Handle<Image>,
    pub detail: Handle<Image>,
}

impl FromWorld for Textures {
    fn from_world(world: &mut World) -> Self {
        let mut images = world.resource_mut::<Assets<Image>>();
        let mut add = |width: usize, height: usize, format: TextureFormat, mut bytes: Vec<u8>| {
            bytes.resize(
                width * height * format.block_copy_size(None).unwrap_or(0) as usize,
                0,
            );
            let size = Extent3d {
                width: width as u32,
                height: height as u32,
                depth_or_array_layers: 1,
            };
            let mut image = Image::new(
                size,
                TextureDimension::D2,
                bytes,
                format,
                // The app keeps a copy, from which Bevy makes it again after a lost GPU.
                RenderAssetUsages::default(),
            );
            let ring = ImageSamplerDescriptor {
                address_mode_v: ImageAddressMode::Repeat,
                ..ImageSamplerDescriptor::linear()
            };
            image.sampler = ImageSampler::Descriptor(ring);
            images.add(image)
        };
        let maps = ColourMap::ALL.iter().flat_map(|&map| {
            (0..=255u8).flat_map(move |level| colour_at(map, f32::from(level) / 255.0))
        });
        Self {
            live: add(LIVE_WIDTH, 1, FOUR_VALUES, Vec::new()),
            history: add(HISTORY_WIDTH, HISTORY_RING, ONE_VALUE, Vec::new()),
            columns: add(COLUMNS_RING, COLUMNS_RING, ONE_VALUE, Vec::new()),
            detail: add(
                LIVE_WIDTH,
                FIRST_TRACE_ROW + TRACE_RING / LIVE_WIDTH,
                FOUR_VALUES,
                Vec::new(),
            ),
            colour_maps: add(
                256,
                ColourMap::ALL.len(),
                TextureFormat::Rgba8Unorm,
                maps.collect(),
            ),
        }
    }
}

/// Rows on their way to the GPU.
#[derive(Resource, Default)]
pub struct Uploads(VecDeque<(DataTexture, u32, Vec<f16>)>);

impl Uploads {
    pub fn push(&mut self, target: DataTexture, row: usize, values: &[f32]) {
        let mut halves = vec![f16::ZERO; values.len()];
        halves.convert_from_f32_slice(values);
        // Rows only pile up when nothing is drawn, and by then the oldest have been overwritten.
        if self.0.len() > 8 * COLUMNS_RING {
            self.0.pop_front();
        }
        self.0.push_back((target, row as u32, halves));
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

fn extract(mut main: ResMut<MainWorld>, mut uploads: ResMut<Uploads>, mut commands: Commands) {
    uploads.0.append(&mut main.resource_mut::<Uploads>().0);
    commands.insert_resource(main.resource::<Textures>().clone());
}

fn write_rows(
    mut uploads: ResMut<Uploads>,
    textures: Res<Textures>,
    images: Res<RenderAssets<GpuImage>>,
    queue: Res<RenderQueue>,
) {
    uploads.0.retain(|(target, row, values)| {
        let (handle, values_per_texel) = match target {
            DataTexture::Live => (&textures.live, 4),
            DataTexture::History => (&textures.history, 1),
            DataTexture::Columns => (&textures.columns, 1),
            DataTexture::Detail => (&textures.detail, 4),
        };
        let Some(image) = images.get(handle) else {
            return true;
        };
        queue.write_texture(
            TexelCopyTextureInfo {
                origin: Origin3d {
                    x: 0,
                    y: *row,
                    z: 0,
                },
                ..image.texture.as_image_copy()
            },
            bytemuck::cast_slice(values.reinterpret_cast()),
            TexelCopyBufferLayout::default(),
            Extent3d {
                width: values.len() as u32 / values_per_texel,
                height: 1,
                depth_or_array_layers: 1,
            },
        );
        false
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_texture_can_be_filtered_with_no_optional_feature() {
        let mut world = World::new();
        world.init_resource::<Assets<Image>>();
        let _textures = Textures::from_world(&mut world);
        let formats: Vec<_> = world
            .resource::<Assets<Image>>()
            .iter()
            .map(|(_, image)| image.texture_descriptor.format)
            .collect();
        assert_eq!(formats.len(), 5);
        for format in formats {
            let features = format.guaranteed_format_features(wgpu::Features::empty());
            assert!(
                features
                    .flags
                    .contains(wgpu::TextureFormatFeatureFlags::FILTERABLE),
                "{format:?}"
            );
        }
    }
}
