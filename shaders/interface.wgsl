// What every view and scene can read. docs/scenes.md describes it for scene authors.

const TAU = 6.2831853;

struct Sound {
    resolution: vec2f,
    // Seconds. Like the clocks, it wraps at 3600.
    time: f32,
    bpm: f32,
    // Bass, mids, treble and all three, in each of these.
    level: vec4f,
    hit: vec4f,
    clock: vec4f,
    beat_phase: f32,
    beat_count: f32,
    pitch_hz: f32,
    pitch_confidence: f32,
    // With no bars known, every four beats count as one.
    bar_phase: f32,
    bar_beat: f32,
    beats_per_bar: f32,
    bar_count: f32,
    // Seconds since the last frame.
    step: f32,
    // 1 on each beat, and then falling.
    pulse: f32,
    // A clock that counts beats, and does most of each one's way just after it.
    surge: f32,
    kick: f32,
    snare: f32,
    hat: f32,
    breakdown: f32,
    build: f32,
    drop: f32,
    // Each within its own recent range: the same four as in level, and then 32 bands.
    scaled: vec4f,
    scaled_bands: array<vec4f, 8>,
}

// For views, and not for scenes.
struct Drawing {
    camera: mat4x4f,
    palette: array<vec4f, 5>,
    // Left, top, width and height, in pixels.
    area: vec4f,
    // Their meaning is up to each view.
    options: vec4f,
    more_options: vec4f,
    // The start and span of the frequencies in sight, then of the levels, all in 0..1.
    zoom: vec4f,
    // The darkest colour that is shown, and 0 where the picture is transparent.
    background: vec4f,
    pixels_per_point: f32,
    bands: f32,
    glow: f32,
    opacity: f32,
    brightness: f32,
    peaks: f32,
    // 0 for mixed channels, 1 for mirrored sides and 2 for overlaid ones.
    sides: f32,
}

@group(2) @binding(0) var<uniform> sound: Sound;
@group(2) @binding(1) var<uniform> drawing: Drawing;
// One row: each band's height and peak, then the long waveform and the triggered one.
@group(2) @binding(2) var live_texture: texture_2d<f32>;
@group(2) @binding(3) var smooth_sampler: sampler;
// Rings of rows, one a moment.
@group(2) @binding(4) var history_texture: texture_2d<f32>;
@group(2) @binding(5) var columns_texture: texture_2d<f32>;
@group(2) @binding(6) var colour_maps_texture: texture_2d<f32>;

const LIVE_WIDTH = 1024.0;

// The height and peak of one band.
fn band_at(index: f32) -> vec2f {
    return textureLoad(live_texture, vec2i(i32(clamp(index, 0.0, drawing.bands - 1.0)), 0), 0).rg;
}

// Both of those on a spline through the bands, for x in 0..1.
fn band_spline(x: f32) -> vec2f {
    let position = x * drawing.bands - 0.5;
    let index = floor(position);
    let t = position - index;
    let a = band_at(index - 1.0);
    let b = band_at(index);
    let c = band_at(index + 1.0);
    let d = band_at(index + 2.0);
    let bend = 2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a);
    return saturate(b + 0.5 * t * (c - a + t * bend));
}

// The spectrum's height, from bass at 0 to treble at 1.
fn spectrum(x: f32) -> f32 {
    let across = (0.5 + clamp(x * drawing.bands - 0.5, 0.0, drawing.bands - 1.0)) / LIVE_WIDTH;
    return textureSampleLevel(live_texture, smooth_sampler, vec2f(across, 0.5), 0.0).r;
}

// The triggered waveform in -1..1, for x in 0..1.
fn waveform(x: f32) -> f32 {
    let across = (0.5 + saturate(x) * (LIVE_WIDTH - 1.0)) / LIVE_WIDTH;
    return textureSampleLevel(live_texture, smooth_sampler, vec2f(across, 0.5), 0.0).a;
}

// The chosen palette, for x in 0..1.
fn palette(x: f32) -> vec3f {
    let position = saturate(x) * 3.9999;
    let index = u32(position);
    return mix(drawing.palette[index].rgb, drawing.palette[index + 1u].rgb, fract(position));
}

// Turns a colour as designed into what is written to the screen. The dither keeps gradients from
// banding.
fn finish_pixel(colour: vec3f, pixel: vec2f) -> vec4f {
    let lit = max(colour * drawing.brightness - BACKGROUND, vec3f(0.0)) * drawing.opacity;
    let grain = fract(52.982918 * fract(dot(pixel, vec2f(0.06711056, 0.00583715)))) - 0.5;
    let darkest = drawing.background.rgb;
    let lifted = darkest + lit * (1.0 - darkest) / (1.0 - BACKGROUND);
    // Black stays black.
    let shown = saturate(lifted + grain * min(lifted, vec3f(1.0 / 255.0)));
    let linear = select(
        pow((shown + 0.055) / 1.055, vec3f(2.4)),
        shown / 12.92,
        shown < vec3f(0.04045),
    );
    return vec4f(linear, drawing.background.a);
}

fn pixel_to_clip(pixel: vec2f) -> vec4f {
    let unit = pixel / sound.resolution;
    return vec4f(2.0 * unit.x - 1.0, 1.0 - 2.0 * unit.y, 0.0, 1.0);
}
