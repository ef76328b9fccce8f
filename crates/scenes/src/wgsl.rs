//! Tonescope's own kind of scene.

use std::fmt::Write;

use crate::{
    Code, Depth, Fault, Image, Kind, Pass, Program, RenderTarget, Sampling,
    bounded_loops::{COUNTER, with_bounded_loops},
    check::{too_deep_at, validate},
    clamped_tanh::with_clamped_tanh,
    directives,
    words::{has_words, words},
};

/// What every view and scene can read.
pub const INTERFACE: &str = include_str!("../../../shaders/interface.wgsl");
const HOST: &str = include_str!("../../../shaders/scene.wgsl");
/// What a scene may call, unless it has its own of that name: the name, the rest of the heading, and
/// the arguments.
const HELPERS: [[&str; 3]; 4] = [
    ["scaled_spectrum", "(x: f32) -> f32", "x"],
    ["random", "(point: vec2f) -> f32", "point"],
    ["noise", "(point: vec2f) -> f32", "point"],
    [
        "rotate",
        "(point: vec2f, turns: f32) -> vec2f",
        "point, turns",
    ],
];

/// Whether the scene uses `name` without giving it a meaning of its own, as an older scene might.
fn borrows(text: &str, name: &str) -> bool {
    let is_declared = ["fn", "const", "struct", "alias", "private"]
        .iter()
        .any(|kind| has_words(text, &[kind, name]));
    !is_declared
        && words(text)
            .any(|(at, word)| word == name && text[at + word.len()..].trim_start().starts_with('('))
}

/// A scene that is known to compile, and so is not checked: one that is built in.
pub fn trusted(own: &str) -> Result<Program, Fault> {
    let declared = directives::read(own)?;
    let mut added = String::new();
    let mut images = Vec::new();
    let mut add_reader = |name: &str, image: Image, sample: &str| {
        let texture = format!("tonescope_image_{}", images.len());
        _ = writeln!(
            added,
            "@group(0) @binding({}) var {texture}: texture_2d<f32>;",
            images.len() + 2
        );
        _ = writeln!(
            added,
            "fn {name}(point: vec2f) -> vec4f {{ return {sample}({texture}, point); }}"
        );
        images.push(image);
    };
    // A function that is named twice runs twice, into the same target.
    let mut names = Vec::<&str>::new();
    let mut targets = Vec::new();
    let mut passes = Vec::new();
    for (name, target) in &declared.passes {
        if !names.contains(&name.as_str()) {
            add_reader(
                &format!("read_{name}"),
                Image::Target(targets.len()),
                "tonescope_screen",
            );
            names.push(name);
            targets.push(target.clone());
        }
        passes.push(Pass {
            entry: format!("tonescope_pass_{name}"),
            target: names.iter().position(|known| known == name).unwrap_or(0),
            sampling: Sampling::default(),
        });
    }
    let persistent = borrows(own, "previous");
    if persistent {
        add_reader("previous", Image::Target(targets.len()), "tonescope_screen");
    }
    if borrows(own, "logo") {
        add_reader("logo", Image::Logo, "tonescope_fitted");
    }
    passes.push(Pass {
        entry: "fragment".into(),
        target: targets.len(),
        sampling: Sampling::default(),
    });
    targets.push(RenderTarget {
        persistent,
        ..RenderTarget::whole(Depth::Half)
    });
    for [name, heading, arguments] in HELPERS.into_iter().filter(|[name, ..]| borrows(own, name)) {
        _ = writeln!(
            added,
            "fn {name}{heading} {{ return tonescope_{name}({arguments}); }}"
        );
    }
    for name in names {
        _ = writeln!(
            added,
            "@fragment fn tonescope_pass_{name}(@location(0) place: vec2f) -> @location(0) vec4f {{ \
            tonescope_set_controls(); return tonescope_kept({name}(tonescope_point(place)), place); }}"
        );
    }
    _ = writeln!(added, "const TONESCOPE_KEEPS_PICTURE = {persistent};");
    let mut fields = String::new();
    let mut assignments = String::new();
    for (place, control) in declared.controls.iter().enumerate() {
        let (kind, part) = match control.kind {
            Kind::Colour => ("vec3f", "rgb"),
            _ => ("f32", "x"),
        };
        _ = write!(fields, "{}: {kind}, ", control.name);
        _ = write!(
            assignments,
            "control.{} = tonescope_host.controls[{place}].{part}; ",
            control.name
        );
    }
    if !fields.is_empty() {
        _ = writeln!(
            added,
            "struct TonescopeControls {{ {fields}}}\nvar<private> control: TonescopeControls;"
        );
    }
    _ = writeln!(added, "fn tonescope_set_controls() {{ {assignments}}}");
    Ok(Program {
        // The scene's own part comes first, so that its line numbers hold.
        code: Code::Wgsl([own, &added, COUNTER, HOST, INTERFACE].join("\n")),
        passes,
        targets,
        images,
        controls: declared.controls,
    })
}

pub fn compile(own: &str) -> Result<Program, Fault> {
    if let Some(line) = too_deep_at(own) {
        return Err(Fault::at(
            line,
            "this nests or chains too deeply: split it into smaller steps",
        ));
    }
    let own = &with_bounded_loops(own);
    let program = trusted(own)?;
    program
        .check_limits()
        .map_err(|cause| Fault::at(1, cause))?;
    let Code::Wgsl(source) = &program.code else {
        return Ok(program);
    };
    let own_line = |span: naga::Span| {
        let is_own = span.to_range()?.start < own.len();
        is_own.then(|| span.location(source).line_number as usize)
    };
    let module = naga::front::wgsl::parse_str(source).map_err(|error| {
        match error.labels().find_map(|(span, _)| own_line(span)) {
            Some(line) => Fault::at(line, error.message()),
            None if error.message().contains("`scene`") => {
                Fault::at(1, "it must define fn scene(point: vec2f) -> vec3f")
            }
            None => Fault::at(usize::MAX, error.message()),
        }
    })?;
    let info = validate(&module).map_err(|(spans, cause)| {
        Fault::at(
            spans.into_iter().rev().find_map(own_line).unwrap_or(1),
            cause,
        )
    })?;
    let bound = module
        .global_variables
        .iter()
        .filter(|(_, variable)| variable.binding.is_some());
    let bindings = bound.map(|(handle, _)| module.global_variables.get_span(handle));
    let overrides = module
        .overrides
        .iter()
        .map(|(handle, _)| module.overrides.get_span(handle));
    if let Some(line) = bindings.chain(overrides).find_map(own_line) {
        return Err(Fault::at(
            line,
            "a scene cannot declare bindings or overrides",
        ));
    }
    if module.entry_points.len() > program.targets.len() {
        return Err(Fault::at(
            1,
            "a scene has no entry points: it only defines fn scene",
        ));
    }
    Ok(Program {
        code: Code::Wgsl(with_clamped_tanh(source, &module, &info)),
        ..program
    })
}
