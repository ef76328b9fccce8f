// Each frame is drawn over a larger, turned copy of the last. The bass drives it outward, the mids
// draw its petals, the treble scatters jewels, and it turns the other way with each bar.
//@control mirrors six|four|eight|twelve
//@control trails 0.75
//@control zoom 1 0..2.5
//@control twist 1 -3..3

fn scene(point: vec2f) -> vec3f {
    let count = array(6.0, 4.0, 8.0, 12.0)[u32(control.mirrors)];
    let radius = length(point);
    let angle = atan2(point.x, point.y) / TAU + 0.01 * sound.clock.w;
    // From 0 in the middle of a wedge to 1 on its mirror.
    let wedge = abs(2.0 * fract(count * angle) - 1.0);

    let sway = cos(0.5 * TAU * (sound.bar_count + sound.bar_phase));
    let growth = control.zoom * (0.3 + 0.6 * sound.level.x + 0.5 * sound.hit.x) * sound.step;
    // The flow is the same in every wedge, and mirrored in every other, so all that it carries is
    // too.
    let in_wedge = vec2f(1.3 * wedge, 3.0 * log(radius + 0.25) - 0.3 * sound.clock.y);
    let fold = sin(TAU * count * angle) * (noise(1.5 * in_wedge) - 0.5) / count;
    let swell = 1.0 + 1.6 * (noise(2.0 * in_wedge + 9.0) - 0.5);
    let turn = (0.025 * control.twist * sway + 1.1 * fold) * sound.step;
    var light = previous(rotate(point, turn) * exp(-growth * swell)).rgb;
    light *= exp(-sound.step * mix(1.0, 0.0, sqrt(control.trails)));

    // What is new is painted over the old, dark as well as bright, which keeps the bands apart.
    for (var petal = 0.0; petal < 3.0; petal += 1.0) {
        let along = select(wedge, 1.0 - wedge, petal == 1.0);
        let band = 0.36 + 0.13 * petal + 0.04 * along;
        let energy = (spectrum(band - 0.01) + spectrum(band) + spectrum(band + 0.01)) / 3.0;
        let swing = sin(TAU * (0.6 * along + 0.3 * sound.clock.y + 0.3 * petal));
        let edge = (0.08 + 0.09 * petal * petal)
            * (1.0 + (0.25 + 0.6 * energy) * (0.7 * along * along + 0.3 * swing));
        // The outer petals paint only a part of each wedge, and let the inner ones through.
        let reach = smoothstep(0.0, 0.06, along - 0.27 * petal);
        let line = smoothstep(0.006 + 0.008 * petal, 0.003, abs(radius - edge)) * reach;
        let hue = abs(2.0 * fract(0.21 * sound.clock.w + 0.31 * petal + 0.15 * along) - 1.0);
        let stripe = smoothstep(-0.3, 0.3, sin(TAU * (2.0 * sound.clock.y + 3.5 * along)));
        light = mix(light, palette(hue) * stripe * (0.8 + 0.7 * energy), line);
    }
    let spot = vec2f(wedge * radius * 0.5 * TAU / count, radius) * 9.0;
    let seed = floor(spot) + 7.0 * floor(3.0 * sound.clock.z);
    let jewel = smoothstep(0.1, 0.06, length(fract(spot) - 0.5))
        * step(1.0 - 0.07 * sound.level.z, random(seed)) * step(radius, 0.8);
    light = mix(light, mix(palette(random(seed + 5.0)), vec3f(1.0), 0.6), jewel);
    return min(light, vec3f(1.0));
}
