//! What ISF and Shadertoy share: the host's side of a GLSL shader, and compiling it.

use std::fmt::Write;

use naga::front::glsl::{Frontend, Options};
use pp_rs::{
    pp::Preprocessor,
    token::{Punct, TokenValue},
};

use crate::{
    Code, Fault,
    check::validate,
    initialisers::{self, with_initialisers},
    rewrite::{Context, modernised, variable, words},
};

const HOST: &str = include_str!("../../../shaders/host.glsl");
/// Once macros are expanded.
const MAX_TOKENS: usize = 200_000;
const MAX_NESTING: i32 = 48;
/// Of operators in a statement, and of `else` in a function.
const MAX_CHAIN: usize = 500;

/// A shader in the making.
#[derive(Clone)]
pub struct Shader {
    /// Declarations before the person's own code.
    prelude: String,
    images: usize,
    context: Context,
}

impl Shader {
    /// Each line of `declarations` declares its second word.
    pub fn new(declarations: &str) -> Self {
        let prelude = format!("{HOST}\n{declarations}\n");
        let context = Context {
            declared: declarations
                .lines()
                .filter_map(|line| Some(words(line).nth(1)?.1.into()))
                .collect(),
            ..Context::default()
        };
        Self {
            prelude,
            images: 0,
            context,
        }
    }

    /// Declares the next image.
    pub fn add_image(&mut self, name: &str) {
        let binding = self.images + 2;
        _ = writeln!(
            self.prelude,
            "layout(set = 0, binding = {binding}) uniform texture2D {};",
            variable(name)
        );
        self.images += 1;
        self.context.declared.push(name.into());
    }

    pub fn add_variable(&mut self, kind: &str, name: &str, value: &str) {
        _ = writeln!(self.prelude, "{kind} {} = {value};", variable(name));
        self.context.declared.push(name.into());
    }

    /// `body` runs the person's code, and leaves the pixel in `tonescope_colour`.
    ///
    /// A vertex shader runs for each pixel too, as `tonescope_vertex`. On a picture that is one flat
    /// rectangle, that gives the same varyings wherever they are linear in the position.
    pub fn compile(self, fragment: &str, vertex: Option<&str>, body: &str) -> Result<Code, Fault> {
        let mut lenient = self.clone();
        lenient.context.is_lenient = true;
        self.attempt(fragment, vertex, body).or_else(|first| {
            // Whichever got further has met the shader's own mistake.
            let second = lenient.attempt(fragment, vertex, body);
            second.map_err(|second| {
                if second.line > first.line {
                    second
                } else {
                    first
                }
            })
        })
    }

