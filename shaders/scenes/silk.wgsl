// A ribbon of threads, bass to treble, each as wide in its swing as its part of the spectrum is
// loud.
//@control swing 1 0.3..1.8
//@control fan 1 0.1..2.5

fn thread_height(x: f32, thread: f32, energy: f32) -> f32 {
    let wave = sin(TAU * (0.21 * x + 0.05 * sound.clock.x + 0.42 * control.fan * thread));
    let twist = sin(TAU * (0.43 * x - 0.04 * sound.clock.y + 0.9 * thread));
    let flutter = sin(TAU * (1.1 * x + 0.11 * sound.clock.z + 1.7 * thread));
    let swell = 0.45 + 0.55 * exp(-0.5 * x * x);
    return swell * control.swing
        * ((0.2 + 0.42 * sound.level.x) * wave + (0.1 + 0.24 * energy) * twist
            + 0.045 * sound.level.z * thread * flutter);
}

fn scene(point: vec2f) -> vec3f {
    let pixel = 2.0 / sound.resolution.y;
    var light = palette(0.0) * 0.04 * exp(-dot(point, point));
    for (var index = 0.0; index < 28.0; index += 1.0) {
        let thread = index / 27.0;
        let band = 0.1 + 0.78 * thread;
        let energy = (spectrum(band - 0.025) + spectrum(band) + spectrum(band + 0.025)) / 3.0;
        let height = thread_height(point.x, thread, energy);
        let slope = (thread_height(point.x + 0.01, thread, energy) - height) / 0.01;
        let distance = abs(point.y - height) * inverseSqrt(1.0 + slope * slope);
        let core = saturate(0.5 + (0.0012 + 0.0028 * energy - distance) / pixel);
        // A spark runs along each thread once in a bar.
        let run = fract(sound.bar_phase + 0.35 * thread);
        let spark = step(1.0, sound.bpm) * exp(-9.0 * abs(point.x - 5.0 * (run - 0.5)));
        let glow = 0.1 * exp(-distance / 0.02) + 0.018 * exp(-distance / 0.16);
        light += (palette(thread) + 0.5 * spark)
            * (core + glow)
            * (0.3 + 0.9 * energy + 1.2 * spark);
    }
    return BACKGROUND + 1.0 - exp(-1.5 * light);
}
