// Your own picture. It breathes with the bass, the mids stream rays from it, the treble runs a
// glint over it, and an echo of it swells away with each bar.
//@control size 0.5 0.15..1
//@control breath 0.5
//@control rays 0.6
//@pass shine 360

fn scale() -> f32 {
    return control.size * (1.0 + control.breath * (0.22 * sound.level.x + 0.1 * sound.hit.x));
}

fn shine(point: vec2f) -> vec4f {
    var light = vec3f(0.0);
    let jitter = random(point * 977.0);
    for (var tap = 0.0; tap < 20.0; tap += 1.0) {
        let inward = 1.0 - 0.8 * (tap + jitter) / 20.0;
        let texel = logo(point * inward / scale());
        light += (texel.rgb + 0.3 * texel.a * palette(0.25)) * inward / 20.0;
    }
    let direction = point / max(length(point), 1e-3);
    let around = abs(atan2(point.x, -point.y)) / (0.5 * TAU);
    let energy = 0.5 * (spectrum(0.33 + 0.35 * around) + spectrum(0.36 + 0.35 * around));
    let streaks = noise(7.0 * direction + 0.5 * sound.clock.y)
        * noise(19.0 * direction - 0.5 * sound.clock.y);
    light *= control.rays * (0.25 + 7.0 * energy * (0.15 + streaks));
    return vec4f(mix(read_shine(point).rgb, light, 1.0 - exp(-14.0 * sound.step - 0.05)), 1.0);
}

fn scene(point: vec2f) -> vec3f {
    let mist = noise(1.6 * point + vec2f(0.1 * sound.clock.w, 0.0));
    var light = read_shine(point).rgb
        + palette(0.3 * mist) * (0.03 + 0.14 * sound.level.x) * (0.4 + mist)
        * exp(-0.7 * dot(point, point));
    for (var echo = 0.0; echo < 2.0; echo += 1.0) {
        let age = saturate(sound.bar_phase - 0.12 * echo);
        let inner = point / (scale() * (1.0 + 2.6 * age * (2.0 - age)));
        let outline = abs(logo(inner * 1.012).a - logo(inner * 0.988).a);
        let fade = pow(1.0 - age, 3.0) * smoothstep(0.0, 0.03, age) * step(1.0, sound.bpm);
        light += palette(fract(0.382 * sound.bar_count + 0.2 * echo)) * outline * fade;
    }
    let behind = 1.0 - exp(-1.3 * light);
    let own = logo(point / scale());
    let sweep = point.x + 0.5 * point.y - 4.0 * (fract(0.3 * sound.clock.z) - 0.5);
    let glint = own.a * sound.level.z * (0.9 * exp(-90.0 * sweep * sweep) + 0.12 * sound.hit.z);
    // A shadow keeps it clear of its own rays.
    let shadow = 0.5 * logo(point / (1.035 * scale())).a;
    return BACKGROUND + behind * (1.0 - max(own.a, shadow)) + own.rgb + glint;
}
