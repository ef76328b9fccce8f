// What the WGSL that is made of an ISF or Shadertoy shader starts with. Pictures have their bottom
// row first, so gl_FragCoord counts from the bottom left as it does in OpenGL.

struct TonescopeHost {
    // The target's width and height, the time and the step.
    size: vec4f,
    date: vec4f,
    // The pass, the frame, and 1 if there is noise among the images.
    counts: vec4f,
    controls: array<vec4f, 128>,
    // As music_inputs.rs lists them.
    music: array<vec4f, 4>,
}

@group(0) @binding(0) var<uniform> host: TonescopeHost;
@group(0) @binding(1) var image_sampler: sampler;
var<private> fragment_position: vec2f;
var<private> fragment_place: vec2f;

// host.glsl declares those whose names start with tonescope_host.
fn tonescope_host_size() -> vec4f { return host.size; }
fn tonescope_host_date() -> vec4f { return host.date; }
fn tonescope_host_counts() -> vec4f { return host.counts; }
fn tonescope_host_control(index: i32) -> vec4f { return host.controls[index]; }
fn tonescope_host_music(index: i32) -> vec4f { return host.music[index]; }
fn tonescope_host_position() -> vec2f { return fragment_position; }
fn tonescope_host_place() -> vec2f { return fragment_place; }

fn tonescope_host_image_size(image: texture_2d<f32>) -> vec2i {
    return vec2i(textureDimensions(image));
}

fn tonescope_host_texel(image: texture_2d<f32>, texel: vec2i) -> vec4f {
    return textureLoad(image, texel, 0);
}

fn tonescope_host_sample(image: texture_2d<f32>, place: vec2f) -> vec4f {
    return textureSampleLevel(image, image_sampler, place, 0.0);
}

@fragment
fn main(@builtin(position) position: vec4f, @location(0) place: vec2f) -> @location(0) vec4f {
    fragment_position = position.xy;
    fragment_place = place;
    let colour = translated_main();
    // NaN and infinity would stay in a feedback buffer for ever. They are found by their bits,
    // since a compiler may assume that neither exists.
    let is_broken = (bitcast<vec4u>(colour) & vec4u(0x7f800000)) == vec4u(0x7f800000);
    return select(colour, vec4f(), is_broken);
}
