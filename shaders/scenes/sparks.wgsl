// Particles. The bass feeds a fountain, each beat lifts embers through the air, the treble makes
// them glitter, and a firework bursts on each bar.
//@control amount 0.6
//@control trails 0.5
//@control size 1 0.5..2.5
//@pass glow 720

fn spark(offset: vec2f, size: f32) -> f32 {
    let reach = dot(offset, offset) / (size * size * control.size * control.size);
    return exp(-reach) + 0.04 / (1.0 + 0.25 * reach) * saturate(1.0 - reach / 40.0);
}

// One in some of the cells of a grid that drifts upward.
fn embers(point: vec2f, layer: f32) -> vec3f {
    let cells = 4.0 + 3.0 * layer;
    let wind = 0.25 * sin(1.3 * point.y + TAU * (0.05 * sound.clock.y + 0.3 * layer));
    let grid = (point + vec2f(wind, 0.0)) * cells - vec2f(37.0 * layer, 0.5 * sound.surge);
    let cell = floor(grid);
    let chance = random(cell);
    let loop_turn = TAU * (0.2 * sound.time + 9.0 * chance);
    let offset = fract(grid) - 0.5 - 0.22 * vec2f(sin(loop_turn), cos(2.0 * loop_turn));
    let hue = random(cell + 11.0);
    let energy = spectrum(0.35 + 0.35 * hue);
    let glitter = 1.0 + 2.5 * sound.level.z * pow(0.5 + 0.5 * sin(7.0 * loop_turn), 8.0);
    return palette(hue) * spark(offset, 0.018 + 0.022 * energy) * step(chance, 0.6 * control.amount)
        * (0.15 + 1.6 * energy) * glitter;
}

// Rays from a centre, with one spark on each, `distance` of the way out give or take.
fn burst(offset: vec2f, rays: f32, distance: f32, seed: f32, size: f32) -> f32 {
    let ray = floor(atan2(offset.x, offset.y) / TAU * rays);
    let out = distance * (0.3 + 0.7 * sqrt(random(vec2f(ray, seed))));
    // It is drawn out along its ray, which joins one frame's spark to the next.
    let from_spark = rotate(offset, (ray + 0.5) / rays) - vec2f(0.0, out);
    return spark(from_spark * vec2f(1.0, 0.22), size);
}

fn glow(point: vec2f) -> vec4f {
    var light = vec3f(0.0);
    for (var layer = 0.0; layer < 3.0; layer += 1.0) {
        light += embers(point, layer);
    }
    for (var wave = 0.0; wave < 5.0; wave += 1.0) {
        let life = 0.6 * sound.clock.x + wave / 5.0;
        let age = fract(life);
        // Gravity bends every ray by the same amount, so it is taken off before the ray is found.
        let offset = point - vec2f(0.0, -1.0 + (1.3 + 0.9 * sound.level.x) * age - 1.5 * age * age);
        let spray =
            burst(offset, 44.0, 1.3 * age, floor(life) * 5.0 + wave, 0.005 + 0.003 * sound.hit.x);
        light += palette(0.95 - 0.5 * age) * spray * (1.0 - age) * 5.0 * sound.level.x;
    }
    let age = sound.bar_phase;
    let side = 2.0 * fract(0.618 * sound.bar_count) - 1.0;
    let centre =
        vec2f(0.6 * side * sound.resolution.x / sound.resolution.y, 0.42 - 0.35 * age * age);
    let spread = 0.85 * (1.0 - exp(-5.0 * age));
    let firework = burst(point - centre, 70.0, spread, sound.bar_count, 0.006)
        + burst(point - centre, 40.0, 0.6 * spread, sound.bar_count + 180.0, 0.005);
    light += mix(palette(fract(0.37 * sound.bar_count)), vec3f(1.0), 0.25) * firework
        * 4.0 * (1.0 - age) * step(1.0, sound.bpm);
    let faded = read_glow(point).rgb * exp(-sound.step * mix(16.0, 1.0, sqrt(control.trails)));
    return vec4f(max(faded, light), 1.0);
}

fn scene(point: vec2f) -> vec3f {
    let hearth = point - vec2f(0.0, -1.1);
    let warmth = palette(0.9) * (0.1 + 0.9 * sound.pulse) * exp(-1.7 * length(hearth));
    let sparks = read_glow(point / (1.0 + 0.05 * sound.pulse)).rgb * (0.6 + 2.0 * sound.pulse);
    let sky = palette(0.0) * (0.02 + 0.06 * sound.pulse);
    return BACKGROUND + 1.0 - exp(-1.6 * (sparks + warmth + sky));
}
