//! One scene being drawn: its targets, and the run through its passes.

use std::{
    collections::HashMap,
    sync::{Arc, Weak},
};

use bevy::render::render_resource::{ShaderType, encase};
use image::RgbaImage;
use tonescope_dsp::signals::Noise;
use tonescope_runtime::clock::{self, UNIX_EPOCH};
use tonescope_scenes::{Code, Image, MAX_CONTROLS};
use wgpu::{BindGroup, BindingResource, TextureFormat, TextureView};

use super::{
    FrameContext, audio_textures,
    gpu::{self, Draw, Gpu, HALF},
    pipelines::CompiledScene,
    request::SceneRequest,
};
use crate::platform::local_time_zone;
use crate::renderer::{
    bitmap::{Bitmap, own_mark},
    envelopes::WRAP,
    material::SoundUniform,
};

const NOISE_PX: usize = 256;
const NOISE_SHIFT_COLUMNS: usize = 37;
const BYTES: TextureFormat = TextureFormat::Rgba8Unorm;

/// The pictures that any scene may read.
pub struct SharedTextures {
    pub black: TextureView,
    /// By the rows of its shift.
    noises: HashMap<u8, TextureView>,
    own_mark: Option<Bitmap>,
    bitmaps: Vec<(Weak<RgbaImage>, TextureView)>,
}

impl SharedTextures {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            black: gpu.target(None, [1, 1], BYTES),
            noises: HashMap::new(),
            own_mark: None,
            bitmaps: Vec::new(),
        }
    }

    pub fn forget_unused(&mut self) {
        self.bitmaps.retain(|(bitmap, _)| bitmap.strong_count() > 0);
    }

    fn bitmap(&mut self, gpu: &Gpu, bitmap: &Bitmap) -> TextureView {
        let weak = Arc::downgrade(bitmap);
        if let Some((_, view)) = self.bitmaps.iter().find(|(known, _)| known.ptr_eq(&weak)) {
            return view.clone();
        }
        let view = gpu.image(None, bitmap.dimensions().into(), BYTES, bitmap);
        self.bitmaps.push((weak, view.clone()));
        view
    }

    fn logo(&mut self, gpu: &Gpu, chosen: Option<&Bitmap>) -> TextureView {
        let logo = chosen
            .unwrap_or_else(|| self.own_mark.get_or_insert_with(own_mark))
            .clone();
        self.bitmap(gpu, &logo)
    }

    fn noise(&mut self, gpu: &Gpu, shift_rows: u8) -> TextureView {
        let make = || gpu.image(None, [NOISE_PX as u32; 2], BYTES, &noise_texels(shift_rows));
        self.noises.entry(shift_rows).or_insert_with(make).clone()
    }
}

/// As [`Image::Noise`] describes them.
fn noise_texels(shift_rows: u8) -> Vec<u8> {
    let mut noise = Noise::new(1);
    let mut byte = || (128.0 * (noise.sample() + 1.0)) as u8;
    let own = Vec::from_iter((0..NOISE_PX * NOISE_PX).map(|_| [byte(), byte()]));
    let texel = |index: usize| {
        let column = (index + NOISE_PX - NOISE_SHIFT_COLUMNS) % NOISE_PX;
        let row = (index / NOISE_PX + NOISE_PX - usize::from(shift_rows)) % NOISE_PX;
        let [red, blue] = own[index];
        let [green, alpha] = own[row * NOISE_PX + column];
        [red, green, blue, alpha]
    };
    (0..own.len()).flat_map(texel).collect()
}

/// A pass reads what its target held, so it draws into another texture, and the two change places.
#[derive(Clone, Default)]
struct PingPong {
    drawn: Option<TextureView>,
    spare: Option<TextureView>,
}

#[derive(Default)]
pub struct SceneInstance {
    built: Option<Arc<CompiledScene>>,
    targets: Vec<PingPong>,
    /// For each image, its texture unless it is a target's.
    images: Vec<Option<TextureView>>,
    frames: u32,
    /// GLSL counts its time from here.
    started_s: f32,
    pub idle_frames: u32,
}

fn bytes_of(value: &(impl ShaderType + encase::internal::WriteInto)) -> Vec<u8> {
    let mut buffer = encase::UniformBuffer::new(Vec::new());
    buffer.write(value).expect("a vector takes any write");
    buffer.into_inner()
}

/// Group 2, as `interface.wgsl` declares it.
fn interface(gpu: &Gpu, frame: &FrameContext, request: &SceneRequest) -> BindGroup {
    let mut drawing = frame.request.drawing;
    drawing.area = bevy::math::Vec4::new(
        0.0,
        0.0,
        request.sound.resolution.x,
        request.sound.resolution.y,
    );
    let buffers = [bytes_of(&request.sound), bytes_of(&drawing)].map(|bytes| gpu.uniforms(&bytes));
    let mut resources = Vec::from_iter(buffers.iter().map(|buffer| buffer.as_entire_binding()));
    resources.extend(
        frame
            .data
            .map(|image| BindingResource::TextureView(&image.texture_view)),
    );
    resources.insert(3, BindingResource::Sampler(&frame.data[0].sampler));
    gpu.group(&gpu.interface_layout, resources)
}

/// In the order of their names in `music_inputs.rs`.
fn music_inputs(sound: &SoundUniform) -> [[f32; 4]; 4] {
    [
        [sound.bpm, sound.beat_phase, sound.beat_count, sound.pulse],
        [
            sound.bar_phase,
            sound.bar_beat,
            sound.beats_per_bar,
            sound.bar_count,
        ],
        [sound.kick, sound.snare, sound.hat, sound.surge],
        [sound.breakdown, sound.build, sound.drop, sound.scaled.x],
    ]
}

