//! Reads one row of the picture's colours back from the GPU, without ever waiting for it.
//! Bevy's own readback panics when the device is lost.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use bevy::prelude::{ColorToComponents, LinearRgba, Resource, Srgba};
use parking_lot::Mutex;
use tonescope_engine::Light;
use wgpu::*;

use super::gpu::{BuiltinShader, Draw, Gpu};

/// As `column_colours` has it. Their bytes make one aligned row of a copy.
const COLUMNS: u32 = 64;

/// The latest colours, from left to right, until they are taken.
#[derive(Resource, Clone, Default)]
pub struct PictureColours(Arc<Mutex<Option<Vec<Light>>>>);

impl PictureColours {
    pub fn take(&self) -> Option<Vec<Light>> {
        self.0.lock().take()
    }
}

pub struct Readback {
    row: TextureView,
    buffer: Buffer,
    is_busy: Arc<AtomicBool>,
}

impl Readback {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            row: gpu.target(None, [COLUMNS, 1], TextureFormat::Rgba8UnormSrgb),
            buffer: gpu.device.create_buffer(&BufferDescriptor {
                label: None,
                size: (4 * COLUMNS).into(),
                usage: BufferUsages::COPY_DST | BufferUsages::MAP_READ,
                mapped_at_creation: false,
            }),
            is_busy: Arc::default(),
        }
    }

    /// Does nothing while the last one is on its way.
    pub fn start(
        &self,
        gpu: &mut Gpu,
        encoder: &mut CommandEncoder,
        screen: &TextureView,
        colours: &PictureColours,
    ) {
        if self.is_busy.swap(true, Ordering::AcqRel) {
            return;
        }
        gpu.draw_builtin(
            encoder,
            BuiltinShader::ColumnColours,
            Draw::new(&[0; 32], vec![screen], &self.row),
        );
        let row = self.row.texture();
        let destination = TexelCopyBufferInfo {
            buffer: &self.buffer,
            layout: TexelCopyBufferLayout::default(),
        };
        encoder.copy_texture_to_buffer(row.as_image_copy(), destination, row.size());
        let buffer = self.buffer.clone();
        let is_busy = self.is_busy.clone();
        let colours = colours.clone();
        encoder.map_buffer_on_submit(&self.buffer, MapMode::Read, .., move |outcome| {
            if outcome.is_ok() {
                let light = |texel: &[u8]| {
                    LinearRgba::from(Srgba::rgb_u8(texel[0], texel[1], texel[2]))
                        .to_f32_array_no_alpha()
                };
                *colours.0.lock() =
                    Some(buffer.get_mapped_range(..).chunks(4).map(light).collect());
                buffer.unmap();
            }
            is_busy.store(false, Ordering::Release);
        });
    }
}
