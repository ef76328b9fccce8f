//! What ISF and Shadertoy share: the host's side of a GLSL shader, and translating it to WGSL.
//!
//! It takes GLSL ES 3.00, and what ISF files use of desktop GLSL, such as implicit conversions. The
//! translator makes one pass. It gives each operation a `let` of its own, which fixes their order.
//! naga's own GLSL front end is not used, since it takes valid shaders and draws something else: it
//! evaluates both sides of `&&`, for one.

mod builtins;
mod calls;
mod constants;
mod constructors;
mod declarations;
mod expressions;
mod lexer;
mod operands;
mod operators;
mod precedence;
mod preprocessor;
mod statements;
mod translator;
mod types;
mod values;

use std::fmt::Write;

use lexer::{File, Location};
use preprocessor::Preprocessor;
use translator::Translator;

use crate::{
    Fault,
    bounded_loops::{COUNTER, with_bounded_loops},
    check::validate,
};

const HOST_GLSL: &str = include_str!("../../../../shaders/host.glsl");
const HOST_WGSL: &str = include_str!("../../../../shaders/host.wgsl");
const FIRST_IMAGE_BINDING: usize = 2;

/// A shader in the making.
pub struct Shader {
    /// Declarations before the person's own code.
    prelude: String,
    /// Each name, and its place among the program's images.
    images: Vec<(String, usize)>,
    variables: Vec<String>,
}

impl Shader {
    pub fn new(declarations: &str) -> Self {
        Self {
            prelude: format!("{HOST_GLSL}\n{declarations}\n"),
            images: Vec::new(),
            variables: Vec::new(),
        }
    }

    /// Several names may have one place.
    pub fn add_image(&mut self, name: &str, place: usize) {
        self.images.push((name.into(), place));
    }

    /// Whether an image or a variable of this name has been added.
    pub fn has_name(&self, name: &str) -> bool {
        let images = self.images.iter().map(|(name, _)| name);
        images.chain(&self.variables).any(|known| known == name)
    }

    pub fn add_variable(&mut self, kind: &str, name: &str, value: &str) {
        self.variables.push(name.into());
        _ = writeln!(self.prelude, "{kind} {name} = {value};");
    }

    /// Each of `fragments` counts its lines from 1. `body` runs the person's code, and leaves the pixel in `gl_FragColor`.
    ///
    /// A vertex shader runs for each pixel too, as `tonescope_vertex`. On a picture that is one flat
    /// rectangle, that gives the same varyings wherever they are linear in the position.
    pub fn compile(
        self,
        fragments: &[&str],
        vertex: Option<&str>,
        body: &str,
    ) -> Result<naga::Module, Fault> {
        let mut translator = Translator::default();
        for (name, place) in &self.images {
            translator.add_image(name, FIRST_IMAGE_BINDING + place);
        }
        let mut macros = Preprocessor::default();
        translator.translate(macros.run(&self.prelude, File::Host)?)?;
        let call = vertex.map_or("", |_| "main();");
        let vertex = format!(
            "{}\n\nvoid tonescope_vertex() {{ {call} }}",
            vertex.unwrap_or("")
        );
        translator.translate(macros.clone().run(&vertex, File::Vertex)?)?;
        translator.forget_function("main");
        let (fragment, earlier) = fragments.split_last().unwrap_or((&"", &[]));
        for text in earlier {
            translator.translate(macros.run(text, File::Fragment)?)?;
        }
        let fragment =
            format!("{fragment}\n\nvec4 tonescope_main() {{ {body} return gl_FragColor; }}");
        translator.translate(macros.run(&fragment, File::Fragment)?)?;
        let lines = translator.finish("tonescope_main")?;
        let texts: Vec<&str> = lines.iter().map(|line| line.text.as_str()).collect();
        let source = [&with_bounded_loops(&texts.join("\n")), COUNTER, HOST_WGSL].join("\n");
        let location_of = |span: naga::Span| {
            let line = span
                .is_defined()
                .then(|| span.location(&source).line_number)?;
            Some(lines.get(line as usize - 1)?.location).filter(|at| at.file != File::Host)
        };
        let refusal = |at: Option<Location>, cause: &str| {
            at.unwrap_or_default()
                .fault(format!("this cannot be compiled: {cause}"))
        };
        let module = naga::front::wgsl::parse_str(&source).map_err(|error| {
            refusal(
                error.labels().find_map(|(span, _)| location_of(span)),
                error.message(),
            )
        })?;
        validate(&module).map_err(|(spans, cause)| {
            refusal(spans.into_iter().rev().find_map(location_of), &cause)
        })?;
        Ok(module)
    }
}
