// Runs a scene's functions over their targets, which have their bottom row first.

// In a window, the compositor shows nothing darker than the window's own background.
const BACKGROUND = vec3f(0.0);

struct TonescopeHost {
    size: vec4f,
    date: vec4f,
    counts: vec4f,
    controls: array<vec4f, 128>,
}

@group(0) @binding(0) var<uniform> tonescope_host: TonescopeHost;
@group(0) @binding(1) var tonescope_sampler: sampler;

// From a place in 0..1 to a scene's `point`.
fn tonescope_point(place: vec2f) -> vec2f {
    return (2.0 * place - 1.0) * sound.resolution / sound.resolution.y;
}

// For a picture that covers the screen. Past its edge, the edge goes on.
fn tonescope_screen(image: texture_2d<f32>, point: vec2f) -> vec4f {
    let place = 0.5 + 0.5 * point * sound.resolution.y / sound.resolution;
    return textureSampleLevel(image, tonescope_sampler, place, 0.0);
}

// For a picture whose longer side runs from -1 to 1. It is clear past its edge, and its colour is
// multiplied by its opacity.
fn tonescope_fitted(image: texture_2d<f32>, point: vec2f) -> vec4f {
    let size = vec2f(textureDimensions(image));
    let place = 0.5 + 0.5 * point * max(size.x, size.y) / size;
    let inside = saturate((0.5 - abs(place - 0.5)) * size + 0.5);
    let texel = textureSampleLevel(image, tonescope_sampler, place, 0.0);
    return vec4f(texel.rgb, 1.0) * texel.a * inside.x * inside.y;
}

// The same value from 0 to 1 all over each unit square. It repeats after 360, so that a pattern
// which moves with a clock passes the clock's wrap unseen.
fn tonescope_random(point: vec2f) -> f32 {
    let cell = floor(point) - 360.0 * floor((floor(point) + 0.5) / 360.0);
    var bits = vec2u(cell) * vec2u(1597334677u, 3812015801u);
    bits.x = (bits.x ^ bits.y ^ 2798796415u) * 1597334677u;
    bits.x = (bits.x ^ (bits.x >> 15u)) * 2246822519u;
    return f32(bits.x >> 16u) / 65535.0;
}

fn tonescope_scaled_spectrum(x: f32) -> f32 {
    let position = clamp(32.0 * x - 0.5, 0.0, 30.999);
    let band = u32(position);
    let low = sound.scaled_bands[band / 4u][band % 4u];
    return mix(low, sound.scaled_bands[(band + 1u) / 4u][(band + 1u) % 4u], fract(position));
}

fn tonescope_noise(point: vec2f) -> f32 {
    let within = fract(point);
    let eased = within * within * within * (within * (6.0 * within - 15.0) + 10.0);
    let corner = floor(point);
    let low = mix(tonescope_random(corner), tonescope_random(corner + vec2f(1.0, 0.0)), eased.x);
    let high =
        mix(tonescope_random(corner + vec2f(0.0, 1.0)), tonescope_random(corner + 1.0), eased.x);
    return mix(low, high, eased.y);
}

fn tonescope_rotate(point: vec2f, turns: f32) -> vec2f {
    let along = vec2f(cos(TAU * turns), sin(TAU * turns));
    return point.x * along + point.y * vec2f(-along.y, along.x);
}

// NaN and infinity would stay in a feedback buffer for ever. They are found by their bits, since a
// compiler may assume that neither exists. Half floats end at 65504.
fn tonescope_finite(value: vec4f) -> vec4f {
    let is_broken = (bitcast<vec4u>(value) & vec4u(0x7f800000u)) == vec4u(0x7f800000u);
    return clamp(select(value, vec4f(0.0), is_broken), vec4f(-6e4), vec4f(6e4));
}

// Rounding to the nearest half float would undo a small change in every frame, and a long trail
// would never fade. So a value that is read again is dithered to one, and is right on average.
fn tonescope_kept(value: vec4f, place: vec2f) -> vec4f {
    let texel = vec2u(place * tonescope_host.size.xy);
    let turn = u32(tonescope_host.counts.y) * 16u + u32(tonescope_host.counts.x);
    var bits = (texel.x * 1597334677u) ^ (texel.y * 3812015801u) ^ (turn * 2798796415u);
    bits = (bits ^ (bits >> 15u)) * 2246822519u;
    bits = (bits ^ (bits >> 13u)) * 3266489917u;
    // A half float lacks the last 13 bits.
    let dithered = bitcast<vec4u>(tonescope_finite(value)) + (bits >> 19u);
    return bitcast<vec4f>(dithered & vec4u(0xffffe000u));
}

@fragment
fn fragment(@location(0) place: vec2f) -> @location(0) vec4f {
    tonescope_set_controls();
    let colour = vec4f(scene(tonescope_point(place)), 1.0);
    if TONESCOPE_KEEPS_PICTURE {
        return tonescope_kept(colour, place);
    }
    return tonescope_finite(colour);
}
