// Reaction and diffusion: a substance feeds itself close by and starves itself further off, which
// grows stripes. The bass swells them, the mids set them flowing, the treble wets their ridges, and
// a ring wipes them to spots with each bar.
//@control scale 1 0.6..1.8
//@control flow 1 0..3
//@control spots 0 -1..1
//@pass across 360
//@pass spread 360
//@pass field 360

fn tap_spacing(point: vec2f) -> f32 {
    return control.scale * (0.0064 + 0.004 * length(point) + 0.0016 * sound.level.x);
}

// A narrow and a wide bell curve, each summing to 1 over the 13 taps.
fn weights(tap: f32) -> vec2f {
    return exp(-tap * tap / vec2f(3.5, 11.0)) / vec2f(3.316, 5.848);
}

fn across(point: vec2f) -> vec4f {
    var sums = vec2f(0.0);
    for (var tap = -6.0; tap <= 6.0; tap += 1.0) {
        sums += weights(tap) * read_field(point + vec2f(tap * tap_spacing(point), 0.0)).r;
    }
    return vec4f(sums, 0.0, 1.0);
}

fn spread(point: vec2f) -> vec4f {
    var sums = vec2f(0.0);
    for (var tap = -6.0; tap <= 6.0; tap += 1.0) {
        sums += weights(tap) * read_across(point + vec2f(0.0, tap * tap_spacing(point))).rg;
    }
    return vec4f(sums, 0.0, 1.0);
}

fn bar_ring(point: vec2f) -> f32 {
    return step(1.0, sound.bpm) * exp(-9.0 * abs(length(point) - 2.3 * sound.bar_phase));
}

fn field(point: vec2f) -> vec4f {
    let swirl = 0.035 * sound.level.y * sin(2.5 * length(point) - TAU * 0.05 * sound.clock.y);
    let pace = control.flow * sound.step;
    let source = rotate(point, swirl * pace) * exp(-(0.02 + 0.16 * sound.hit.x) * pace);
    let near_and_far = read_spread(source).rg;
    let lean = 0.5 * control.spots + 1.1 * bar_ring(point)
        + 0.9 * (noise(1.2 * point + 0.1 * sound.clock.w) - 0.5);
    let seed = 0.12 * (noise(26.0 * point + floor(sound.time)) - 0.5);
    let wanted = tanh(clamp(9.0 * (near_and_far.x - near_and_far.y) - lean + seed, -4.0, 4.0));
    return vec4f(mix(read_field(source).r, wanted, 1.0 - exp(-16.0 * sound.step)), 0.0, 0.0, 1.0);
}

fn scene(point: vec2f) -> vec3f {
    let height = read_spread(point).r;
    let nudge = vec2f(0.006, 0.0);
    let slope = vec2f(
        read_spread(point + nudge).r - read_spread(point - nudge).r,
        read_spread(point + nudge.yx).r - read_spread(point - nudge.yx).r,
    );
    let normal = normalize(vec3f(-slope, 0.45));
    let facing = saturate(dot(normal, normalize(vec3f(-0.5, 0.6, 0.65))));
    let out = length(point) / length(vec2f(sound.resolution.x / sound.resolution.y, 1.0));
    let energy = 0.5 * (spectrum(0.1 + 0.7 * out) + spectrum(0.14 + 0.7 * out));
    let hue = palette(out + 0.25 * (noise(0.9 * point - 0.1 * sound.clock.w) - 0.5));
    let body = smoothstep(-0.1, 0.12, height);
    let light = hue * hue * (0.08 + 0.9 * facing * facing) * (0.3 + 0.9 * energy + bar_ring(point))
        + pow(facing, 50.0) * (0.1 + 1.1 * sound.level.z);
    return pow(1.0 - exp(-1.5 * (light * body + 0.012 * hue)), vec3f(0.7));
}
