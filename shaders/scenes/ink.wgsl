// Ink in water. Each beat bursts a drop, which throws the rest aside, and a snare sprays a smaller
// one. The mids stir, the treble frays the threads, and each bar brings a new colour.
//@control stir 1 0..2.5
//@control linger 0.45
//@control drop_size 1 0.3..2
//@pass flow 90
//@pass dye 600

// Water neither gathers nor thins if it flows along the contours of one height.
fn stream(point: vec2f) -> f32 {
    let drift = vec2f(0.1 * sound.surge, 0.0);
    return 0.55 * noise(1.3 * point + drift) + 0.26 * noise(3.1 * point - drift.yx + 17.0)
        + (0.05 + 0.04 * sound.scaled.z) * noise(8.0 * point + drift + 41.0);
}

fn drop_place(number: f32) -> vec2f {
    let place = fract(number * vec2f(0.7549, 0.5698));
    return (2.0 * place - 1.0) * vec2f(0.8 * sound.resolution.x / sound.resolution.y, 0.7);
}

fn drop_number() -> f32 {
    return select(floor(sound.surge), sound.beat_count, sound.bpm > 0.0);
}

fn drop_size() -> f32 {
    return control.drop_size * (0.44 + 0.1 * step(sound.bar_beat, 1.0) + 0.2 * sound.drop);
}

fn flow(point: vec2f) -> vec4f {
    let slope = vec2f(stream(point + vec2f(0.01, 0.0)), stream(point + vec2f(0.0, 0.01)))
        - stream(point);
    let stir = control.stir * (0.12 + 0.2 * sound.scaled.y + 1.1 * sound.pulse + 0.5 * sound.build);
    let offset = point - drop_place(drop_number());
    let blast = 0.5 * sound.pulse * drop_size() * offset / (0.03 + dot(offset, offset));
    return vec4f(60.0 * stir * vec2f(slope.y, -slope.x) + 3.0 * blast, 0.0, 1.0);
}

fn tint(hue: f32) -> vec3f {
    let colour = palette(1.0 - abs(1.0 - 2.0 * fract(0.5 * hue)));
    return 2.2 * colour * colour;
}

// How much of a ragged, ringed blot is here, and how far out in it this is.
fn blot(offset: vec2f, size: f32, seed: f32) -> vec2f {
    let distance = length(offset);
    let out = distance / size + 0.45 * (noise(3.0 * offset / (distance + 0.1) + seed) - 0.5);
    return vec2f(smoothstep(1.0, 0.95, out), out);
}

fn dye(point: vec2f) -> vec4f {
    var ink = read_dye(point - read_flow(point).xy * sound.step).rgb;
    // The weaker primaries fade first, so that old ink deepens and does not turn to mud.
    let weakness = 1.0 - ink / (max(ink.r, max(ink.g, ink.b)) + 1e-3);
    ink *= exp(-sound.step * mix(0.8, 0.01, sqrt(control.linger)) * (1.0 + 2.0 * weakness));
    let number = drop_number();
    let hue = 0.764 * sound.bar_count;

    // Dark rings between the bright ones are drawn out into marbling.
    let size = drop_size() * (1.1 - 0.45 * min(sound.pulse, 1.0));
    let drop = blot(point - drop_place(number), size, number);
    let rings = smoothstep(-0.5, 0.1, sin(19.0 * drop.y));
    let fresh = tint(hue + 0.14 * sound.bar_beat + 0.25 * drop.y) * rings;
    let poured = smoothstep(0.25, 0.5, sound.pulse)
        + 0.012 * sound.level.w * step(sound.pulse, 0.01);
    ink = mix(ink, fresh, drop.x * (1.0 - exp(-70.0 * poured * sound.step)));
    let spray = blot(point + drop_place(number + 0.5), 0.4 * drop_size(), number + 9.0);
    let bright = (tint(hue + 0.7) + 0.3) * smoothstep(-0.5, 0.1, sin(11.0 * spray.y));
    ink = mix(ink, bright, spray.x * (1.0 - exp(-60.0 * step(0.7, sound.snare) * sound.step)));
    return vec4f(ink, 1.0);
}

fn scene(point: vec2f) -> vec3f {
    let ink = read_dye(point).rgb;
    // The edges of the ink catch a light from above.
    let relief = length(read_dye(point + vec2f(0.003, 0.005)).rgb) - length(ink);
    let lit = ink * (1.0 - 1.8 * clamp(relief, -0.4, 0.35)) * (0.75 + 0.5 * sound.pulse)
        + vec3f(0.35 + 0.7 * sound.hat) * max(-relief - 0.04, 0.0);
    return pow(1.0 - exp(-1.5 * lit), vec3f(0.78));
}
