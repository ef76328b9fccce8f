// Ink in water. The bass lets drops fall, the mids stir and draw threads, the treble frays them,
// and each bar brings a new colour.
//@control stir 1 0..2.5
//@control linger 0.45
//@control drop_size 1 0.3..2
//@pass dye 540

// Water neither gathers nor thins if it flows along the contours of one height.
fn stream(point: vec2f) -> f32 {
    let drift = vec2f(0.1 * sound.clock.y, 0.0);
    return 0.55 * noise(1.3 * point + drift)
        + 0.24 * noise(3.1 * point - drift.yx + 17.0)
        + (0.025 + 0.07 * sound.level.z) * noise(9.0 * point + 2.0 * drift + 41.0);
}

fn drop_place(number: f32) -> vec2f {
    let half_width = sound.resolution.x / sound.resolution.y;
    let place = vec2f(fract(0.618 * number), fract(0.382 * number + random(vec2f(number, 3.0))));
    return (2.0 * place - 1.0) * vec2f(0.75 * half_width, 0.62);
}

fn dye(point: vec2f) -> vec4f {
    let here = stream(point);
    let slope = vec2f(stream(point + vec2f(0.01, 0.0)), stream(point + vec2f(0.0, 0.01))) - here;
    var flow = 55.0 * vec2f(slope.y, -slope.x) * control.stir * (0.35 + sound.level.y);

    let number = select(floor(sound.clock.x), sound.beat_count, sound.bpm > 0.0);
    let offset = point - drop_place(number);
    let size = control.drop_size * (0.13 + 0.22 * sound.level.x);
    let push = 0.25 * sound.level.x + sound.hit.x;
    flow += 3.0 * push * offset * exp(-dot(offset, offset) / (3.0 * size * size));
    var ink = read_dye(point - flow * sound.step).rgb;
    ink *= exp(-sound.step * mix(1.2, 0.03, sqrt(control.linger)));

    let hue = fract(0.382 * sound.bar_count);
    let ragged = length(offset) / size + 0.5 * (noise(14.0 * point + number) - 0.5);
    let drop = push * smoothstep(1.0, 0.85, ragged)
        * smoothstep(-0.6, 0.6, sin(15.0 * ragged));
    let tint = pow(palette(fract(hue + 0.22 * ragged)), vec3f(2.0));
    ink = mix(ink, 2.4 * tint, 1.0 - exp(-14.0 * drop * sound.step));
    for (var pen = 0.0; pen < 4.0; pen += 1.0) {
        let turn = TAU * (0.03 * sound.clock.y + pen * vec2f(0.25, 0.41));
        let tip = vec2f(0.8 * sound.resolution.x / sound.resolution.y, 0.7) * sin(turn);
        let energy = spectrum(0.4 + 0.1 * pen);
        let thread = smoothstep(0.02 + 0.06 * energy, 0.0, length(point - tip)) * energy;
        let colour = pow(palette(fract(hue + 0.2 + 0.17 * pen)), vec3f(2.0));
        ink = mix(ink, 2.4 * colour, 1.0 - exp(-60.0 * thread * sound.step));
    }
    return vec4f(ink, 1.0);
}

fn scene(point: vec2f) -> vec3f {
    let ink = read_dye(point).rgb;
    // The edges of the ink catch a light from above.
    let relief = length(read_dye(point + vec2f(0.003, 0.005)).rgb) - length(ink);
    let lit = ink * (1.0 - 2.2 * clamp(relief, -0.4, 0.3))
        + vec3f(0.5 + 2.0 * sound.level.z) * max(-relief - 0.02, 0.0);
    let water = palette(0.0) * 0.012 * (1.2 + 0.6 * point.y);
    return pow(1.0 - exp(-1.5 * (lit + water)), vec3f(0.72));
}
