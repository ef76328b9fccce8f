// Beams in haze. Each beat opens the fan from the floor and swings two from the sides, the
// treble rains thin ones from above, and each bar brings new colours and a new aim.
//@control beams 9 3..15
//@control haze 0.6
//@control spread 1 0.3..1.6
//@control crowd on

// The light of a fan that points `aim` turns from straight up.
fn fan(offset: vec2f, aim: f32, width: f32, count: f32, band: f32) -> f32 {
    let local = rotate(offset, aim);
    let distance = length(local);
    let gap = width * control.spread / count;
    let angle = atan2(local.x, local.y) / TAU;
    let middle = 0.5 * (count - 1.0);
    let beam = clamp(round(angle / gap + middle), 0.0, count - 1.0) - middle;
    let across = abs(angle - beam * gap) * TAU * distance;
    let energy = spectrum(band + 0.2 * abs(beam) / count);
    let thickness = 0.0016 + 0.0022 * distance + 1.0 / sound.resolution.y;
    let core = exp(-across * across / (thickness * thickness));
    // The glow ends before the next beam's begins, where this would have a seam.
    let glow = exp(-across / (0.004 + 0.016 * distance))
        * saturate(1.0 - 2.0 * across / (gap * TAU * distance + 1e-4));
    let sheet = smoothstep(0.62 * gap * count, 0.35 * gap * count, abs(angle));
    return ((5.0 * core + 0.9 * glow) * (0.2 + 1.5 * energy * energy) + 0.09 * sheet
        * spectrum(band))
        / (0.6 + 0.5 * distance) + 0.012 / (0.01 + distance * distance * 6.0);
}

fn scene(point: vec2f) -> vec3f {
    let half_width = sound.resolution.x / sound.resolution.y;
    let count = round(control.beams);
    let drift = vec2f(0.1 * sound.time, 0.0);
    let curl = noise(1.4 * point + drift);
    let smoke = 0.6 * noise(2.6 * point + 1.5 * curl - drift.yx) + 0.4
        * noise(7.0 * point + 2.5 * curl + drift);
    let haze = mix(0.7, 0.16 + 2.2 * smoke * smoke, control.haze);

    let hue = fract(0.382 * sound.bar_count);
    let arrived = sound.bar_count + smoothstep(0.0, 0.2, sound.bar_phase);
    let aim = 0.035 * sin(0.25 * TAU * arrived);
    let sweep = 0.13 + 0.06 * sin(TAU * 0.11 * sound.surge);
    let opening = 0.2 + 0.1 * sound.pulse;
    var light = pow(palette(hue), vec3f(2.0))
        * fan(point - vec2f(0.0, -0.82), aim, opening, count, 0.1);
    // The side fans change colour with each beat.
    let sides = pow(palette(fract(hue + 0.3 + 0.25 * (sound.beat_count % 2.0))), vec3f(2.0));
    for (var side = -1.0; side < 2.0; side += 2.0) {
        let offset = vec2f(side * point.x + 0.85 * half_width, point.y + 0.82);
        light += sides * fan(offset, sweep, 0.1 + 0.03 * sound.pulse, ceil(0.6 * count), 0.45);
    }
    let rain = fan(point - vec2f(0.0, 1.25), 0.5 - aim, 0.26, 2.0 * count, 0.75);
    light += (0.25 + 0.75 * palette(fract(hue + 0.7))) * 0.5 * rain * sound.level.z;
    light = light * haze * (0.4 + 1.9 * sound.pulse + sound.drop) + palette(0.0) * 0.012 * smoke;

    // The heads of a crowd, nodding to the beat.
    let head = floor(point.x * 7.0);
    let nod = 0.02 * sound.pulse * random(vec2f(head, 2.0));
    let centre = vec2f((head + 0.5) / 7.0, -0.93 + 0.06 * random(vec2f(head, 1.0)) - nod);
    let skull = length((point - centre) * vec2f(1.15, 1.0)) - 0.045;
    let shoulders = length((point - centre + vec2f(0.0, 0.13)) * vec2f(1.2, 1.0)) - 0.095;
    let is_clear = smoothstep(0.0, 0.006, min(min(skull, shoulders), point.y + 1.0));
    light *= mix(1.0 - 0.98 * control.crowd, 1.0, is_clear);
    return pow(1.0 - exp(-light - 0.06 * dot(light, vec3f(1.0))), vec3f(0.7));
}
