// A flight down a corridor of neon ribs, one a beat. The panels between them are level meters. The
// kick lights the far end, the snare strobes the edges, and each bar turns and recolours it.
//@control bend 1 0..2
//@control meters 1 0..2.5

const SIDES = 6.0;
// Ribs to a unit of depth, and their inner edge, where the wall is at 1.
const PITCH = 1.25;
const RIB_INSIDE = 0.84;

fn neon(rib: f32) -> vec3f {
    let hue = fract(0.382 * sound.bar_count) + 0.3 * (rib - 2.0 * floor(0.5 * rib));
    let colour = palette(1.0 - abs(1.0 - 2.0 * fract(0.5 * hue + 0.05)));
    return colour * colour;
}

fn line(distance: f32, half_width: f32, pixel: f32) -> f32 {
    return saturate(0.5 + (half_width - abs(distance)) / pixel)
        * min(1.0, 2.0 * half_width / pixel);
}

fn scene(point: vec2f) -> vec3f {
    let pixel = 2.0 / sound.resolution.y;
    // With a beat, the flight all but stops before the next, so that the meters can be read.
    let left = 1.0 - fract(sound.surge);
    let travel = sound.surge + step(1.0, sound.bpm) * left * (1.0 - left);
    let far_end = 0.3 * control.bend
        * vec2f(sin(TAU * 0.02 * travel), 0.6 * cos(TAU * 0.03 * travel));
    let turn = 0.04 * sin(0.25 * TAU * (sound.bar_count + smoothstep(0.0, 0.2, sound.bar_phase)));
    let offset = rotate(point - far_end * exp(-1.3 * length(point - 0.5 * far_end)), turn)
        / (1.0 + 0.07 * sound.pulse);
    let around = atan2(offset.x, offset.y) / TAU * SIDES;
    let side = round(around);
    // Along the side, and out from the axis.
    let local = rotate(offset, side / SIDES);
    let radius = max(local.y, 1e-3);
    let across = local.x / radius / tan(0.5 * TAU / SIDES);
    let depth = 1.1 / radius;
    let along = PITCH * depth + travel;
    let blur = vec2f(1.8, PITCH * depth) * pixel / radius;
    let power = 0.7 + 1.1 * sound.pulse + 1.0 * sound.drop + 0.8 * sound.build;

    let panel = floor(along);
    let within = fract(along);
    let washed = neon(panel) * exp(-5.0 * within) + neon(panel + 1.0) * exp(-5.0 * (1.0 - within));
    var light = washed * power * (0.03 + 0.07 * (1.0 - across * across))
        * (0.8 + 1.5 * sound.pulse);
    let strip = floor(3.5 * across + 0.5);
    let band = fract(0.15 + 0.11 * abs(strip) + 0.3 * abs(side) + 0.25 * (panel % 2.0));
    let reach = 0.62 * control.meters * (0.2 + 0.8 * scaled_spectrum(0.1 + 0.8 * band));
    let bar = line(3.5 * across - strip, 0.3, 3.5 * blur.x) * step(abs(strip), 2.0);
    let cells = line(fract(12.0 * within) - 0.5, 0.36, 12.0 * blur.y);
    let lit = saturate((reach - (within - 0.25)) / blur.y) * step(0.25, within);
    let meter = palette(band);
    light += meter * meter * bar * cells * (0.012 + lit * (0.45 + 0.9 * sound.pulse));
    light += (0.15 + 2.5 * sound.snare) * (washed + 0.25) * line(1.0 - abs(across), 0.014, blur.x);

    // The next rib hides the wall, unless the ray passes inside it.
    let rib = ceil(PITCH * depth * 0.7 + travel);
    let rib_depth = (rib - travel) / PITCH;
    let out = radius * rib_depth / 1.1;
    let rib_pixel = pixel * rib_depth;
    let is_rib = saturate((out - RIB_INSIDE) / rib_pixel + 0.5) * step(out, 1.0);
    light = mix(light, neon(rib) * power * 0.22 * exp(-22.0 * abs(out - RIB_INSIDE)), is_rib);
    let from_tube = out - RIB_INSIDE;
    let tube = line(from_tube, 0.009 + 0.009 * sound.pulse, rib_pixel) * 3.5
        + 0.5 * exp(-48.0 * abs(from_tube));
    light += (neon(rib) + 0.06) * power * tube;

    let fog = exp(-0.02 * depth * depth);
    let glow = neon(0.0) + neon(1.0) + 0.25;
    light = light * fog + glow * (0.1 + 0.9 * sound.kick) * 0.012 / (0.004 + dot(offset, offset))
        * exp(-3.0 * radius);
    return pow(1.0 - exp(-1.5 * light), vec3f(0.75));
}
