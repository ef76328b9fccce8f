// Moves pictures between the screen and a scene's targets. Those have their bottom row first, and
// hold colours as designed, where the screen holds linear light.

const BACKGROUND = vec3f(7.0, 9.0, 14.0) / 255.0;

// The opacity and the beat's lift.
@group(0) @binding(0) var<uniform> strength: vec4f;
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

// As finish_pixel does for the views.
@fragment
fn show(corner: Corner) -> @location(0) vec4f {
    let texel = upside_down(corner.place);
    let colour = texel.rgb * saturate(texel.a) * strength.y;
    let lit = max(colour - BACKGROUND, vec3f(0.0)) * strength.x;
    let grain = fract(52.982918 * fract(dot(corner.pixel.xy, vec2f(0.06711056, 0.00583715)))) - 0.5;
    let shown = saturate(BACKGROUND + lit + grain / 255.0);
    let curved = pow((shown + 0.055) / 1.055, vec3f(2.4));
    return vec4f(select(curved, shown / 12.92, shown < vec3f(0.04045)), 1.0);
}

// The other way, for a filter.
@fragment
fn grab(corner: Corner) -> @location(0) vec4f {
    let light = upside_down(corner.place).rgb;
    let curved = 1.055 * pow(light, vec3f(1.0 / 2.4)) - 0.055;
    return vec4f(select(curved, 12.92 * light, light < vec3f(0.0031308)), 1.0);
}
