// A drive toward a striped sun. Each beat swells the sun, sends a ring out from it and brings a
// line of the grid. The bands raise the skyline, the snare fires searchlights and the hats light
// windows.
//@control sun 1 0.4..1.6
//@control skyline 1 0..2
//@control bend 0 -1..1

const HORIZON = -0.2;
const SUN = vec2f(0.0, 0.4);

fn deep(x: f32) -> vec3f {
    let colour = palette(x);
    return colour * colour;
}

fn sky(point: vec2f) -> vec3f {
    let pixel = 2.0 / sound.resolution.y;
    let power = 0.7 + 1.3 * sound.pulse + sound.drop;
    var light = deep(0.0) * 0.06 * power + deep(1.0) * 0.3 * power * exp(-4.5 * point.y);
    let grid = 38.0 * point;
    let chance = random(grid);
    let from_star = fract(grid) - 0.25 - 0.5 * fract(chance * vec2f(91.0, 357.0));
    light += saturate(1.0 - 90.0 * dot(from_star, from_star)) * step(0.95, chance) * point.y
        * (0.5 + 1.5 * sound.hat);

    let lean = abs(point.x) / (point.y + 0.25) + 0.25 * sin(0.125 * TAU * sound.surge);
    let beam = saturate(1.0 - 9.0 * abs(fract(0.9 * lean) - 0.5));
    light += deep(0.2) * beam * beam * (0.06 + 0.5 * sound.snare + 0.5 * sound.build)
        * smoothstep(0.35, 0.9, abs(point.x)) / (1.0 + lean * lean);

    let radius = control.sun * (0.42 + 0.07 * sound.pulse);
    let offset = point - SUN;
    let outside = length(offset) - radius;
    let down = saturate(0.4 - 0.6 * offset.y / radius);
    let colour = deep(0.72 + 0.28 * down);
    let ring = outside - 1.6 * fract(sound.surge);
    light += deep(1.0) * sound.pulse * 0.9 * exp(-22.0 * abs(ring));
    light += deep(0.93) * 0.3 * power * exp(-5.0 * max(outside, 0.0));
    let slit = (abs(fract(11.0 * point.y + 0.25 * sound.surge) - 0.5) - 0.42 * down + 0.12) / 11.0;
    light = mix(light, (1.6 + power) * colour + 0.03, saturate(0.5 + min(-outside, slit) / pixel));

    let half_width = sound.resolution.x / sound.resolution.y;
    for (var row = 0.0; row < 2.0; row += 1.0) {
        let towers = 13.0 - 5.0 * row;
        let tower = floor(point.x * towers + 0.5);
        let out = abs(tower) / (towers * half_width);
        let energy = 0.3 + 0.45 * scaled_spectrum(0.95 - 0.85 * out) + 0.25 * sound.pulse;
        let roof = control.skyline * smoothstep(0.05, 0.6, out) * (0.62 - 0.24 * row) * energy
            * (0.55 + 0.7 * random(vec2f(tower, row)));
        let wall = (0.44 - abs(point.x * towers - tower)) / towers;
        let inside = min(roof - point.y, wall);
        let pane = point * vec2f(5.0 * towers, 55.0);
        let window = step(0.45, fract(pane.x)) * step(0.5, fract(pane.y))
            * step(random(pane + 9.0 * row), 0.14 + 0.14 * sound.hat);
        let trim = deep(0.25 * row);
        let face = deep(0.0) * (0.04 - 0.03 * row) + (trim + 0.1) * 0.5 * window
            + trim * power * saturate(1.0 - inside / (0.004 + pixel)) * 1.4;
        light = mix(light, face, saturate(0.5 + inside / pixel));
    }
    return light;
}

fn scene(screen: vec2f) -> vec3f {
    let point = rotate(screen, 0.012 * control.bend) / (1.0 + 0.03 * sound.pulse);
    let height = point.y - HORIZON;
    let ripple = 0.03 * height * sin(110.0 * height) * step(height, 0.0);
    var light = sky(vec2f(point.x + ripple, abs(height)));
    if height < 0.0 {
        let depth = 0.9 / (0.004 - height);
        let sideways = 1.6 * point.x * depth - 0.05 * control.bend * depth * depth;
        let place = vec2f(sideways, depth + sound.surge);
        let blur = vec2f(1.6 * depth + abs(point.x) * depth * depth, depth * depth) * 2.2
            / sound.resolution.y;
        let from_line = abs(fract(place + 0.5) - 0.5);
        let lines = saturate((0.012 - from_line) / blur + 0.7) * min(vec2f(1.0), 0.035 / blur)
            + 0.12 * exp(-16.0 * from_line);
        let is_lit = step(random(place + 7.0 * sound.beat_count), 0.16);
        light *= (0.12 + 0.2 * palette(1.0)) * exp(2.6 * height);
        light += exp(-0.09 * depth) * ((0.7 + 1.6 * sound.pulse) * deep(0.2) * (lines.x + lines.y)
            + deep(1.0) * is_lit * 0.6 * sound.pulse);
    }
    light += (deep(0.95) + 0.1) * (0.6 + sound.kick) * exp(-70.0 * abs(height));
    return pow(1.0 - exp(-1.5 * light), vec3f(0.75));
}
