// A ribbon of threads, bass to treble, each as wide in its swing as its part of the spectrum is
// loud.
//@control swing 1 0.3..1.8
//@control fan 1 0.1..2.5

const THREADS = 28.0;

// A cosine and a sine.
fn phasor(turns: f32) -> vec2f {
    return vec2f(cos(TAU * turns), sin(TAU * turns));
}

fn turned(value: vec2f, by: vec2f) -> vec2f {
    return value * by.x + vec2f(-value.y, value.x) * by.y;
}

fn scene(point: vec2f) -> vec3f {
    let pixel = 2.0 / sound.resolution.y;
    let bell = 0.55 * exp(-0.5 * point.x * point.x);
    let swell = control.swing * (0.45 + bell);
    // A thread is the sum of three waves. Turning their phasors from one thread to the next spares
    // every sine inside the loop.
    let rates = vec3f(0.21, 0.43, 1.1);
    var wave = phasor(rates.x * point.x + 0.05 * sound.clock.x);
    var twist = phasor(rates.y * point.x - 0.04 * sound.clock.y);
    var flutter = phasor(rates.z * point.x + 0.11 * sound.clock.z);
    let spacing = 1.0 / (THREADS - 1.0);
    let wave_step = phasor(0.42 * control.fan * spacing);
    let twist_step = phasor(0.9 * spacing);
    let flutter_step = phasor(1.7 * spacing);

    var light = palette(0.0) * 0.04 * exp(-dot(point, point));
    for (var index = 0.0; index < THREADS; index += 1.0) {
        let thread = index * spacing;
        let energy = band_at((0.1 + 0.78 * thread) * drawing.bands).x;
        let sizes = vec3f(
            0.2 + 0.42 * sound.level.x,
            0.1 + 0.24 * energy,
            0.045 * sound.level.z * thread,
        );
        let swing = dot(sizes, vec3f(wave.y, twist.y, flutter.y));
        let slope = swell * TAU * dot(sizes * rates, vec3f(wave.x, twist.x, flutter.x))
            - control.swing * bell * point.x * swing;
        let distance = abs(point.y - swell * swing) * inverseSqrt(1.0 + slope * slope);
        let core = saturate(0.5 + (0.0012 + 0.0028 * energy - distance) / pixel);
        // A spark runs along each thread once in a bar.
        let run = fract(sound.bar_phase + 0.35 * thread);
        let spark = step(1.0, sound.bpm) * exp(-9.0 * abs(point.x - 5.0 * (run - 0.5)));
        let glow = 0.1 * exp(-distance / 0.02) + 0.018 * exp(-distance / 0.16);
        light += (palette(thread) + 0.5 * spark)
            * (core + glow)
            * (0.3 + 0.9 * energy + 1.2 * spark);
        wave = turned(wave, wave_step);
        twist = turned(twist, twist_step);
        flutter = turned(flutter, flutter_step);
    }
    return BACKGROUND + 1.0 - exp(-1.5 * light);
}
