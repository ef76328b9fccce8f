//! The Interactive Shader Format, versions 1 and 2: GLSL that opens with a JSON comment.

use serde_json::Value;

use crate::{
    Code, Control, Depth, Extent, Fault, Image, Kind, Pass, Program, RenderTarget, Sampling,
    control::is_name, glsl::Shader, music_inputs, words::has_words,
};

const DECLARATIONS: &str = "
vec2 RENDERSIZE = tonescope_size.xy;
float TIME = tonescope_size.z;
float TIMEDELTA = tonescope_size.w;
vec4 DATE = tonescope_date;
int PASSINDEX = int(tonescope_counts.x);
int FRAMEINDEX = int(tonescope_counts.y);
#define __VERSION__ 120
#define isf_FragNormCoord tonescope_place
#define vv_FragNormCoord isf_FragNormCoord
#define isf_FragCoord (isf_FragNormCoord * RENDERSIZE)
#define vv_vertShaderInit isf_vertShaderInit
void isf_vertShaderInit() { gl_Position.xy = 2.0 * tonescope_place - 1.0; }
";
const BODY: &str = "tonescope_vertex(); main(); gl_FragColor += gl_FragData[0];";
/// A filter's picture, and a transition's first.
const INPUT_IMAGES: [&str; 2] = ["inputImage", "startImage"];
const SOUND_TEXELS: f64 = 512.0;
const MAX_SOUND_TEXELS: f64 = 4096.0;
/// A `long` with a wider range and no list of values is not offered whole.
const MAX_OPTIONS: usize = 256;

/// The JSON, and the line that it starts on. Only comments may come before it.
fn header(text: &str) -> Option<(&str, usize)> {
    let mut rest = text;
    loop {
        rest = rest.trim_start();
        if rest.starts_with("//") {
            rest = rest.split_once('\n')?.1;
            continue;
        }
        let opened = rest.strip_prefix("/*")?;
        let (comment, after) = opened.split_once("*/").unwrap_or((opened, ""));
        if comment.trim_start().starts_with('{') {
            return Some((
                comment,
                1 + text[..text.len() - rest.len()].matches('\n').count(),
            ));
        }
        rest = after;
    }
}

pub fn is_isf(text: &str) -> bool {
    header(text).is_some() && !has_words(text, &["fn", "scene"])
}