/// The year, the month, the day, and the seconds since midnight.
fn local_date() -> [f32; 4] {
    let since_1970 = clock::wall_time()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default();
    let now = jiff::Timestamp::UNIX_EPOCH
        .saturating_add(since_1970)
        .unwrap_or_default()
        .to_zoned_datetime(local_time_zone());
    let seconds = now
        .time()
        .duration_since(jiff::civil::Time::midnight())
        .as_secs_f32();
    [
        now.year().into(),
        now.month().into(),
        now.day().into(),
        seconds,
    ]
}

impl SceneInstance {
    /// Gives the picture. `input` is what a filter works on; its thumbnail has the logo instead.
    pub fn run(
        &mut self,
        gpu: &Gpu,
        shared: &mut SharedTextures,
        frame: &mut FrameContext,
        built: Arc<CompiledScene>,
        request: &SceneRequest,
        input: Option<&TextureView>,
    ) -> Option<TextureView> {
        let program = &built.scene.program;
        if self
            .built
            .as_ref()
            .is_none_or(|known| !Arc::ptr_eq(known, &built))
        {
            // A render draws a scene with no memory only at the moments that it keeps.
            let is_from_the_top = frame.request.waits && !program.has_memory();
            *self = Self {
                started_s: if is_from_the_top {
                    0.0
                } else {
                    request.sound.time
                },
                built: Some(built.clone()),
                targets: vec![PingPong::default(); program.targets.len()],
                images: vec![None; program.images.len()],
                ..Self::default()
            };
        }
        self.idle_frames = 0;
        let last = program.passes.last()?.target;
        // With no time passing, a scene that builds on itself must stand still.
        if request.sound.step == 0.0 && program.has_memory() && self.frames > 0 {
            return self.targets[last].drawn.clone();
        }
        for (view, image) in self.images.iter_mut().zip(&program.images) {
            let logo = frame.request.logo.as_ref();
            *view = match image {
                Image::Target(_) | Image::Black => None,
                Image::Input if input.is_some() => input.cloned(),
                Image::Input | Image::Logo => Some(shared.logo(gpu, logo)),
                Image::File(path) => built
                    .scene
                    .bitmaps
                    .get(path)
                    .map(|bitmap| shared.bitmap(gpu, bitmap)),
                Image::Noise(shift_rows) => Some(shared.noise(gpu, *shift_rows)),
                Image::Wave(_) | Image::Spectrum(_) | Image::SpectrumAndWave => {
                    let (size_px, texels) =
                        audio_textures::texels(image, &frame.request.heights, &frame.request.wave);
                    Some(gpu.image(view.take(), size_px, HALF, bytemuck::cast_slice(&texels)))
                }
            };
        }
        for (target, wanted) in self.targets.iter_mut().zip(&program.targets) {
            if !wanted.persistent {
                target.spare = target.drawn.take();
            }
        }
        self.draw_passes(gpu, &shared.black, frame, &built, request);
        self.frames += u32::from(request.sound.step > 0.0 || program.has_memory());
        self.targets[last].drawn.clone()
    }

    fn draw_passes(
        &mut self,
        gpu: &Gpu,
        black: &TextureView,
        frame: &mut FrameContext,
        built: &CompiledScene,
        request: &SceneRequest,
    ) {
        let program = &built.scene.program;
        let is_wgsl = matches!(program.code, Code::Wgsl(_));
        let interface = is_wgsl.then(|| interface(gpu, frame, request));
        let sizes_px =
            program.sizes_px(request.sound.resolution.as_uvec2().into(), &request.values);
        // Mirrors `TonescopeHost`: the size, the date, the counts, the controls and the music.
        let mut host = vec![
            [0.0; 4],
            if is_wgsl { [0.0; 4] } else { local_date() },
            [0.0; 4],
        ];
        host.extend(&request.values);
        host.resize(3 + MAX_CONTROLS, [0.0; 4]);
        host.extend(music_inputs(&request.sound));
        let step_s = if self.frames == 0 {
            0.0
        } else {
            request.sound.step
        };
        let has_noise = program
            .images
            .iter()
            .any(|image| matches!(image, Image::Noise(_)));
        let time_s = (request.sound.time - self.started_s).rem_euclid(WRAP as f32);
        for (index, (pass, pipeline)) in program.passes.iter().zip(&built.pipelines).enumerate() {
            let spare = self.targets[pass.target].spare.take();
            let onto = gpu.target(spare, sizes_px[pass.target], built.formats[pass.target]);
            let [width, height] = gpu::size_px(&onto);
            host[0] = [width as f32, height as f32, time_s, step_s];
            host[2] = [index as f32, self.frames as f32, has_noise.into(), 0.0];
            let images = program
                .images
                .iter()
                .zip(&self.images)
                .map(|(image, view)| match image {
                    Image::Target(target) => self.targets[*target].drawn.as_ref().unwrap_or(black),
                    _ => view.as_ref().unwrap_or(black),
                });
            let draw = Draw {
                interface: interface.as_ref(),
                sampling: pass.sampling,
                ..Draw::new(bytemuck::cast_slice(&host), images.collect(), &onto)
            };
            gpu.draw(frame.encoder, pipeline, draw);
            let target = &mut self.targets[pass.target];
            target.spare = target.drawn.replace(onto);
        }
    }
}
