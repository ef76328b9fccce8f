// Reaction and diffusion: a substance feeds itself close by and starves itself further off, which
// grows stripes. Each beat swells them and sends light out through the gaps, the mids set them
// flowing, the hats wet their ridges, and a ring wipes them to spots with each bar.
//@control scale 1 0.6..1.8
//@control flow 1 0..3
//@control spots 0 -1..1
//@pass across 270
//@pass spread 270
//@pass field 270

fn tap_spacing(point: vec2f) -> f32 {
    return control.scale * (0.014 + 0.008 * length(point));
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
    let swirl = 0.03 * sound.scaled.y * sin(2.5 * length(point) - TAU * 0.03 * sound.surge);
    let pace = control.flow * sound.step;
    let source = rotate(point, swirl * pace) * exp(-(0.015 + 0.3 * sound.pulse) * pace);
    let near_and_far = read_spread(source).rg;
    let lean = 0.5 * control.spots + 1.1 * bar_ring(point)
        + 0.9 * (noise(1.2 * point + 0.1 * sound.clock.w) - 0.5);
    let seed = 0.12 * (noise(26.0 * point + floor(sound.time)) - 0.5);
    let wanted = tanh(clamp(9.0 * (near_and_far.x - near_and_far.y) - lean + seed, -4.0, 4.0));
    return vec4f(mix(read_field(source).r, wanted, 1.0 - exp(-16.0 * sound.step)), 0.0, 0.0, 1.0);
}

fn scene(screen: vec2f) -> vec3f {
    let point = screen / (1.0 + 0.05 * sound.pulse);
    let height = read_spread(point).r;
    let nudge = vec2f(0.012, 0.0);
    let slope = vec2f(read_spread(point + nudge).r, read_spread(point + nudge.yx).r) - height;
    let normal = normalize(vec3f(-slope, 0.17));
    let facing = saturate(dot(normal, normalize(vec3f(-0.5, 0.6, 0.65))));
    let out = length(point) / length(vec2f(sound.resolution.x / sound.resolution.y, 1.0));
    let shift = 0.764 * sound.bar_count + 0.5 * out;
    let hue = palette(1.0 - abs(1.0 - 2.0 * fract(0.5 * shift)));
    let other = palette(1.0 - abs(1.0 - 2.0 * fract(0.5 * shift + 0.3)));
    let level = height + 0.2 * sound.pulse - 0.02;
    let body = smoothstep(-0.04, 0.04, level);
    let energy = scaled_spectrum(0.1 + 0.8 * out);
    let skin = pow(hue + 1e-4, vec3f(4.5 - 2.5 * facing)) * (0.1 + facing * facing)
        * (0.7 + 0.4 * energy + 0.6 * sound.pulse)
        + pow(facing, 60.0) * (0.25 + 0.9 * sound.hat);
    let wave = exp(-5.0 * abs(out - 1.3 * fract(sound.surge)));
    let beneath = 0.03 + sound.pulse * (0.5 + 2.2 * wave) + 0.7 * sound.build + sound.drop;
    let rim = exp(-16.0 * abs(level));
    let light = mix(other * other * beneath * (0.06 + 0.9 * exp(7.0 * min(level, 0.0))), skin, body)
        + other * other * rim * (0.2 + 0.4 * sound.snare);
    return pow(1.0 - exp(-1.7 * light * (1.2 - 0.65 * out)), vec3f(0.75));
}
