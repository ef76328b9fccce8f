//! A scene, ready to draw. Every picture in it has its bottom row first, as OpenGL has.

use std::path::PathBuf;

use crate::Control;

/// As many as the uniform block holds.
pub const MAX_CONTROLS: usize = 128;
/// Of any target.
pub const MAX_SIDE_PX: u32 = 8192;
pub(crate) const MAX_PASSES: usize = 16;
/// The least that any GPU binds at once.
pub(crate) const MAX_IMAGES: usize = 16;
/// Of all a scene's targets together.
const MAX_PIXELS: f64 = 48e6;
/// The screen that a scene's sizes are judged on when it is loaded.
const USUAL_SIZE_PX: [u32; 2] = [1920, 1080];

/// Group 0 has the host's uniforms at binding 0, a sampler at 1, and the images from 2 on.
#[derive(Debug)]
pub enum Code {
    /// It also reads group 2, as the views do.
    Wgsl(String),
    /// From GLSL.
    Module(Box<naga::Module>),
    /// From Shadertoy's tabs: one for each pass.
    Modules(Vec<naga::Module>),
}

/// What a texel holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Depth {
    /// From 0 to 1, in 256 steps.
    Byte,
    /// A 16-bit float.
    Half,
    /// A 32-bit float, where the GPU can filter those.
    Float,
}

/// A width or a height, as a sum in `$WIDTH`, `$HEIGHT` and `$` the names of controls.
#[derive(Clone, Debug, PartialEq)]
pub struct Extent(pub(crate) String);

/// A picture that passes draw into.
#[derive(Clone, Debug, PartialEq)]
pub struct RenderTarget {
    /// Its width and height.
    pub size: [Extent; 2],
    /// What it holds.
    pub depth: Depth,
    /// It keeps its content from one frame to the next.
    pub persistent: bool,
}

impl RenderTarget {
    pub(crate) fn whole(depth: Depth) -> Self {
        Self {
            size: ["$WIDTH", "$HEIGHT"].map(|sum| Extent(sum.into())),
            depth,
            persistent: false,
        }
    }
}

/// How a pass reads its images. The default blends texels, and goes on with the edge past it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sampling {
    /// Past one edge is the other.
    pub repeats: bool,
    /// Texels are not blended.
    pub is_nearest: bool,
}

/// One run of the shader.
#[derive(Clone, Debug, PartialEq)]
pub struct Pass {
    /// The fragment function.
    pub entry: String,
    /// Its place among the targets.
    pub target: usize,
    /// For all of its images.
    pub sampling: Sampling,
}

/// Something that the shader samples.
#[derive(Clone, Debug, PartialEq)]
pub enum Image {
    /// As it was last drawn.
    Target(usize),
    /// The picture that a filter is laid over.
    Input,
    /// All zeros.
    Black,
    /// The person's own picture.
    Logo,
    /// Relative to the scene's file.
    File(PathBuf),
    /// One row of this many samples, around 0.5.
    Wave(u32),
    /// One row of this many bins, from 0 Hz up in even steps.
    Spectrum(u32),
    /// Shadertoy's two rows of 512: the spectrum, then the waveform.
    SpectrumAndWave,
    /// 256 by 256 random texels, which repeat. Green is red moved by 37 columns and this many rows,
    /// and alpha is blue moved likewise, as Shadertoy's 3D noise needs.
    Noise(u8),
}

/// The last pass's target is the picture.
#[derive(Debug)]
pub struct Program {
    /// The shader.
    pub code: Code,
    /// In order.
    pub passes: Vec<Pass>,
    /// What they draw into.
    pub targets: Vec<RenderTarget>,
    /// In the order of their bindings.
    pub images: Vec<Image>,
    /// In the order of their uniforms.
    pub controls: Vec<Control>,
}

impl Program {
    /// It works on another picture.
    pub fn is_filter(&self) -> bool {
        self.images.contains(&Image::Input)
    }

    /// It says how opaque each pixel is, which only an ISF generator can.
    pub fn has_alpha(&self) -> bool {
        matches!(self.code, Code::Module(_)) && !self.is_filter()
    }

    /// It builds on its earlier frames.
    pub fn has_memory(&self) -> bool {
        self.targets.iter().any(|target| target.persistent)
    }

    fn measure(&self, extent: &Extent, screen_px: [u32; 2], values: &[[f32; 4]]) -> Option<f64> {
        let mut named = |name: &str, arguments: Vec<f64>| match (name, &arguments[..]) {
            ("_WIDTH", []) => Some(screen_px[0].into()),
            ("_HEIGHT", []) => Some(screen_px[1].into()),
            ("sqrt", [value]) => Some(value.sqrt()),
            ("pow", [base, power]) => Some(base.powf(*power)),
            _ => {
                let name = name.strip_prefix('_')?;
                let place = self
                    .controls
                    .iter()
                    .position(|control| control.name == name)?;
                Some(values.get(place)?[0].into())
            }
        };
        // The evaluator has a function that writes to the terminal.
        let sum = Some(extent.0.replace('$', "_"))
            .filter(|sum| !sum.contains('"') && !sum.contains("print("))?;
        fasteval2::ez_eval(&sum, &mut named).ok()
    }

    /// Each target's size on this screen with these values of the controls, shrunk to fit the limits.
    pub fn sizes_px(&self, screen_px: [u32; 2], values: &[[f32; 4]]) -> Vec<[u32; 2]> {
        let side = |extent| {
            let px = self.measure(extent, screen_px, values).unwrap_or(1.0);
            px.max(1.0).min(MAX_SIDE_PX.into())
        };
        let sizes: Vec<[f64; 2]> = self
            .targets
            .iter()
            .map(|target| target.size.each_ref().map(side))
            .collect();
        let pixels: f64 = sizes.iter().map(|[width, height]| width * height).sum();
        let scale = (MAX_PIXELS / pixels).sqrt().min(1.0);
        sizes
            .iter()
            .map(|size| size.map(|px| ((px * scale) as u32).max(1)))
            .collect()
    }

    /// What is past a limit, if anything is.
    pub(crate) fn check_limits(&self) -> Result<(), String> {
        for (count, limit, what) in [
            (self.passes.len(), MAX_PASSES, "passes"),
            (self.images.len(), MAX_IMAGES, "images and targets"),
            (self.controls.len(), MAX_CONTROLS, "controls"),
        ] {
            if count > limit {
                return Err(format!("it has {count} {what}, and the limit is {limit}"));
            }
        }
        let values: Vec<_> = self
            .controls
            .iter()
            .map(|control| control.default)
            .collect();
        let mut pixels = 0.0;
        for target in &self.targets {
            let mut area = 1.0;
            for extent in &target.size {
                let sum = &extent.0;
                area *= match self.measure(extent, USUAL_SIZE_PX, &values) {
                    None => return Err(format!("the size \"{sum}\" cannot be worked out")),
                    Some(px) if px > MAX_SIDE_PX.into() => {
                        return Err(format!(
                            "the size \"{sum}\" is past the limit of {MAX_SIDE_PX} pixels"
                        ));
                    }
                    Some(px) => px.max(1.0),
                };
            }
            pixels += area;
        }
        match pixels > MAX_PIXELS {
            true => Err(format!(
                "its targets are past the limit of {} megapixels",
                MAX_PIXELS / 1e6
            )),
            false => Ok(()),
        }
    }
}
