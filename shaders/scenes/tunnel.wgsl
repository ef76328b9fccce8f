// A flight through rings that take the spectrum's shape, as fast as the music is loud.
// One lights up and runs off into the distance with each bar.
//@control bend 1 0..2
//@control meters 1 0..2.5

fn scene(point: vec2f) -> vec3f {
    let travel = 0.75 * sound.clock.w;
    let pixel = 2.0 / sound.resolution.y;
    let bend = 0.3 * control.bend
        * vec2f(sin(TAU * 0.02 * sound.clock.y), 0.6 * cos(TAU * 0.03 * sound.clock.x));
    var light = palette(0.15) * (0.1 + 0.12 * sound.level.x) * exp(-3.2 * length(point - bend));
    for (var ring = 0.0; ring < 12.0; ring += 1.0) {
        let number = ring + floor(travel);
        let depth = (ring + 1.0 - fract(travel)) / 12.0;
        let size = 0.3 / (depth + 0.07) * (1.0 - 0.55 * depth) * (1.0 + 0.05 * sound.hit.x);
        let offset = point - bend * depth * (2.0 - depth);
        let turn = atan2(offset.x, offset.y) / TAU + 0.01 * sound.clock.y + 0.16 * depth;
        let around = abs(2.0 * fract(3.0 * turn) - 1.0);
        let band = 0.08 + 0.75 * around;
        let energy = 0.25
            * (spectrum(band - 0.02) + spectrum(band - 0.007)
                + spectrum(band + 0.007) + spectrum(band + 0.02));
        let inward = size - length(offset);

        // Each ring is a circle of level meters that point at the centre.
        let slot = abs(fract(72.0 * turn) - 0.5) * TAU * length(offset) / 72.0;
        let slot_around = abs(2.0 * fract(3.0 * (floor(72.0 * turn) + 0.5) / 72.0) - 1.0);
        let slot_energy = spectrum(0.08 + 0.75 * slot_around);
        let reach = size * (0.01 + 0.22 * control.meters * slot_energy * sqrt(slot_energy));
        let along = clamp(inward - 0.03 * size, 0.0, reach);
        let meter = saturate(
            0.5 + (0.011 * size - length(vec2f(slot, inward - 0.03 * size - along))) / pixel,
        );
        let rim = saturate(0.5 + (0.0035 * size - abs(inward)) / pixel)
            + (0.1 + 0.22 * energy) * exp(-abs(inward) / (0.045 * size));

        let hue = 0.5 + 0.34 * sin(TAU * number / 18.0) + 0.3 * (around - 0.5);
        let fade = (1.0 - smoothstep(0.35, 1.0, depth)) * smoothstep(0.0, 0.09, depth);
        let flare = 1.0 + 2.0 * step(1.0, sound.bpm) * exp(-14.0 * abs(depth - sound.bar_phase));
        light += palette(hue) * fade
            * (flare * rim + meter * (0.25 + 1.1 * along / reach * slot_energy));
    }
    return BACKGROUND + 1.0 - exp(-1.7 * light);
}
