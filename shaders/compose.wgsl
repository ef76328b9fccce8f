// Moves pictures between the screen and a scene's targets. Those have their bottom row first, and
// hold colours as designed, where the screen holds linear light.

struct Compose {
    // The darkest colour that is shown, and 0 where the picture is transparent.
    background: vec4f,
    opacity: f32,
    beat_lift: f32,
    // 1 if the picture says how opaque it is.
    has_alpha: f32,
    hue_turns: f32,
}

@group(0) @binding(0) var<uniform> compose: Compose;
@group(0) @binding(1) var smooth_sampler: sampler;
@group(0) @binding(2) var picture: texture_2d<f32>;

struct Corner {
    @builtin(position) pixel: vec4f,
    // 0 at the start of the target's first row, and 1 at the end of its last.
    @location(0) place: vec2f,
}

// One triangle that covers the target.
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Corner {
    let place = 2.0 * vec2f(f32(index & 1u), f32(index >> 1u));
    return Corner(vec4f(2.0 * place.x - 1.0, 1.0 - 2.0 * place.y, 0.0, 1.0), place);
}

fn upside_down(place: vec2f) -> vec4f {
    return textureSampleLevel(picture, smooth_sampler, vec2f(place.x, 1.0 - place.y), 0.0);
}

fn to_light(colour: vec3f) -> vec3f {
    let curved = pow((colour + 0.055) / 1.055, vec3f(2.4));
    return select(curved, colour / 12.92, colour < vec3f(0.04045));
}

fn to_colour(light: vec3f) -> vec3f {
    let curved = 1.055 * pow(light, vec3f(1.0 / 2.4)) - 0.055;
    return select(curved, 12.92 * light, light < vec3f(0.0031308));
}

// As finish_pixel does for the views.
@fragment
fn show(corner: Corner) -> @location(0) vec4f {
    let texel = upside_down(corner.place);
    let colour = texel.rgb * saturate(texel.a) * compose.beat_lift;
    let darkest = compose.background.rgb;
    let lit = darkest + max(colour - darkest, vec3f(0.0)) * compose.opacity;
    let grain = fract(52.982918 * fract(dot(corner.pixel.xy, vec2f(0.06711056, 0.00583715)))) - 0.5;
    let shown = saturate(lit + grain * min(lit, vec3f(1.0 / 255.0)));
    let alpha = compose.has_alpha * saturate(texel.a) * compose.opacity;
    return vec4f(to_light(shown), max(alpha, compose.background.a));
}

// The other way, for a filter.
@fragment
fn grab(corner: Corner) -> @location(0) vec4f {
    return vec4f(to_colour(upside_down(corner.place).rgb), 1.0);
}

// No pass can read the screen while it draws on it.
@fragment
fn copy(corner: Corner) -> @location(0) vec4f {
    return textureLoad(picture, vec2i(corner.pixel.xy), 0);
}

// About the axis of the greys.
@fragment
fn rotate_hue(corner: Corner) -> @location(0) vec4f {
    let texel = textureLoad(picture, vec2i(corner.pixel.xy), 0);
    let colour = to_colour(texel.rgb) - compose.background.rgb;
    let axis = vec3f(inverseSqrt(3.0));
    let angle = 6.2831853 * compose.hue_turns;
    let turned = mix(axis * dot(axis, colour), colour, cos(angle))
        + cross(axis, colour) * sin(angle);
    return vec4f(to_light(saturate(max(turned, vec3f(0.0)) + compose.background.rgb)), texel.a);
}

// The least alpha that the colour is premultiplied by, so that over black it looks as it did.
@fragment
fn alpha_from_brightness(corner: Corner) -> @location(0) vec4f {
    let texel = textureLoad(picture, vec2i(corner.pixel.xy), 0);
    let colour = to_colour(texel.rgb);
    return vec4f(texel.rgb, max(max(colour.r, colour.g), max(colour.b, texel.a)));
}

// One row for lights. A column's bright parts count for more, or thin lines would light nothing.
@fragment
fn column_colours(corner: Corner) -> @location(0) vec4f {
    var sum = vec4f(0.0, 0.0, 0.0, 1e-3);
    for (var row = 0.5; row < 64.0; row += 1.0) {
        let place = vec2f(corner.place.x + (fract(0.618 * row) - 0.5) / 64.0, row / 64.0);
        let light = textureSampleLevel(picture, smooth_sampler, place, 0.0).rgb;
        sum += vec4f(light, 1.0) * max(light.r, max(light.g, light.b));
    }
    return vec4f(sum.rgb / sum.a, 1.0);
}
