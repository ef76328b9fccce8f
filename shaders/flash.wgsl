// Holds the final picture to three flashes a second, whatever drew it.
//
// A flash is a large area growing brighter and then darker, or turning to saturated red and back.
// The picture is followed in cells, each from its last turning point. Once it has risen three times
// in a little over a second, it is dimmed just enough that no further rise is large. Dimming keeps
// all its motion and needs no past frame. Every pair here is luminance, and then red.

const CELLS = vec2i(32, 18);
const TAPS = 8;
// WCAG 2.3.1 has a tenth of full luminance, or 20/320 of red less green and blue, where red is 0.8
// of the three. ITU-R BT.1702 has a quarter of the screen. These leave a margin.
const LARGE_CHANGE = vec2f(0.08, 0.05);
const SATURATED_SHARE = 0.75;
const LARGE_SHARE = 0.2;
const WINDOW_S = 1.2;
// The gain comes back by a factor of e in this time.
const RECOVERY_S = 0.5;
// While red is held back, this much grey takes what is left of it out of saturation.
const GREY_LIGHT = 0.012;
const BACKGROUND_LIGHT = vec3f(0.00212, 0.00273, 0.00439);

struct Limit {
    // Left, top, width and height of the picture, as shares of the screen.
    area: vec4f,
    step_s: f32,
    // The operator's, in linear light.
    brightness: f32,
    // 0 where the background is black.
    has_background: f32,
}

@group(0) @binding(0) var<uniform> limit: Limit;
@group(0) @binding(1) var smooth_sampler: sampler;
// The screen for `measure`, and after that each cell's pair.
@group(0) @binding(2) var source: texture_2d<f32>;
// Each cell's highest since the last large rise, or its lowest since the last large fall.
@group(0) @binding(3) var extremes: texture_2d<f32>;
// Four texels: the gain's negative logarithm, and how much longer red is held back; a pair that is
// 1 after a rise, and one that is 1 on the frame of a turn; and for each of the pair, how long each
// of the last three rises still counts, oldest first.
@group(0) @binding(4) var verdict: texture_2d<f32>;

fn verdict_at(texel: i32) -> vec4f {
    return textureLoad(verdict, vec2i(texel, 0), 0);
}

@fragment
fn measure(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    var sum = vec2f(0.0);
    for (var tap = 0; tap < TAPS * TAPS; tap++) {
        let within = (vec2f(vec2i(tap % TAPS, tap / TAPS)) + 0.5) / f32(TAPS);
        let place = limit.area.xy + limit.area.zw * (floor(pixel.xy) + within) / vec2f(CELLS);
        let light = textureSampleLevel(source, smooth_sampler, place, 0.0).rgb;
        let is_red = step(SATURATED_SHARE * (light.r + light.g + light.b), light.r);
        let red = is_red * (light.r - light.g - light.b);
        sum += vec2f(dot(light, vec3f(0.2126, 0.7152, 0.0722)), red);
    }
    return vec4f(limit.brightness * sum / f32(TAPS * TAPS), 0.0, 0.0);
}

// 1 if, at this gain, a large area has turned back by a large amount.
fn has_turned(gain: f32, has_risen: vec2f) -> vec2f {
    var turned = vec2f(0.0);
    for (var index = 0; index < CELLS.x * CELLS.y; index++) {
        let cell = vec2i(index % CELLS.x, index / CELLS.x);
        let rise = gain * textureLoad(source, cell, 0).rg - textureLoad(extremes, cell, 0).rg;
        turned += step(LARGE_CHANGE, rise * (1.0 - 2.0 * has_risen));
    }
    return step(vec2f(LARGE_SHARE * f32(CELLS.x * CELLS.y)), turned);
}

@fragment
fn judge(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let luminance_rises_s = max(verdict_at(2).xyz - limit.step_s, vec3f(0.0));
    let red_rises_s = max(verdict_at(3).xyz - limit.step_s, vec3f(0.0));
    var gain = exp(-max(verdict_at(0).x - limit.step_s / RECOVERY_S, 0.0));
    var red_held_s = max(verdict_at(0).y - limit.step_s, 0.0);
    let has_risen = verdict_at(1).xy;
    let may_not_rise = (1.0 - has_risen) * sign(vec2f(luminance_rises_s.x, red_rises_s.x));
    var turns = has_turned(gain, has_risen);
    if dot(turns, may_not_rise) > 0.0 {
        red_held_s = max(red_held_s, WINDOW_S * turns.y * may_not_rise.y);
        var safe = min(0.95 * LARGE_CHANGE.y, gain);
        for (var halving = 0; halving < 7; halving++) {
            let middle = sqrt(safe * gain);
            if dot(has_turned(middle, has_risen), may_not_rise) > 0.0 {
                gain = middle;
            } else {
                safe = middle;
            }
        }
        gain = safe;
        turns = has_turned(gain, has_risen) * (1.0 - may_not_rise);
    }
    let rises = turns * (1.0 - has_risen) > vec2f(0.5);
    var texels = array(
        vec4f(-log(gain), red_held_s, 0.0, 0.0),
        vec4f(abs(has_risen - turns), turns),
        vec4f(select(luminance_rises_s, vec3f(luminance_rises_s.yz, WINDOW_S), rises.x), 0.0),
        vec4f(select(red_rises_s, vec3f(red_rises_s.yz, WINDOW_S), rises.y), 0.0),
    );
    return texels[u32(pixel.x)];
}

@fragment
fn remember(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let shown = exp(-verdict_at(0).x) * textureLoad(source, vec2i(pixel.xy), 0).rg;
    let extreme = textureLoad(extremes, vec2i(pixel.xy), 0).rg;
    let further = mix(min(extreme, shown), max(extreme, shown), verdict_at(1).xy);
    return vec4f(mix(further, shown, verdict_at(1).zw), 0.0, 0.0);
}

struct Veil {
    @builtin(position) pixel: vec4f,
    @location(0) @interpolate(flat) gain: f32,
    @location(1) @interpolate(flat) grey: f32,
}

// While nothing is dimmed the triangle has no size, and costs nothing.
@vertex
fn veil(@builtin(vertex_index) index: u32) -> Veil {
    let gain = exp(-verdict_at(0).x);
    let grey = GREY_LIGHT * saturate(2.0 * verdict_at(0).y);
    let size = select(4.0, 0.0, gain * limit.brightness > 0.999 && grey == 0.0);
    let corner = size * vec2f(f32(index & 1u), f32(index >> 1u)) - 1.0;
    return Veil(vec4f(corner, 0.0, 1.0), gain, grey);
}

// The screen is multiplied by the last number, and the colour is added.
@fragment
fn dim(veil: Veil) -> @location(0) vec4f {
    let added = limit.has_background * BACKGROUND_LIGHT * (1.0 - veil.gain) + veil.grey;
    return vec4f(added, veil.gain) * limit.brightness;
}
