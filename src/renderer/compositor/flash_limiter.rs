//! The flash limit and the operator's brightness. `flash.wgsl` explains the method.

use bevy::math::Vec4;
use wgpu::{CommandEncoder, TextureView};

use super::gpu::{BuiltinShader, Draw, Gpu, HALF};

const CELLS: [u32; 2] = [32, 18];

/// Mirrors `Limit` in `flash.wgsl`.
#[derive(Clone, Copy)]
pub struct LimitUniform {
    pub area: Vec4,
    pub step_s: f32,
    pub brightness: f32,
    pub background: Vec4,
}

/// Of each pair, the first is the latest.
pub struct FlashLimiter {
    cells: TextureView,
    extremes: [TextureView; 2],
    verdicts: [TextureView; 2],
}

impl FlashLimiter {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            cells: gpu.target(None, CELLS, HALF),
            extremes: [(); 2].map(|()| gpu.target(None, CELLS, HALF)),
            verdicts: [(); 2].map(|()| gpu.target(None, [4, 1], HALF)),
        }
    }

    pub fn apply(
        &mut self,
        gpu: &mut Gpu,
        encoder: &mut CommandEncoder,
        screen: &TextureView,
        limit: LimitUniform,
    ) {
        let uniforms = [
            limit.area.to_array(),
            [
                limit.step_s,
                limit.brightness,
                f32::from(limit.background.x > 0.0),
                0.0,
            ],
        ];
        let [extremes, next_extremes] = &self.extremes;
        let [verdict, next_verdict] = &self.verdicts;
        for (builtin, images, onto) in [
            (BuiltinShader::Measure, vec![screen], &self.cells),
            (
                BuiltinShader::Judge,
                vec![&self.cells, extremes, verdict],
                next_verdict,
            ),
            (
                BuiltinShader::Remember,
                vec![&self.cells, extremes, next_verdict],
                next_extremes,
            ),
            (
                BuiltinShader::Dim {
                    is_transparent: limit.background.w == 0.0,
                },
                vec![&self.cells, extremes, next_verdict],
                screen,
            ),
        ] {
            gpu.draw_builtin(
                encoder,
                builtin,
                Draw::new(bytemuck::cast_slice(&uniforms), images, onto),
            );
        }
        self.extremes.reverse();
        self.verdicts.reverse();
    }
}
