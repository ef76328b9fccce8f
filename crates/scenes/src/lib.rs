//! Turns a WGSL, ISF or Shadertoy file into a [`Program`]: checked shader code, its passes and its
//! controls. No mistake in a file gets as far as the GPU. It serves the app, and may change.
#![doc(hidden)]
#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

mod bounded_loops;
mod check;
mod clamped_tanh;
mod control;
mod directives;
mod glsl;
mod isf;
mod music_inputs;
mod program;
mod shadertoy;
mod wgsl;
mod words;

pub use control::{Control, Kind, colour_of};
pub use program::{
    Code, Depth, Extent, Image, MAX_CONTROLS, MAX_SIDE_PX, Pass, Program, RenderTarget, Sampling,
};
use tonescope_runtime::thread;
pub use wgsl::{INTERFACE, trusted};

/// Compilers recurse as deeply as the source nests. With the limits on nesting, this is plenty.
pub const COMPILER_STACK_BYTES: usize = 64 << 20;

/// What is said of one.
pub const NO_SYNESTHESIA: &str =
    "Synesthesia's scenes are not supported: Tonescope loads WGSL, ISF and Shadertoy files";
const NO_MILKDROP: &str =
    "MilkDrop presets are not supported: Tonescope loads WGSL, ISF and Shadertoy files";

/// What is wrong with a file.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// From 1, and within the file.
    pub line: usize,
    /// The line is in the `.vs` file beside it.
    pub in_vertex_file: bool,
    /// In words.
    pub cause: String,
}

impl Fault {
    fn at(line: usize, cause: impl ToString) -> Self {
        Self {
            line,
            in_vertex_file: false,
            cause: cause.to_string(),
        }
    }
}

/// Why not, if it is of a kind that other programs load and this one does not.
fn unsupported(text: &str) -> Option<&'static str> {
    let starts_a_line = |start: &str| {
        text.lines()
            .any(|line| line.trim_start().starts_with(start))
    };
    let is_scene_json = text.trim_start().starts_with('{') && text.contains("\"CONTROLS\"");
    if starts_a_line("[preset") || starts_a_line("MILKDROP_PRESET_VERSION") {
        Some(NO_MILKDROP)
    } else {
        (is_scene_json || words::has_words(text, &["vec4", "renderMain"])).then_some(NO_SYNESTHESIA)
    }
}

/// Which of the three it is goes by its content. `vertex` is the text of an ISF file's `.vs`, if it has one.
pub fn compile(text: &str, vertex: Option<&str>) -> Result<Program, Fault> {
    let by_content = || match () {
        () if shadertoy::is_export(text) => shadertoy::compile_export(text),
        () if isf::is_isf(text) => isf::compile(text, vertex),
        () if shadertoy::is_shadertoy(text) => shadertoy::compile(text),
        () if let Some(cause) = unsupported(text) => Err(Fault::at(1, cause)),
        () if words::has_words(text, &["void", "main"]) => Err(Fault::at(
            1,
            "GLSL must open with ISF's JSON comment, or define Shadertoy's mainImage",
        )),
        () => wgsl::compile(text),
    };
    let outcome = thread::with_stack("scene compiler", COMPILER_STACK_BYTES, by_content);
    let outcome =
        outcome.unwrap_or_else(|| Err(Fault::at(1, "the shader compiler failed on this file")));
    outcome.map_err(|fault| {
        let file = vertex.filter(|_| fault.in_vertex_file).unwrap_or(text);
        Fault {
            line: fault.line.clamp(1, file.lines().count().max(1)),
            ..fault
        }
    })
}