/// Editors write numbers as numbers, as text, or as true and false.
fn number(value: &Value) -> Option<f64> {
    match value {
        Value::Bool(on) => Some(f64::from(*on)),
        Value::String(text) if text == "true" => Some(1.0),
        Value::String(text) => text.trim().parse().ok(),
        other => other.as_f64(),
    }
    .filter(|value: &f64| value.abs() < 1e30)
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn name_in(entry: &Value, key: &str) -> Result<String, String> {
    match entry[key].as_str() {
        Some(name) if is_name(name) => Ok(name.into()),
        _ => Err(format!(
            "{key} must be the name of a variable, not {}",
            entry[key]
        )),
    }
}

fn options(input: &Value) -> Vec<(i32, String)> {
    let mut values: Vec<i32> = list(&input["VALUES"])
        .iter()
        .filter_map(number)
        .map(|value| value as i32)
        .collect();
    if values.is_empty() {
        let default = number(&input["DEFAULT"]).unwrap_or(0.0);
        let [low, high] = ["MIN", "MAX"].map(|key| number(&input[key]).unwrap_or(default) as i32);
        values.extend((low..=high.max(low)).take(MAX_OPTIONS));
    }
    let labelled = |(index, value): (usize, i32)| {
        let label = input["LABELS"][index].as_str();
        (value, label.map_or(value.to_string(), String::from))
    };
    values
        .into_iter()
        .take(MAX_OPTIONS)
        .enumerate()
        .map(labelled)
        .collect()
}

/// The control, and how GLSL gets it from its uniform, which is `#`.
fn control(name: &str, input: &Value) -> Result<(Control, &'static str, &'static str), String> {
    let scalar = |key: &str| number(&input[key]).map(|value| value as f32);
    let part = |key: &str, index: usize| number(&input[key][index]).map(|value| value as f32);
    let pair = |key: &str| Some([part(key, 0)?, part(key, 1)?]);
    let mut default = [scalar("DEFAULT").unwrap_or(0.0), 0.0, 0.0, 0.0];
    let (kind, glsl_type, value) = match input["TYPE"].as_str() {
        Some("float") => {
            let low = scalar("MIN").unwrap_or(default[0].min(0.0));
            let high = scalar("MAX").unwrap_or((2.0 * default[0]).max(low + 1.0));
            default[0] = scalar("DEFAULT").unwrap_or(low.midpoint(high));
            (Kind::Number(low, high), "float", "#.x")
        }
        Some("bool") => (Kind::Switch, "bool", "#.x != 0.0"),
        Some("event") => {
            default[0] = 0.0;
            (Kind::Event, "bool", "#.x != 0.0")
        }
        Some("long") => {
            let options = options(input);
            default[0] = scalar("DEFAULT").unwrap_or(options[0].0 as f32);
            (Kind::Choice(options), "int", "int(#.x)")
        }
        Some("color") => {
            default = [0, 1, 2, 3].map(|index| part("DEFAULT", index).unwrap_or(1.0));
            (Kind::Colour, "vec4", "#")
        }
        Some("point2D") => {
            let [x, y] = pair("DEFAULT").unwrap_or_default();
            default = [x, y, 0.0, 0.0];
            // With no range it is in pixels, unless its default is plainly a share of the picture.
            let is_share = x.max(y) > 0.0 && x.max(y) <= 1.0;
            let high = pair("MAX").or(is_share.then_some([1.0; 2]));
            (
                Kind::Point(high.map(|high| [pair("MIN").unwrap_or_default(), high])),
                "vec2",
                "#.xy",
            )
        }
        _ => {
            return Err(format!(
                "{name} has the TYPE {}, which ISF does not have",
                input["TYPE"]
            ));
        }
    };
    let mut control = Control::new(name, kind, default);
    if let Some(label) = input["LABEL"]
        .as_str()
        .filter(|label| !label.trim().is_empty())
    {
        control.label = label.into();
    }
    Ok((control, glsl_type, value))
}

struct IsfBuilder<'a> {
    shader: Shader,
    program: Program,
    /// All the shader's own text.
    text: &'a str,
    target_names: Vec<String>,
}

