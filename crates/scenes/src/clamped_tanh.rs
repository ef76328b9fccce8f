//! Metal's `tanh` gives NaN above about 44, so a WGSL scene's calls go through one that clamps.

use std::collections::BTreeMap;

use naga::{Expression, MathFunction, Module, TypeInner, valid::ModuleInfo};

/// WGSL has no overloading, so each call is sent to the function for its own size.
const SIZES: [(&str, &str); 4] = [("1", "f32"), ("2", "vec2f"), ("3", "vec3f"), ("4", "vec4f")];

/// `module` and `info` are those of `source`, whose lines keep their numbers.
pub fn with_clamped_tanh(source: &str, module: &Module, info: &ModuleInfo) -> String {
    let mut sizes_at = BTreeMap::new();
    for (handle, function) in module.functions.iter() {
        for (call, expression) in function.expressions.iter() {
            if let Expression::Math { fun, .. } = expression
                && *fun == MathFunction::Tanh
                && let Some(range) = function.expressions.get_span(call).to_range()
                && source[range.start..].starts_with("tanh")
            {
                let size = match *info[handle][call].ty.inner_with(&module.types) {
                    TypeInner::Vector { size, .. } => size as usize,
                    _ => 1,
                };
                sizes_at.insert(range.start, size);
            }
        }
    }
    let mut clamped = source.to_owned();
    for (&at, size) in sizes_at.iter().rev() {
        clamped.insert_str(at, &format!("tonescope_{size}_"));
    }
    for (size, name) in SIZES.iter().filter(|_| !sizes_at.is_empty()) {
        clamped += &format!(
            "fn tonescope_{size}_tanh(x: {name}) -> {name} {{ return tanh(clamp(x, {name}(-15), {name}(15))); }}\n"
        );
    }
    clamped
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Code, check::validate, compile};

    #[test]
    fn no_call_of_tanh_is_left_bare() {
        for text in [
            "const soft = tanh(0.5);
            fn scene(point: vec2f) -> vec3f { return tanh(point.xyx * tanh (point.x) + soft); }",
            "void mainImage(out vec4 colour, vec2 pixel) { colour = tanh(pixel.xyxy * tanh(iTime)); }",
        ] {
            let module = match compile(text, None).unwrap().code {
                Code::Module(module) => *module,
                Code::Modules(mut modules) => modules.remove(0),
                Code::Wgsl(source) => naga::front::wgsl::parse_str(&source).unwrap(),
            };
            validate(&module).unwrap();
            let mut calls = 0;
            for (_, function) in module.functions.iter() {
                for (_, expression) in function.expressions.iter() {
                    if let Expression::Math {
                        fun: MathFunction::Tanh,
                        arg,
                        ..
                    } = expression
                    {
                        let argument = &function.expressions[*arg];
                        assert!(matches!(
                            argument,
                            Expression::Math {
                                fun: MathFunction::Clamp,
                                ..
                            }
                        ));
                        calls += 1;
                    }
                }
            }
            assert!(calls >= 2);
        }
    }
}
