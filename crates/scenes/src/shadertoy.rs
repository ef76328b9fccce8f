//! A Shadertoy image shader: one pass, with the sound or noise in each channel.

use crate::{
    Control, Depth, Fault, Image, Kind, Pass, Program, RenderTarget,
    glsl::Shader,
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
const BODY: &str = "vec4 tonescope_colour; vec2 tonescope_pixel = gl_FragCoord.xy;
    mainImage(tonescope_colour, tonescope_pixel); gl_FragColor = tonescope_opaque(tonescope_colour);";
const USUAL_SHIFT_ROWS: u8 = 17;
const CHANNEL_FORM: &str = "write //@channel, a number from 0 to 3, and then sound or noise";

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

/// As `//@channel 0 noise` lines say. Otherwise the first is the sound, unless it has to be the noise.
fn channels(text: &str) -> Result<Vec<Image>, Fault> {
    let shift = noise_shift(text);
    let noise = Image::Noise(shift.unwrap_or(USUAL_SHIFT_ROWS));
    let mut images = vec![noise.clone(); 4];
    let has_others = (1..4).any(|channel| has_words(text, &[&format!("iChannel{channel}")]));
    if shift.is_none() || has_others {
        images[0] = Image::SpectrumAndWave;
    }
    for (line, number) in text.lines().zip(1..) {
        let words = Vec::from_iter(line.split_whitespace());
        let ["//@channel", rest @ ..] = &words[..] else {
            continue;
        };
        let channel = rest.first().and_then(|word| word.parse::<usize>().ok());
        match (channel, rest) {
            (Some(channel @ 0..4), [_, "sound"]) => images[channel] = Image::SpectrumAndWave,
            (Some(channel @ 0..4), [_, "noise"]) => images[channel] = noise.clone(),
            _ => return Err(Fault::at(number, CHANNEL_FORM)),
        }
    }
    Ok(images)
}

pub fn compile(text: &str) -> Result<Program, Fault> {
    let images = channels(text)?;
    let size = |image: &Image| match image {
        Image::Noise(_) => "vec3(256.0, 256.0, 1.0)",
        _ => "vec3(512.0, 2.0, 1.0)",
    };
    let sizes = Vec::from_iter(images.iter().map(size)).join(", ");
    let declarations = format!("{DECLARATIONS}vec3 iChannelResolution[4] = vec3[4]({sizes});\n");
    let mut shader = Shader::new(&declarations);
    (0..4).for_each(|channel| shader.add_image(&format!("iChannel{channel}")));
    let mouse =
        has_words(text, &["iMouse"]).then(|| Control::new("mouse", Kind::Point(None), [0.0; 4]));
    Ok(Program {
        code: shader.compile(text, None, BODY)?,
        passes: vec![Pass {
            entry: "main".into(),
            target: 0,
        }],
        targets: vec![RenderTarget::whole(Depth::Half)],
        images,
        controls: Vec::from_iter(mouse),
    })
}
