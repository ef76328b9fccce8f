//! The flash limit and the operator's brightness. `flash.wgsl` explains the method.

use bevy::math::Vec4;
use wgpu::{CommandEncoder, TextureView};

use super::gpu::{Draw, Gpu, HALF, Stock};

const CELLS: [u32; 2] = [32, 18];

/// Mirrors `Limit` in `flash.wgsl`.
#[derive(Clone, Copy)]
pub struct Limit {
    pub area: Vec4,
    pub step_s: f32,
    pub brightness: f32,
}

/// Of each pair, the first is the latest.
pub struct Limiter {
    cells: TextureView,
    extremes: [TextureView; 2],
    verdicts: [TextureView; 2],
}

impl Limiter {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            cells: gpu.target(None, CELLS, HALF),
            extremes: [(); 2].map(|()| gpu.target(None, CELLS, HALF)),
            verdicts: [(); 2].map(|()| gpu.target(None, [2, 1], HALF)),
        }
    }

    pub fn apply(
        &mut self,
        gpu: &mut Gpu,
        encoder: &mut CommandEncoder,
        screen: &TextureView,
        limit: Limit,
    ) {
        let uniforms = [
            limit.area.to_array(),
            [limit.step_s, limit.brightness, 0.0, 0.0],
        ];
        let [extremes, next_extremes] = &self.extremes;
        let [verdict, next_verdict] = &self.verdicts;
        for (stock, images, onto) in [
            (Stock::Measure, vec![screen], &self.cells),
            (
                Stock::Judge,
                vec![&self.cells, extremes, verdict],
                next_verdict,
            ),
            (
                Stock::Remember,
                vec![&self.cells, extremes, next_verdict],
                next_extremes,
            ),
            (
                Stock::Dim,
                vec![&self.cells, extremes, next_verdict],
                screen,
            ),
        ] {
            gpu.draw_stock(
                encoder,
                stock,
                Draw::new(bytemuck::cast_slice(&uniforms), images, onto),
            );
        }
        self.extremes.reverse();
        self.verdicts.reverse();
    }
}
