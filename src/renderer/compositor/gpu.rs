//! Drawing one shader over one target, which is all that the compositor ever does.

use std::collections::HashMap;

use tonescope_scenes::Sampling;
use wgpu::{util::DeviceExt, *};

pub const HALF: TextureFormat = TextureFormat::Rgba16Float;

/// The compositor's own shaders.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum BuiltinShader {
    /// A scene onto the screen, where the lighter colour wins, as between views.
    Lighten,
    Replace,
    Grab,
    Copy,
    RotateHue,
    AlphaFromBrightness,
    ColumnColours,
    Measure,
    Judge,
    Remember,
    Dim {
        is_transparent: bool,
    },
}

pub struct Draw<'a> {
    pub uniforms: &'a [u8],
    pub images: Vec<&'a TextureView>,
    pub onto: &'a TextureView,
    /// The corner and the size of the part to draw on, if not all.
    pub viewport_px: Option<[[u32; 2]; 2]>,
    /// Group 2, for a scene that reads what the views do.
    pub interface: Option<&'a BindGroup>,
    pub sampling: Sampling,
}

impl<'a> Draw<'a> {
    pub fn new(uniforms: &'a [u8], images: Vec<&'a TextureView>, onto: &'a TextureView) -> Self {
        Self {
            uniforms,
            images,
            onto,
            viewport_px: None,
            interface: None,
            sampling: Sampling::default(),
        }
    }
}

pub fn size_px(view: &TextureView) -> [u32; 2] {
    [view.texture().width(), view.texture().height()]
}

fn entry(binding: usize, ty: BindingType) -> BindGroupLayoutEntry {
    BindGroupLayoutEntry {
        binding: binding as u32,
        visibility: ShaderStages::VERTEX_FRAGMENT,
        ty,
        count: None,
    }
}

const UNIFORMS: BindingType = BindingType::Buffer {
    ty: BufferBindingType::Uniform,
    has_dynamic_offset: false,
    min_binding_size: None,
};
const SAMPLER: BindingType = BindingType::Sampler(SamplerBindingType::Filtering);
const IMAGE: BindingType = BindingType::Texture {
    sample_type: TextureSampleType::Float { filterable: true },
    view_dimension: TextureViewDimension::D2,
    multisampled: false,
};

#[derive(Clone)]
pub struct Gpu {
    pub device: Device,
    queue: Queue,
    /// By whether it repeats, and whether it takes the nearest texel.
    samplers: [[Sampler; 2]; 2],
    compose: ShaderModule,
    flash: ShaderModule,
    /// As `interface.wgsl` has it.
    pub interface_layout: BindGroupLayout,
    builtin: HashMap<(BuiltinShader, TextureFormat), RenderPipeline>,
}

fn layout(device: &Device, types: impl Iterator<Item = BindingType>) -> BindGroupLayout {
    let entries: Vec<_> = types
        .enumerate()
        .map(|(binding, ty)| entry(binding, ty))
        .collect();
    device.create_bind_group_layout(&BindGroupLayoutDescriptor {
        label: None,
        entries: &entries,
    })
}

impl Gpu {
    pub fn new(device: &Device, queue: &Queue) -> Self {
        let sampler = |edge, filter| {
            device.create_sampler(&SamplerDescriptor {
                address_mode_u: edge,
                address_mode_v: edge,
                mag_filter: filter,
                min_filter: filter,
                ..Default::default()
            })
        };
        let samplers = [AddressMode::ClampToEdge, AddressMode::Repeat].map(|edge| {
            [FilterMode::Linear, FilterMode::Nearest].map(|filter| sampler(edge, filter))
        });
        let interface = [UNIFORMS, UNIFORMS, IMAGE, SAMPLER, IMAGE, IMAGE, IMAGE];
        Self {
            device: device.clone(),
            queue: queue.clone(),
            samplers,
            compose: device.create_shader_module(include_wgsl!("../../../shaders/compose.wgsl")),
            flash: device.create_shader_module(include_wgsl!("../../../shaders/flash.wgsl")),
            interface_layout: layout(device, interface.into_iter()),
            builtin: HashMap::new(),
        }
    }

    /// `old` if it fits, and otherwise a new one that is all zeros.
    pub fn target(
        &self,
        old: Option<TextureView>,
        size_px: [u32; 2],
        format: TextureFormat,
    ) -> TextureView {
        let limit_px = self.device.limits().max_texture_dimension_2d;
        let [width, height] = size_px.map(|px| px.clamp(1, limit_px));
        old.filter(|old| self::size_px(old) == [width, height] && old.texture().format() == format)
            .unwrap_or_else(|| {
                let texture = self.device.create_texture(&TextureDescriptor {
                    label: None,
                    size: Extent3d {
                        width,
                        height,
                        depth_or_array_layers: 1,
                    },
                    mip_level_count: 1,
                    sample_count: 1,
                    dimension: TextureDimension::D2,
                    format,
                    usage: TextureUsages::RENDER_ATTACHMENT
                        | TextureUsages::TEXTURE_BINDING
                        | TextureUsages::COPY_SRC
                        | TextureUsages::COPY_DST,
                    view_formats: &[],
                });
                texture.create_view(&Default::default())
            })
    }

    /// The same, holding `bytes`.
    pub fn image(
        &self,
        old: Option<TextureView>,
        size_px: [u32; 2],
        format: TextureFormat,
        bytes: &[u8],
    ) -> TextureView {
        let view = self.target(old, size_px, format);
        let rows = TexelCopyBufferLayout {
            bytes_per_row: Some(bytes.len() as u32 / size_px[1]),
            ..Default::default()
        };
        let texture = view.texture();
        self.queue
            .write_texture(texture.as_image_copy(), bytes, rows, texture.size());
        view
    }

