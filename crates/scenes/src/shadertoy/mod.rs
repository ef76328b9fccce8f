//! A Shadertoy shader: its buffers and then its image, each compiled after the common code.

mod export;
mod tab;
mod text;

pub use export::is_export;
use tab::{Channel, Tab, TabKind};

use crate::{
    Code, Control, Depth, Fault, Image, Kind, Pass, Program, RenderTarget,
    glsl::Shader,
    music_inputs,
    words::{has_words, words},
};

const DECLARATIONS: &str = "
vec3 iResolution = vec3(tonescope_size.xy, 1.0);
float iTime = tonescope_size.z;
float iGlobalTime = tonescope_size.z;
float iTimeDelta = tonescope_size.w;
float iFrameRate = 1.0 / max(tonescope_size.w, 0.001);
int iFrame = int(tonescope_counts.y);
vec4 iDate = tonescope_date - vec4(0.0, 1.0, 0.0, 0.0);
float iSampleRate = 44100.0;
float iChannelTime[4] = float[4](iTime, iTime, iTime, iTime);
// Shadertoy's sign of a button that is down, which many shaders wait for.
vec4 iMouse = vec4(tonescope_control(0).xy, vec2(tonescope_control(0).xy != vec2(0.0)));
#define GL_ES 1
#define __VERSION__ 300
#define HW_PERFORMANCE 0
";
const BUFFER_BODY: &str = "vec4 tonescope_colour; vec2 tonescope_pixel = gl_FragCoord.xy;
    mainImage(tonescope_colour, tonescope_pixel); gl_FragColor = tonescope_colour;";
const IMAGE_ENDING: &str = "gl_FragColor = tonescope_opaque(gl_FragColor);";
const USUAL_SHIFT_ROWS: u8 = 17;

pub fn is_shadertoy(text: &str) -> bool {
    has_words(text, &["void", "mainImage"]) || has_words(text, &["define", "mainImage"])
}

/// The rows by which the shader's 3D noise steps from one slice to the next, if it has the usual one.
fn noise_shift(text: &str) -> Option<u8> {
    let words = words(text).map(|(_, word)| word);
    let numbers = Vec::from_iter(words.filter(|word| *word != "0"));
    numbers.windows(3).find_map(|run| match run {
        ["vec2" | "ivec2", "37", rows @ ("17" | "239")] => rows.parse().ok(),
        _ => None,
    })
}

pub fn compile(text: &str) -> Result<Program, Fault> {
    build(
        text::tabs(text, noise_shift(text).is_some())?,
        |_, fault| fault,
    )
}

/// An export is one long line, so a fault is placed by its tab.
pub fn compile_export(json: &str) -> Result<Program, Fault> {
    build(export::tabs(json)?, |kind, fault| {
        Fault::at(1, format!("{kind}, line {}: {}", fault.line, fault.cause))
    })
}

/// What the tabs read, each listed once.
struct Images {
    list: Vec<Image>,
    /// The kind of each pass, and so of each target.
    passes: Vec<TabKind>,
    shift_rows: u8,
}

impl Images {
    fn place_of(&mut self, channel: Channel) -> usize {
        let image = match channel {
            Channel::Sound => Image::SpectrumAndWave,
            Channel::Noise => Image::Noise(self.shift_rows),
            Channel::Logo => Image::Logo,
            Channel::Black => Image::Black,
            Channel::Buffer(letter) => {
                let target = self
                    .passes
                    .iter()
                    .position(|&kind| kind == TabKind::Buffer(letter));
                target.map_or(Image::Black, Image::Target)
            }
        };
        self.list
            .iter()
            .position(|known| *known == image)
            .unwrap_or_else(|| {
                self.list.push(image);
                self.list.len() - 1
            })
    }
}

fn compile_tab(tab: &Tab, common: &str, images: &mut Images) -> Result<naga::Module, Fault> {
    let size = |(index, channel): (usize, &Channel)| match channel {
        // A buffer has no size until it has been drawn.
        Channel::Buffer(_) => "iResolution".into(),
        _ => format!("vec3(IMG_SIZE(iChannel{index}), 1.0)"),
    };
    let sizes = Vec::from_iter(tab.channels.iter().enumerate().map(size)).join(", ");
    let mut shader = Shader::new(&format!(
        "{DECLARATIONS}vec3 iChannelResolution[4] = vec3[4]({sizes});\n"
    ));
    for (index, &channel) in tab.channels.iter().enumerate() {
        shader.add_image(&format!("iChannel{index}"), images.place_of(channel));
    }
    music_inputs::declare(&mut shader, &[common, &tab.code].join("\n"), str::to_owned);
    let ending = if tab.kind == TabKind::Image {
        IMAGE_ENDING
    } else {
        ""
    };
    shader.compile(&[common, &tab.code], None, &[BUFFER_BODY, ending].join(" "))
}

/// Whether the common code has this fault without the tab's own.
fn is_in_common(fault: &Fault, tab: &Tab, common: &str, images: &mut Images) -> bool {
    let empty = Tab {
        code: "void mainImage(out vec4 colour, vec2 pixel) {}".into(),
        ..*tab
    };
    compile_tab(&empty, common, images).err().as_ref() == Some(fault)
}

fn build(mut tabs: Vec<Tab>, place: fn(TabKind, Fault) -> Fault) -> Result<Program, Fault> {
    tabs.sort_by_key(|tab| tab.kind);
    if let Some(pair) = tabs.windows(2).find(|pair| pair[0].kind == pair[1].kind) {
        return Err(Fault::at(
            1,
            format!("it has two tabs called {}", pair[0].kind),
        ));
    }
    if tabs.last().is_none_or(|tab| tab.kind != TabKind::Image) {
        return Err(Fault::at(1, "it has no Image tab"));
    }
    let all_code = Vec::from_iter(tabs.iter().map(|tab| tab.code.as_str())).join("\n");
    let common = tabs
        .extract_if(.., |tab| tab.kind == TabKind::Common)
        .last();
    let common = common.map(|tab| tab.code).unwrap_or_default();
    let mut images = Images {
        list: Vec::new(),
        passes: tabs.iter().map(|tab| tab.kind).collect(),
        shift_rows: noise_shift(&all_code).unwrap_or(USUAL_SHIFT_ROWS),
    };
    let mut modules = Vec::new();
    for tab in &tabs {
        modules.push(compile_tab(tab, &common, &mut images).map_err(
            |fault| match is_in_common(&fault, tab, &common, &mut images) {
                true => place(TabKind::Common, fault),
                false => place(tab.kind, fault),
            },
        )?);
    }
    let pass = |(target, tab): (usize, &Tab)| Pass {
        entry: "main".into(),
        target,
        sampling: tab.sampling,
    };
    let target = |tab: &Tab| match tab.kind {
        TabKind::Image => RenderTarget::whole(Depth::Half),
        _ => RenderTarget {
            persistent: true,
            ..RenderTarget::whole(Depth::Float)
        },
    };
    let mouse = has_words(&all_code, &["iMouse"])
        .then(|| Control::new("mouse", Kind::Point(None), [0.0; 4]));
    Ok(Program {
        code: Code::Modules(modules),
        passes: tabs.iter().enumerate().map(pass).collect(),
        targets: tabs.iter().map(target).collect(),
        images: images.list,
        controls: Vec::from_iter(mouse),
    })
}
