// A wall of stained glass, each pane lit by its own part of the spectrum: bass in the middle,
// treble at the edge. Beats light and slide the panes, the treble glints on the leads, and a band
// of light crosses the wall in each bar.
//@control panes 4.5 2..10
//@control lead 0.4
//@control disorder 0.8

fn seed_in(cell: vec2f) -> vec2f {
    let turns = vec2f(random(cell), random(cell + 31.0)) + 0.03 * sound.surge;
    return cell + 0.5 + 0.45 * control.disorder * sin(TAU * turns);
}

fn scene(point: vec2f) -> vec3f {
    // The wall bulges toward the eye on the beat.
    let bulge = 1.0 - (0.1 + 0.1 * sound.pulse) * exp(-0.9 * dot(point, point));
    let grid = point * bulge * control.panes;
    var seeds: array<vec2f, 9>;
    var own = vec2f(1e3);
    var own_cell = vec2f(0.0);
    for (var index = 0; index < 9; index++) {
        let cell = floor(grid) + vec2f(vec2i(index % 3, index / 3) - 1);
        seeds[index] = seed_in(cell);
        if distance(seeds[index], grid) < distance(own, grid) {
            own = seeds[index];
            own_cell = cell;
        }
    }
    var edge = 1.0;
    var outward = vec2f(0.0);
    for (var index = 0; index < 9; index++) {
        let toward = seeds[index] - own;
        let direction = toward / max(length(toward), 1e-4);
        let gap = dot(own + 0.5 * toward - grid, direction);
        if dot(toward, toward) > 1e-6 && gap < edge {
            edge = gap;
            outward = direction;
        }
    }

    let half_width = sound.resolution.x / sound.resolution.y;
    let middle = (own_cell + 0.5) / control.panes;
    let out = saturate(
        length(middle) / length(vec2f(half_width, 1.0)) + 0.3 * (random(own_cell + 5.0) - 0.5),
    );
    let energy = spectrum(0.1 + 0.8 * out);
    let way = 1.0 - 2.0 * (sound.bar_count % 2.0);
    let from_band = way * middle.x + 0.4 * middle.y - (2.0 * sound.bar_phase - 1.0)
        * (half_width + 0.8);
    let band = step(1.0, sound.bpm) * exp(-14.0 * from_band * from_band);
    let is_struck = 0.15 + step(fract(random(own_cell) + 0.382 * sound.beat_count), 0.35);
    let hue = palette(out);
    let streak = 0.7 + 0.6 * noise(rotate(grid, random(own_cell)) * vec2f(1.5, 9.0));
    let lamp = exp(-1.6 * distance(own, grid));
    var light = (hue * hue + 0.1 * energy * lamp) * streak * (0.3 + 1.5 * lamp)
        * (0.03 + 1.1 * pow(energy, 3.0) + 0.5 * band + 1.1 * sound.pulse * is_struck);

    let lead = 0.008 + 0.07 * control.lead;
    let pixel = 2.0 * control.panes / sound.resolution.y;
    let catch_light = saturate(dot(outward, rotate(vec2f(0.0, 1.0), 0.05 * sound.clock.z)));
    light *= saturate((edge - lead) / pixel) * (0.45 + 0.55 * smoothstep(lead, lead + 0.16, edge));
    light += mix(hue, vec3f(1.0), 0.6) * exp(-abs(edge - lead) / (0.006 + pixel))
        * pow(catch_light, 4.0) * (0.04 + 0.9 * sound.level.z * sound.level.z);
    return pow(1.0 - exp(-1.4 * light), vec3f(0.65));
}