    pub fn uniforms(&self, contents: &[u8]) -> Buffer {
        self.device.create_buffer_init(&util::BufferInitDescriptor {
            label: None,
            contents,
            usage: BufferUsages::UNIFORM,
        })
    }

    pub fn group(&self, layout: &BindGroupLayout, resources: Vec<BindingResource>) -> BindGroup {
        let entry = |(resource, binding)| BindGroupEntry { binding, resource };
        self.device.create_bind_group(&BindGroupDescriptor {
            label: None,
            layout,
            entries: &Vec::from_iter(resources.into_iter().zip(0..).map(entry)),
        })
    }

    /// For a fragment function that reads `images` images, and the interface as well if it is asked to.
    pub fn pipeline(
        &self,
        (module, fragment): (&ShaderModule, &str),
        own_vertex: Option<&str>,
        images: usize,
        has_interface: bool,
        target: ColorTargetState,
    ) -> RenderPipeline {
        let own = layout(
            &self.device,
            [UNIFORMS, SAMPLER]
                .into_iter()
                .chain(std::iter::repeat_n(IMAGE, images)),
        );
        let groups = [Some(&own), None, Some(&self.interface_layout)];
        let layout = self
            .device
            .create_pipeline_layout(&PipelineLayoutDescriptor {
                bind_group_layouts: &groups[..if has_interface { 3 } else { 1 }],
                ..Default::default()
            });
        self.device
            .create_render_pipeline(&RenderPipelineDescriptor {
                label: Some(fragment),
                layout: Some(&layout),
                vertex: VertexState {
                    module: own_vertex.map_or(&self.compose, |_| module),
                    entry_point: own_vertex.or(Some("vertex")),
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                primitive: Default::default(),
                depth_stencil: None,
                multisample: Default::default(),
                fragment: Some(FragmentState {
                    module,
                    entry_point: Some(fragment),
                    compilation_options: Default::default(),
                    targets: &[Some(target)],
                }),
                multiview_mask: None,
                cache: None,
            })
    }

    pub fn draw_builtin(
        &mut self,
        encoder: &mut CommandEncoder,
        builtin: BuiltinShader,
        draw: Draw,
    ) {
        let format = draw.onto.texture().format();
        if !self.builtin.contains_key(&(builtin, format)) {
            let lighter = BlendComponent {
                src_factor: BlendFactor::One,
                dst_factor: BlendFactor::One,
                operation: BlendOperation::Max,
            };
            let lighten = BlendState {
                color: lighter,
                alpha: lighter,
            };
            // What is dimmed to black is transparent, and an opaque screen stays so.
            let dim = |is_transparent| BlendState {
                color: BlendComponent {
                    dst_factor: BlendFactor::SrcAlpha,
                    ..BlendComponent::REPLACE
                },
                alpha: BlendComponent {
                    src_factor: BlendFactor::Zero,
                    dst_factor: if is_transparent {
                        BlendFactor::SrcAlpha
                    } else {
                        BlendFactor::One
                    },
                    operation: BlendOperation::Add,
                },
            };
            let (shader, vertex, blend) = match builtin {
                BuiltinShader::Lighten => ((&self.compose, "show"), None, Some(lighten)),
                BuiltinShader::Replace => ((&self.compose, "show"), None, None),
                BuiltinShader::Grab => ((&self.compose, "grab"), None, None),
                BuiltinShader::Copy => ((&self.compose, "copy"), None, None),
                BuiltinShader::RotateHue => ((&self.compose, "rotate_hue"), None, None),
                BuiltinShader::AlphaFromBrightness => {
                    ((&self.compose, "alpha_from_brightness"), None, None)
                }
                BuiltinShader::ColumnColours => ((&self.compose, "column_colours"), None, None),
                BuiltinShader::Measure => ((&self.flash, "measure"), None, None),
                BuiltinShader::Judge => ((&self.flash, "judge"), None, None),
                BuiltinShader::Remember => ((&self.flash, "remember"), None, None),
                BuiltinShader::Dim { is_transparent } => (
                    (&self.flash, "dim"),
                    Some("veil"),
                    Some(dim(is_transparent)),
                ),
            };
            let target = ColorTargetState {
                blend,
                ..format.into()
            };
            let pipeline = self.pipeline(shader, vertex, draw.images.len(), false, target);
            self.builtin.insert((builtin, format), pipeline);
        }
        self.draw(encoder, &self.builtin[&(builtin, format)], draw);
    }

    pub fn draw(&self, encoder: &mut CommandEncoder, pipeline: &RenderPipeline, draw: Draw) {
        let uniforms = self.uniforms(draw.uniforms);
        let Sampling {
            repeats,
            is_nearest,
        } = draw.sampling;
        let mut resources = vec![
            uniforms.as_entire_binding(),
            BindingResource::Sampler(&self.samplers[usize::from(repeats)][usize::from(is_nearest)]),
        ];
        resources.extend(draw.images.into_iter().map(BindingResource::TextureView));
        let group = self.group(&pipeline.get_bind_group_layout(0), resources);
        let mut pass = encoder.begin_render_pass(&RenderPassDescriptor {
            color_attachments: &[Some(RenderPassColorAttachment {
                view: draw.onto,
                depth_slice: None,
                resolve_target: None,
                ops: Operations {
                    load: LoadOp::Load,
                    store: StoreOp::Store,
                },
            })],
            ..Default::default()
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
        if let Some(interface) = draw.interface {
            pass.set_bind_group(2, interface, &[]);
        }
        if let Some([[x, y], [width, height]]) = draw.viewport_px {
            pass.set_viewport(x as f32, y as f32, width as f32, height as f32, 0.0, 1.0);
        }
        pass.draw(0..3, 0..1);
    }
}