impl IsfBuilder<'_> {
    fn add_image(&mut self, name: &str, image: Image) {
        self.shader.add_image(name, self.program.images.len());
        self.program.images.push(image);
        // Hosts have always declared these beside an image, and some shaders count on it.
        let size = format!("IMG_SIZE({name})");
        for (kind, ending, value) in [
            ("vec2", "imgSize", size.clone()),
            ("vec4", "imgRect", format!("vec4(0.0, 0.0, {size})")),
            ("bool", "flip", "false".into()),
        ] {
            let companion = format!("_{name}_{ending}");
            if self.text.contains(&companion) {
                self.shader.add_variable(kind, &companion, &value);
            }
        }
    }

    fn add_input(&mut self, input: &Value) -> Result<(), String> {
        let name = name_in(input, "NAME")?;
        let texels = number(&input["MAX"])
            .unwrap_or(SOUND_TEXELS)
            .clamp(1.0, MAX_SOUND_TEXELS) as u32;
        match input["TYPE"].as_str() {
            Some("image") if INPUT_IMAGES.contains(&name.as_str()) => {
                self.add_image(&name, Image::Input)
            }
            Some("image") => self.add_image(&name, Image::Logo),
            Some("audio") => self.add_image(&name, Image::Wave(texels)),
            Some("audioFFT") => self.add_image(&name, Image::Spectrum(texels)),
            _ => {
                let (control, glsl_type, value) = control(&name, input)?;
                let uniform = format!("tonescope_control({})", self.program.controls.len());
                self.shader
                    .add_variable(glsl_type, &name, &value.replace('#', &uniform));
                self.program.controls.push(control);
            }
        }
        Ok(())
    }

    /// The place of the target called `name`, which `entry` may say more about.
    fn target(&mut self, name: &str, entry: &Value) -> usize {
        let known = self.target_names.iter().position(|known| known == name);
        let place = known.unwrap_or(self.target_names.len());
        if known.is_none() {
            self.target_names.push(name.into());
            self.program
                .targets
                .push(RenderTarget::whole(if name.is_empty() {
                    Depth::Half
                } else {
                    Depth::Byte
                }));
            if !name.is_empty() {
                self.add_image(name, Image::Target(place));
            }
        }
        let target = &mut self.program.targets[place];
        let is_set = |key: &str| {
            [key, &key.to_lowercase()]
                .iter()
                .any(|key| number(&entry[key]) > Some(0.0))
        };
        target.persistent |= is_set("PERSISTENT");
        if is_set("FLOAT") {
            target.depth = Depth::Float;
        }
        for (extent, key) in target.size.iter_mut().zip(["WIDTH", "HEIGHT"]) {
            match &entry[key] {
                Value::String(sum) if !sum.trim().is_empty() => *extent = Extent(sum.clone()),
                Value::Number(size) => *extent = Extent(size.to_string()),
                _ => {}
            }
        }
        place
    }

    fn read(&mut self, header: &Value) -> Result<(), String> {
        list(&header["INPUTS"])
            .iter()
            .try_for_each(|input| self.add_input(input))?;
        // Version 1 has a list where version 2 has names for keys.
        let named = |key: &str| -> Vec<(Value, &Value)> {
            match &header[key] {
                Value::Object(entries) => entries
                    .iter()
                    .map(|(name, entry)| (name.as_str().into(), entry))
                    .collect(),
                other => list(other)
                    .iter()
                    .map(|entry| (entry.get("NAME").unwrap_or(entry).clone(), entry))
                    .collect(),
            }
        };
        let checked = |name: Value| name_in(&serde_json::json!({ "NAME": name }), "NAME");
        for (name, entry) in named("IMPORTED") {
            let path = entry["PATH"]
                .as_str()
                .ok_or("an IMPORTED picture needs one PATH")?;
            self.add_image(&checked(name)?, Image::File(path.into()));
        }
        for (name, entry) in named("PERSISTENT_BUFFERS") {
            let place = self.target(&checked(name)?, entry);
            self.program.targets[place].persistent = true;
        }
        let passes = Some(list(&header["PASSES"])).filter(|passes| !passes.is_empty());
        for pass in passes.unwrap_or(&[Value::Null]) {
            let name = match pass["TARGET"].as_str() {
                None | Some("") => String::new(),
                Some(_) => name_in(pass, "TARGET")?,
            };
            let target = self.target(&name, pass);
            let entry = "main".into();
            self.program.passes.push(Pass {
                entry,
                target,
                sampling: Sampling::default(),
            });
        }
        self.program.check_limits()
    }
}

pub fn compile(text: &str, vertex: Option<&str>) -> Result<Program, Fault> {
    let (json, first_line) = header(text).unwrap_or_default();
    let header: Value = serde_json::from_str(json).map_err(|error| {
        let message = error.to_string();
        let cause = message.split(" at line").next().unwrap_or_default();
        Fault::at(
            first_line + error.line().saturating_sub(1),
            format!("its ISF header is not JSON: {cause}"),
        )
    })?;
    let mut builder = IsfBuilder {
        shader: Shader::new(DECLARATIONS),
        program: Program {
            code: Code::Wgsl(String::new()),
            passes: Vec::new(),
            targets: Vec::new(),
            images: Vec::new(),
            controls: Vec::new(),
        },
        text: &[text, vertex.unwrap_or_default()].concat(),
        target_names: Vec::new(),
    };
    builder
        .read(&header)
        .map_err(|cause| Fault::at(first_line, cause))?;
    music_inputs::declare(&mut builder.shader, builder.text, music_inputs::isf_name);
    Ok(Program {
        code: Code::Module(Box::new(builder.shader.compile(&[text], vertex, BODY)?)),
        ..builder.program
    })
}
