//! A Shadertoy image shader: one pass, with the sound in `iChannel0` and noise in the other channels.

use crate::{
    Control, Depth, Fault, Image, Kind, Pass, Program, RenderTarget, glsl::Shader, words::has_words,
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
vec3 iChannelResolution[4] = vec3[4](vec3(512.0, 2.0, 1.0), vec3(256.0, 256.0, 1.0), vec3(256.0, 256.0, 1.0), vec3(256.0, 256.0, 1.0));
vec4 iMouse = vec4(tonescope_control(0).xy, 0.0, 0.0);
#define GL_ES 1
#define __VERSION__ 300
#define HW_PERFORMANCE 0
";
const BODY: &str = "vec4 tonescope_colour; vec2 tonescope_pixel = gl_FragCoord.xy;
    mainImage(tonescope_colour, tonescope_pixel); gl_FragColor = tonescope_opaque(tonescope_colour);";

pub fn is_shadertoy(text: &str) -> bool {
    has_words(text, &["void", "mainImage"]) || has_words(text, &["define", "mainImage"])
}

pub fn compile(text: &str) -> Result<Program, Fault> {
    let mut shader = Shader::new(DECLARATIONS);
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
        images: vec![
            Image::SpectrumAndWave,
            Image::Noise,
            Image::Noise,
            Image::Noise,
        ],
        controls: Vec::from_iter(mouse),
    })
}