    fn attempt(mut self, fragment: &str, vertex: Option<&str>, body: &str) -> Result<Code, Fault> {
        let mut count = 0;
        let mut source = with_initialisers(&self.prelude, &mut count);
        let vertex_at = source.len();
        self.context.main = "tonescope_vertex";
        let vertex = modernised(vertex.unwrap_or("void main() {}"), &mut self.context);
        source += &with_initialisers(&vertex, &mut count);
        source += "\n";
        let fragment_at = source.len();
        self.context.main = "tonescope_fragment";
        self.context.is_fragment = true;
        source += &with_initialisers(&modernised(fragment, &mut self.context), &mut count);
        let end = source.len();
        let calls = initialiser_calls(&source);
        _ = write!(
            source,
            "\nvoid main() {{ {calls} {body} tonescope_output = tonescope_finite(tonescope_colour); }}\n"
        );
        let fault = |at: Option<usize>, cause: String| {
            let at = at
                .filter(|&at| at >= vertex_at)
                .unwrap_or(fragment_at)
                .min(end);
            let in_vertex_file = at < fragment_at;
            let before = &source[if in_vertex_file {
                vertex_at
            } else {
                fragment_at
            }..at];
            Fault {
                line: 1 + before.matches('\n').count(),
                in_vertex_file,
                cause: cause
                    .replace("tonescope_fragment", "main")
                    .replace("tonescope_", ""),
            }
        };
        if let Some(at) = too_large_at(&source) {
            return Err(fault(
                Some(at),
                "this nests, chains or expands too far: split it into smaller steps".into(),
            ));
        }
        let start_of = |span: naga::Span| span.to_range().map(|range| range.start);
        let options = Options::from(naga::ShaderStage::Fragment);
        let mut module = Frontend::default()
            .parse(&options, &source)
            .map_err(|faults| {
                let first = faults.errors.first();
                fault(
                    first.and_then(|error| start_of(error.meta)),
                    first
                        .map(|error| error.kind.to_string())
                        .unwrap_or_default(),
                )
            })?;
        for (_, function) in module.functions.iter_mut() {
            return_zero_by_default(function);
        }
        // The vertex shader is WGSL, which states what GLSL leaves unsaid, and the two must agree.
        for argument in module
            .entry_points
            .iter_mut()
            .flat_map(|entry| &mut entry.function.arguments)
        {
            if let Some(naga::Binding::Location { sampling, .. }) = &mut argument.binding {
                *sampling = Some(naga::Sampling::Center);
            }
        }
        validate(&module).map_err(|(spans, cause)| {
            let own = spans
                .into_iter()
                .filter_map(start_of)
                .rfind(|at| (vertex_at..end).contains(at));
            fault(own, cause)
        })?;
        let bound = module
            .global_variables
            .iter()
            .filter(|(_, variable)| variable.binding.is_some());
        if bound.count() != self.images + 2 || module.entry_points[0].function.arguments.len() > 2 {
            return Err(fault(
                None,
                "a scene cannot declare bindings or inputs of its own".into(),
            ));
        }
        Ok(Code::Module(Box::new(module)))
    }
}

/// Of those that no `#if` has left out.
fn initialiser_calls(source: &str) -> String {
    let tokens = Preprocessor::new(source)
        .map_while(Result::ok)
        .take(MAX_TOKENS);
    let call = |value| match value {
        TokenValue::Ident(name) if name.starts_with(initialisers::PREFIX) => Some(name + "(); "),
        _ => None,
    };
    tokens.filter_map(|token| call(token.value)).collect()
}

/// GLSL lets a function run off its end, as one with a branch for every case seems to.
fn return_zero_by_default(function: &mut naga::Function) {
    fn mend(block: &mut naga::Block, zero: naga::Handle<naga::Expression>) {
        for statement in block.iter_mut() {
            match statement {
                naga::Statement::Return { value } => *value = value.or(Some(zero)),
                naga::Statement::Block(inner) => mend(inner, zero),
                naga::Statement::If { accept, reject, .. } => [accept, reject]
                    .into_iter()
                    .for_each(|inner| mend(inner, zero)),
                naga::Statement::Switch { cases, .. } => {
                    cases.iter_mut().for_each(|case| mend(&mut case.body, zero))
                }
                _ => {}
            }
        }
    }
    if let Some(result) = &function.result {
        let zero = function.expressions.append(
            naga::Expression::ZeroValue(result.ty),
            naga::Span::UNDEFINED,
        );
        mend(&mut function.body, zero);
    }
}

/// Where the source passes a limit, once its macros are expanded.
fn too_large_at(source: &str) -> Option<usize> {
    let mut nesting = 0;
    let mut operators = 0;
    let mut branches = 0;
    for (count, token) in Preprocessor::new(source).map_while(Result::ok).enumerate() {
        match token.value {
            TokenValue::Punct(Punct::LeftBrace | Punct::LeftParen | Punct::LeftBracket) => {
                nesting += 1
            }
            TokenValue::Punct(Punct::RightBrace | Punct::RightParen | Punct::RightBracket) => {
                nesting -= 1
            }
            TokenValue::Punct(Punct::Semicolon | Punct::Comma) => operators = 0,
            TokenValue::Punct(_) => operators += 1,
            TokenValue::Ident(word) => branches += usize::from(word == "else"),
            _ => {}
        }
        if nesting == 0 {
            branches = 0;
        }
        if count > MAX_TOKENS || nesting > MAX_NESTING || operators.max(branches) > MAX_CHAIN {
            return Some(token.location.start as usize);
        }
    }
    None
}
