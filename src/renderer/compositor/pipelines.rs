//! Compiles scenes for the GPU, as jobs. One that the driver refuses leaves its last good version in use.

use std::{
    borrow::Cow,
    collections::HashMap,
    sync::{Arc, atomic::Ordering},
};

use tonescope_runtime::{
    job::{self, Task},
    thread,
};
use tonescope_scenes::{COMPILER_STACK_BYTES, Code, Depth};
use wgpu::{
    ErrorFilter, Features, RenderPipeline, ShaderModuleDescriptor, ShaderSource, TextureFormat,
};

use super::{
    gpu::{Gpu, HALF},
    request::SceneRequest,
};
use crate::{
    renderer::catalogue::Scene,
    support::{failure::report, jobs, wake::wake},
};

pub struct CompiledScene {
    pub scene: Arc<Scene>,
    /// For each pass.
    pub pipelines: Vec<RenderPipeline>,
    /// For each target.
    pub formats: Vec<TextureFormat>,
}

#[derive(Default)]
struct Entry {
    /// The newest version that has been asked for.
    asked: Option<Arc<Scene>>,
    building: Option<Task<Result<CompiledScene, String>>>,
    built: Option<Arc<CompiledScene>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Urgency {
    /// The frame waits for it, as in a render.
    Blocking,
    Now,
    /// One at a time, which leaves the show a core.
    WhenIdle,
}

#[derive(Default)]
pub struct Pipelines(HashMap<String, Entry>);

impl Pipelines {
    /// An earlier version stands in while it is being compiled, and with none it gives None.
    pub fn get(
        &mut self,
        gpu: &Gpu,
        request: &SceneRequest,
        urgency: Urgency,
    ) -> Option<Arc<CompiledScene>> {
        let is_busy = |entry: &Entry| entry.building.as_ref().is_some_and(Task::is_running);
        let waits = urgency == Urgency::Blocking;
        let may_start = urgency != Urgency::WhenIdle || !self.0.values().any(is_busy);
        let entry = self.0.entry(request.id.clone()).or_default();
        let mut outcome = Task::take_from(&mut entry.building);
        let is_new = entry
            .asked
            .as_ref()
            .is_none_or(|asked| !Arc::ptr_eq(asked, &request.scene));
        let must_wait = waits && entry.built.is_none() && (is_new || entry.building.is_some());
        if must_wait || (may_start && is_new) {
            let scene = entry.asked.insert(request.scene.clone()).clone();
            let gpu = gpu.clone();
            let compile = move || {
                let built = thread::with_stack("scene compiler", COMPILER_STACK_BYTES, || {
                    build(&gpu, scene)
                });
                built.unwrap_or_else(|| Err("its compiler failed".into()))
            };
            entry.building = None;
            outcome = None;
            if must_wait {
                outcome = Some(compile());
            } else {
                entry.building = Some(jobs::spawn(job::once(compile)));
            }
        }
        if outcome.is_some() {
            request.scene.is_compiled.store(true, Ordering::Relaxed);
            wake();
        }
        match outcome {
            Some(Ok(built)) => entry.built = Some(Arc::new(built)),
            Some(Err(cause)) => {
                let fault = format!("{}: this GPU cannot draw it: {cause}", request.id);
                report(request.scene.gpu_fault.get_or_init(|| fault));
            }
            None => {}
        }
        entry.built.clone()
    }
}

fn build(gpu: &Gpu, scene: Arc<Scene>) -> Result<CompiledScene, String> {
    let program = &scene.program;
    let scopes = [ErrorFilter::Internal, ErrorFilter::Validation]
        .map(|filter| gpu.device.push_error_scope(filter));
    let translated = |module: &wgpu::naga::Module| ShaderSource::Naga(Cow::Owned(module.clone()));
    let sources = match &program.code {
        Code::Wgsl(text) => vec![ShaderSource::Wgsl(text.into())],
        Code::Module(module) => vec![translated(module)],
        Code::Modules(modules) => modules.iter().map(translated).collect(),
    };
    let module = |source| {
        gpu.device.create_shader_module(ShaderModuleDescriptor {
            label: None,
            source,
        })
    };
    let modules = Vec::from_iter(sources.into_iter().map(module));
    let format = |depth| match depth {
        Depth::Byte => TextureFormat::Rgba8Unorm,
        Depth::Float if gpu.device.features().contains(Features::FLOAT32_FILTERABLE) => {
            TextureFormat::Rgba32Float
        }
        Depth::Half | Depth::Float => HALF,
    };
    let formats: Vec<_> = program
        .targets
        .iter()
        .map(|target| format(target.depth))
        .collect();
    let has_interface = matches!(program.code, Code::Wgsl(_));
    let mut made = HashMap::new();
    let mut pipelines = Vec::new();
    for (index, pass) in program.passes.iter().enumerate() {
        let module = index.min(modules.len() - 1);
        let format = formats[pass.target];
        let make = || {
            gpu.pipeline(
                (&modules[module], &pass.entry),
                None,
                program.images.len(),
                has_interface,
                format.into(),
            )
        };
        pipelines.push(
            made.entry((module, &pass.entry, format))
                .or_insert_with(make)
                .clone(),
        );
    }
    let errors: Vec<_> = scopes
        .into_iter()
        .rev()
        .filter_map(|scope| bevy::tasks::block_on(scope.pop()))
        .collect();
    match errors.first() {
        Some(error) => Err(error
            .to_string()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")),
        None => Ok(CompiledScene {
            scene: scene.clone(),
            pipelines,
            formats,
        }),
    }
}
