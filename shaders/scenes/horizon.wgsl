// A drive toward a striped sun. The bass swells the sun, the mids raise the skyline, the treble
// lights its windows and the stars, and the grid brings a line a beat and a bright one a bar.
//@control sun 1 0.4..1.6
//@control skyline 1 0..2
//@control bend 0 -1..1

const HORIZON = -0.18;

fn sky(point: vec2f) -> vec3f {
    let pixel = 2.0 / sound.resolution.y;
    let half_width = sound.resolution.x / sound.resolution.y;
    var light = palette(0.0) * 0.05 + palette(1.0) * 0.3 * exp(-3.4 * point.y);
    let grid = 38.0 * point;
    let from_star = fract(grid) - 0.25 - 0.5 * vec2f(random(grid + 7.0), random(grid + 19.0));
    light += exp(-190.0 * dot(from_star, from_star)) * step(0.95, random(grid)) * point.y
        * (0.5 + 2.5 * sound.level.z);

    let radius = control.sun * (0.42 + 0.09 * sound.level.x);
    let offset = point - vec2f(0.0, 0.42);
    let down = saturate(0.35 - 0.65 * offset.y / radius);
    let slit = (abs(fract(13.0 * point.y + 0.5 * sound.clock.x) - 0.5) - 0.3 * down + 0.02) / 13.0;
    let disc = saturate(0.5 + min(radius - length(offset), slit) / pixel);
    let colour = palette(0.72 + 0.32 * down);
    light += colour * (0.14 + 0.4 * sound.level.x) * exp(-3.5 * max(length(offset) - radius, 0.0));
    light = mix(light, 2.2 * colour * colour + 0.15, disc);

    for (var row = 0.0; row < 2.0; row += 1.0) {
        let towers = 15.0 - 5.0 * row;
        let tower = floor(point.x * towers + 0.5);
        let out = abs(tower) / (towers * half_width);
        let energy = spectrum(0.33 + 0.3 * out + 0.1 * row);
        let roof = control.skyline * smoothstep(0.03, 0.5, out)
            * (0.05 + (0.42 - 0.14 * row) * energy) * (0.55 + 0.75 * random(vec2f(tower, row)));
        let wall = (0.45 - abs(point.x * towers - tower)) / towers;
        let pane = point * vec2f(5.0 * towers, 55.0);
        let is_lit = step(random(pane + 9.0 * row), 0.08 + 0.5 * sound.level.z);
        let window = step(0.45, fract(pane.x)) * step(0.5, fract(pane.y)) * is_lit;
        let face = palette(0.0) * (0.06 - 0.04 * row) + palette(0.25 + 0.5 * row) * 0.5 * window
            + palette(0.25) * 1.2 * exp(-120.0 * abs(roof - point.y));
        light = mix(light, face, saturate(0.5 + min(roof - point.y, wall) / pixel));
    }
    return light;
}

fn scene(point: vec2f) -> vec3f {
    let height = point.y - HORIZON;
    var light = sky(vec2f(point.x + 0.012 * sin(90.0 * height) * step(height, 0.0), abs(height)));
    if height < 0.0 {
        let depth = 0.9 / (0.004 - height);
        let beats = (sound.bar_count + sound.bar_phase) * sound.beats_per_bar;
        let travel = select(sound.clock.w, beats, sound.bpm > 0.0);
        let place =
            vec2f(1.6 * point.x * depth - 0.05 * control.bend * depth * depth, depth + travel);
        let blur = vec2f(1.6 * depth + abs(point.x) * depth * depth, depth * depth) * 2.2
            / sound.resolution.y;
        let from_line = abs(fract(place + 0.5) - 0.5);
        let lines = saturate((0.012 - from_line) / blur + 0.7) * min(vec2f(1.0), 0.035 / blur)
            + 0.16 * exp(-16.0 * from_line);
        let is_bar = f32(abs(round(place.y - 1.0) % sound.beats_per_bar) < 0.5);
        let near = exp(-0.09 * depth);
        light *= 0.28 * exp(1.6 * height);
        light += near * (0.55 + 0.9 * sound.level.x)
            * (palette(0.2) * lines.x + mix(palette(0.2), 2.5 * palette(1.0) + 0.4, is_bar)
            * lines.y);
    }
    light += palette(0.95) * 0.6 * exp(-70.0 * abs(height));
    return BACKGROUND + 1.0 - exp(-1.4 * light);
}
