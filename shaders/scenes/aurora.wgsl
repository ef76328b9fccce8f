// Curtains of light over a lake. Each curtain is the spectrum, folded by the music's energy.
// The bass ripples the lake, the treble brightens the stars, and a wave of light crosses in each
// bar.
//@control height 1 0.3..2.5
//@control stars 1 0..3

fn sway(turns: f32) -> f32 {
    return sin(TAU * turns);
}

fn speckle(cell: vec2f) -> f32 {
    var bits = vec2u(vec2i(cell) + 4096) * vec2u(1597334677u, 3812015801u);
    bits.x = (bits.x ^ bits.y) * 1597334677u;
    return f32((bits.x ^ (bits.x >> 15u)) & 65535u) / 65535.0;
}

fn rays(x: f32, layer: f32) -> f32 {
    let cell = floor(x);
    return mix(
        speckle(vec2f(cell, layer)),
        speckle(vec2f(cell + 1.0, layer)),
        smoothstep(0.0, 1.0, x - cell),
    );
}

fn sky(point: vec2f, half_width: f32) -> vec3f {
    var light = palette(0.0) * 0.05 * exp(-1.6 * point.y);
    for (var layer = 0.0; layer < 4.0; layer += 1.0) {
        let drift = 0.02 * sound.clock.y + 0.37 * layer;
        let x = point.x * (1.0 + 0.12 * point.y)
            + 0.16 * sway(0.3 * point.x + drift)
            + 0.05 * sway(0.8 * point.x - 2.0 * drift);
        let across = 0.5 + 0.5 * x / half_width;
        let band = 0.06 + 0.22 * layer + 0.24 * across;
        let energy = (spectrum(band - 0.012) + spectrum(band) + spectrum(band + 0.012)) / 3.0;
        let hem = 0.14
            + 0.17 * layer
            + 0.15 * sway(0.17 * x + drift + 0.2 * layer)
            + 0.05 * sway(0.55 * x - 0.03 * sound.clock.x);
        let over = point.y - hem;
        let shimmer = 0.4 * sway(0.05 * sound.clock.z + 0.3 * layer);
        let streak = 0.35
            + 0.45 * rays(16.0 * x + 3.0 * shimmer, layer)
            + 0.3 * rays(57.0 * x - 9.0 * shimmer, layer + 8.0);
        let reach = control.height * (0.07 + 0.36 * energy * energy) * (0.45 + streak);
        let curtain = smoothstep(-0.035, 0.02, over) * exp(-max(over, 0.0) / reach) * streak;
        let from_wave = across + 0.3 - 1.6 * sound.bar_phase;
        let haze = 0.16 * exp(-4.5 * abs(over - 0.05));
        light += palette(0.42 - 0.13 * layer + 0.3 * across + 0.55 * over * (layer - 1.2))
            * (curtain + haze)
            * (0.22 + 0.75 * energy)
            * (1.0 + 0.9 * step(1.0, sound.bpm) * exp(-40.0 * from_wave * from_wave));
    }
    return light;
}

fn scene(point: vec2f) -> vec3f {
    let half_width = sound.resolution.x / sound.resolution.y;
    let height = point.y + 0.52;
    var seen = vec2f(point.x, abs(height));
    if height < 0.0 {
        let ripple = sway(1.1 / (0.06 - height) + 0.25 * sound.time + 0.2 * sway(0.7 * point.x));
        seen += vec2f(
            0.03 * ripple * height * (1.0 + sound.level.x),
            0.9 * seen.y + 0.02 * ripple * height,
        );
    }
    var light = sky(seen, half_width);

    let cell = floor(seen * 46.0);
    let star = seen * 46.0 - cell - 0.2 - 0.6 * vec2f(speckle(cell + 91.0), speckle(cell - 57.0));
    let twinkle = 0.6 + 0.4 * sway(0.3 * sound.time + 40.0 * speckle(cell + 7.0));
    light += vec3f(0.8, 0.9, 1.0)
        * step(0.955, speckle(cell))
        * exp(-260.0 * dot(star, star))
        * twinkle
        * control.stars
        * (0.6 + sound.level.z);

    let ridge = 0.015
        + 0.13 * rays(1.7 * seen.x + 3.0, 20.0) * abs(seen.x) / half_width
        + 0.03 * rays(7.0 * seen.x, 21.0)
        + 0.008 * rays(29.0 * seen.x, 22.0);
    light *= mix(0.07, 1.0, saturate(0.5 + 0.5 * (seen.y - ridge) * sound.resolution.y));
    light *= select(1.0, 0.5 * exp(1.2 * height), height < 0.0);
    return BACKGROUND + 1.0 - exp(-1.5 * light);
}
