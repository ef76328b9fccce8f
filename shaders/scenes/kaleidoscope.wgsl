// Each frame is drawn over a larger, turned copy of the last. The bass drives it outward, the mids
// draw its petals, the treble scatters jewels, and it turns the other way with each bar.
//@control mirrors six|four|eight|twelve
//@control trails 0.6
//@control zoom 1 0..2.5
//@control twist 1 -3..3

fn scene(point: vec2f) -> vec3f {
    let count = array(6.0, 4.0, 8.0, 12.0)[u32(control.mirrors)];
    let radius = length(point);
    let angle = atan2(point.x, point.y) / TAU + 0.01 * sound.clock.w;
    // From 0 in the middle of a wedge to 1 on its mirror.
    let wedge = abs(2.0 * fract(count * angle) - 1.0);

    let sway = cos(0.5 * TAU * (sound.bar_count + sound.bar_phase));
    let growth = control.zoom * (0.35 + 0.9 * sound.level.x + 0.7 * sound.hit.x) * sound.step;
    let fold = 0.5 * sin(TAU * count * angle) * sin(3.5 * radius - TAU * 0.1 * sound.clock.y) / count;
    let turn = (0.06 * control.twist * sway + 0.35 * fold) * sound.step;
    var light = previous(rotate(point, turn) * exp(-growth)).rgb;
    light *= exp(-sound.step * mix(3.2, 0.25, control.trails));
    light = mix(light, light.gbr, 0.35 * sound.step);

    var fresh = vec3f(0.0);
    for (var petal = 0.0; petal < 3.0; petal += 1.0) {
        let along = select(wedge, 1.0 - wedge, petal == 1.0);
        let band = 0.3 + 0.16 * petal + 0.07 * along;
        let energy = (spectrum(band - 0.01) + spectrum(band) + spectrum(band + 0.01)) / 3.0;
        let swing = sin(TAU * (0.5 * along + 0.2 * sound.clock.y + 0.3 * petal));
        let edge = 0.06 + 0.13 * petal + (0.05 + 0.2 * energy) * (0.6 * along * along + 0.4 * swing);
        let line = smoothstep(0.007, 0.002, abs(radius - edge));
        let hue = 0.5 + 0.5 * sin(TAU * (0.05 * sound.clock.w + 0.19 * petal));
        fresh = max(fresh, palette(hue) * line * (0.35 + 0.9 * energy));
    }
    let spot = vec2f(wedge * radius * 0.5 * TAU / count, radius) * 11.0;
    let seed = floor(spot) + 7.0 * floor(4.0 * sound.clock.z);
    let jewel = smoothstep(0.12, 0.04, length(fract(spot) - 0.5))
        * step(1.0 - 0.16 * sound.level.z, random(seed));
    fresh = max(fresh, mix(palette(random(seed + 5.0)), vec3f(1.0), 0.5) * jewel);
    fresh = max(fresh, palette(0.1) * sound.level.x * exp(-900.0 * radius * radius));
    return max(light, min(fresh, vec3f(1.0)));
}
