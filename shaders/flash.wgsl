// Holds the final picture to three flashes a second, whatever drew it.
//
// A flash is a large area growing brighter and then darker. The picture is followed in cells, each
// from its last turning point. Once it has risen three times in a little over a second, it is
// dimmed just enough that no further rise is large. Dimming keeps all its motion and needs no past
// frame.

const CELLS = vec2i(32, 18);
const TAPS = 8;
// ITU-R BT.1702 has a tenth of full luminance over a quarter of the screen. These leave a margin.
const LARGE_CHANGE = 0.08;
const LARGE_SHARE = 0.2;
const WINDOW_S = 1.2;
// The gain comes back by a factor of e in this time.
const RECOVERY_S = 0.5;
const BACKGROUND_LIGHT = vec3f(0.00212, 0.00273, 0.00439);

struct Limit {
    // Left, top, width and height of the picture, as shares of the screen.
    area: vec4f,
    step_s: f32,
    // The operator's, in linear light.
    brightness: f32,
}

@group(0) @binding(0) var<uniform> limit: Limit;
@group(0) @binding(1) var smooth_sampler: sampler;
// The screen for `measure`, and after that each cell's luminance.
@group(0) @binding(2) var source: texture_2d<f32>;
// Each cell's highest since the last large rise, or its lowest since the last large fall.
@group(0) @binding(3) var extremes: texture_2d<f32>;
// Two texels: the gain's negative logarithm, 1 after a rise, and 1 on the frame of a turn; then how
// long each of the last three rises still counts, oldest first.
@group(0) @binding(4) var verdict: texture_2d<f32>;

@fragment
fn measure(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    var light = vec3f(0.0);
    for (var tap = 0; tap < TAPS * TAPS; tap++) {
        let within = (vec2f(vec2i(tap % TAPS, tap / TAPS)) + 0.5) / f32(TAPS);
        let place = limit.area.xy + limit.area.zw * (floor(pixel.xy) + within) / vec2f(CELLS);
        light += textureSampleLevel(source, smooth_sampler, place, 0.0).rgb;
    }
    return vec4f(limit.brightness * dot(light, vec3f(0.2126, 0.7152, 0.0722)) / f32(TAPS * TAPS));
}

// Whether, at this gain, a large area has turned back by a large amount.
fn has_turned(gain: f32, has_risen: bool) -> bool {
    var turned = 0.0;
    for (var index = 0; index < CELLS.x * CELLS.y; index++) {
        let cell = vec2i(index % CELLS.x, index / CELLS.x);
        let rise = gain * textureLoad(source, cell, 0).r - textureLoad(extremes, cell, 0).r;
        turned += step(LARGE_CHANGE, select(rise, -rise, has_risen));
    }
    return turned >= LARGE_SHARE * f32(CELLS.x * CELLS.y);
}

@fragment
fn judge(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let before = textureLoad(verdict, vec2i(0, 0), 0);
    var rises_s = max(textureLoad(verdict, vec2i(1, 0), 0).xyz - limit.step_s, vec3f(0.0));
    var gain = exp(-max(before.x - limit.step_s / RECOVERY_S, 0.0));
    let has_risen = before.y > 0.5;
    var turns = has_turned(gain, has_risen);
    if turns && !has_risen && rises_s.x > 0.0 {
        var safe = min(LARGE_CHANGE, gain);
        for (var halving = 0; halving < 7; halving++) {
            let middle = sqrt(safe * gain);
            if has_turned(middle, false) {
                gain = middle;
            } else {
                safe = middle;
            }
        }
        gain = safe;
        turns = false;
    }
    if turns && !has_risen {
        rises_s = vec3f(rises_s.yz, WINDOW_S);
    }
    let state = vec4f(-log(gain), f32(has_risen != turns), f32(turns), 0.0);
    return select(state, vec4f(rises_s, 0.0), pixel.x > 1.0);
}

@fragment
fn remember(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let state = textureLoad(verdict, vec2i(0, 0), 0);
    let shown = exp(-state.x) * textureLoad(source, vec2i(pixel.xy), 0).r;
    let extreme = textureLoad(extremes, vec2i(pixel.xy), 0).r;
    let further = select(min(extreme, shown), max(extreme, shown), state.y > 0.5);
    return vec4f(select(further, shown, state.z > 0.5));
}

struct Veil {
    @builtin(position) pixel: vec4f,
    @location(0) @interpolate(flat) gain: f32,
}

// While nothing is dimmed the triangle has no size, and costs nothing.
@vertex
fn veil(@builtin(vertex_index) index: u32) -> Veil {
    let gain = exp(-textureLoad(verdict, vec2i(0, 0), 0).x);
    let size = select(4.0, 0.0, gain * limit.brightness > 0.999);
    return Veil(vec4f(size * vec2f(f32(index & 1u), f32(index >> 1u)) - 1.0, 0.0, 1.0), gain);
}

// The screen is multiplied by the last number, and the colour is added.
@fragment
fn dim(veil: Veil) -> @location(0) vec4f {
    return vec4f(BACKGROUND_LIGHT * (1.0 - veil.gain), veil.gain) * limit.brightness;
}
