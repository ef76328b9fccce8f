//! The one material that every view uses, each with a shader of its own.

use bevy::{
    mesh::MeshVertexBufferLayoutRef,
    prelude::*,
    render::render_resource::{
        AsBindGroup, BlendComponent, BlendFactor, BlendOperation, BlendState, CompareFunction,
        RenderPipelineDescriptor, ShaderType, SpecializedMeshPipelineError,
    },
    sprite_render::{AlphaMode2d, Material2d, Material2dKey},
};

/// Mirrors `Sound` in `interface.wgsl`.
#[derive(ShaderType, Clone, Copy, Default)]
pub struct SoundUniform {
    pub resolution: Vec2,
    pub time: f32,
    pub bpm: f32,
    pub level: Vec4,
    pub hit: Vec4,
    pub clock: Vec4,
    pub beat_phase: f32,
    pub beat_count: f32,
    pub pitch_hz: f32,
    pub pitch_confidence: f32,
    pub bar_phase: f32,
    pub bar_beat: f32,
    pub beats_per_bar: f32,
    pub bar_count: f32,
    pub step: f32,
    pub pulse: f32,
    pub surge: f32,
    pub kick: f32,
    pub snare: f32,
    pub hat: f32,
    pub breakdown: f32,
    pub build: f32,
    pub drop: f32,
    pub scaled: Vec4,
    pub scaled_bands: [Vec4; 8],
}

/// Mirrors `Drawing` in `interface.wgsl`.
#[derive(ShaderType, Clone, Copy, Default)]
pub struct DrawingUniform {
    pub camera: Mat4,
    pub palette: [Vec4; 5],
    pub area: Vec4,
    pub options: Vec4,
    pub more_options: Vec4,
    pub zoom: Vec4,
    pub background: Vec4,
    pub pixels_per_point: f32,
    pub bands: f32,
    pub glow: f32,
    pub opacity: f32,
    pub brightness: f32,
    pub peaks: f32,
    pub sides: f32,
}

/// The values of `sides`.
impl DrawingUniform {
    pub const MIXED: f32 = 0.0;
    pub const MIRRORED: f32 = 1.0;
    pub const OVERLAID: f32 = 2.0;
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Pipeline {
    pub shader: Handle<Shader>,
    /// Depth-tested and opaque. Everything else lightens what is under it.
    pub solid: bool,
    /// Its light builds up wherever it is drawn again.
    pub adds_up: bool,
}

#[derive(Asset, TypePath, AsBindGroup, Clone)]
#[bind_group_data(Pipeline)]
pub struct ViewMaterial {
    #[uniform(0)]
    pub sound: SoundUniform,
    #[uniform(1)]
    pub drawing: DrawingUniform,
    #[texture(2)]
    #[sampler(3)]
    pub live: Handle<Image>,
    #[texture(4)]
    pub history: Handle<Image>,
    #[texture(5)]
    pub columns: Handle<Image>,
    #[texture(6)]
    pub colour_maps: Handle<Image>,
    #[texture(7)]
    pub detail: Handle<Image>,
    pub pipeline: Pipeline,
}

impl From<&ViewMaterial> for Pipeline {
    fn from(material: &ViewMaterial) -> Self {
        material.pipeline.clone()
    }
}

impl Material2d for ViewMaterial {
    fn alpha_mode(&self) -> AlphaMode2d {
        if self.pipeline.solid {
            AlphaMode2d::Opaque
        } else {
            AlphaMode2d::Blend
        }
    }

    fn specialize(
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: Material2dKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let Pipeline {
            shader,
            solid,
            adds_up,
        } = key.bind_group_data;
        descriptor.vertex.shader = shader.clone();
        descriptor.primitive.cull_mode = None;
        if let (false, Some(depth)) = (solid, &mut descriptor.depth_stencil) {
            depth.depth_compare = Some(CompareFunction::Always);
        }
        if let Some(fragment) = &mut descriptor.fragment {
            fragment.shader = shader;
            // Taking the lighter colour joins line segments without seams, and cross-fades for free.
            let lighter = BlendComponent {
                src_factor: BlendFactor::One,
                dst_factor: BlendFactor::One,
                operation: BlendOperation::Max,
            };
            let screen = BlendComponent {
                dst_factor: BlendFactor::OneMinusSrc,
                operation: BlendOperation::Add,
                ..lighter
            };
            for target in fragment.targets.iter_mut().flatten() {
                target.blend = (!solid).then_some(BlendState {
                    color: if adds_up { screen } else { lighter },
                    alpha: lighter,
                });
            }
        }
        Ok(())
    }
}
