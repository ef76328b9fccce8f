//! The built-in demo: an endless groove with drums, bass, chords and a melody.

use std::f64::consts::TAU;

use crate::signals::{Drum, Noise};

/// The demo's sample rate.
pub const RATE_HZ: u32 = 48_000;
/// The demo's tempo.
pub const BPM: f64 = 124.0;
/// Sixteen bars: the length that commands and videos use.
pub const LENGTH_S: f64 = 64.0 * BEAT_S;

const BEAT_S: f64 = 60.0 / BPM;
/// A minor, F, C and G, a bar each, as MIDI notes: the bass, then the chord.
const BARS: [(u8, [u8; 3]); 4] = [
    (33, [57, 60, 64]),
    (29, [57, 60, 65]),
    (36, [55, 60, 64]),
    (31, [55, 59, 62]),
];
/// Two bars a row, as (MIDI note, length in half beats).
const MELODY: [(u8, u8); 24] = [
    (69, 3),
    (72, 1),
    (76, 4),
    (77, 3),
    (76, 1),
    (72, 4),
    (79, 3),
    (76, 1),
    (72, 4),
    (74, 3),
    (71, 1),
    (67, 4),
    (81, 3),
    (79, 1),
    (76, 4),
    (77, 3),
    (81, 1),
    (84, 4),
    (79, 3),
    (76, 1),
    (79, 4),
    (74, 3),
    (76, 1),
    (71, 4),
];

/// Writes the demo at [`RATE_HZ`] from sample `start` on. Each sample depends on its position alone.
pub fn fill(start: u64, output: &mut [f32]) {
    for (out, position) in output.iter_mut().zip(start..) {
        *out = mid_and_side(position)[0];
    }
}

/// The same as interleaved stereo, from frame `start` on. The mean of its channels is the mono demo.
pub fn fill_stereo(start: u64, output: &mut [f32]) {
    for (out, position) in output.as_chunks_mut().0.iter_mut().zip(start..) {
        let [mid, side] = mid_and_side(position);
        *out = [mid + side, mid - side];
    }
}

fn mid_and_side(position: u64) -> [f32; 2] {
    let beats = (position as f64 / f64::from(RATE_HZ) / BEAT_S) % 32.0;
    let noise = [position + 1, position].map(scrambled_noise);
    // Bass and chords duck under the kick, as in a dance mix.
    let duck = 1.0 - 0.6 * (-beats.fract() * BEAT_S / 0.07).exp();
    let [drums, hats] = drums(beats, noise);
    let [low, middle, high] = chord(beats);
    let melody = melody(beats);
    let mid = drums + hats + duck * (bass(beats) + low + middle + high) + melody;
    // The chord is spread wide, the hats sit to the right, and the melody wanders.
    let side = 1.6 * duck * (low - high) - 0.6 * hats + 0.35 * (TAU * beats / 8.0).sin() * melody;
    [mid, side].map(|sample| (0.55 * sample) as f32)
}

fn scrambled_noise(position: u64) -> f32 {
    let mixed = position.wrapping_mul(0xd1b5_4a32_d192_ed03);
    Noise::new(mixed ^ (mixed >> 29)).sample()
}

fn hz(note: u8) -> f64 {
    440.0 * ((f64::from(note) - 69.0) / 12.0).exp2()
}

/// The sum of a tone's partials, each `brightness` times the one below, in closed form.
fn tone(turns: f64, brightness: f64) -> f64 {
    let (sine, cosine) = (TAU * turns).sin_cos();
    sine * (1.0 - brightness * brightness)
        / (1.0 + brightness * brightness - 2.0 * brightness * cosine)
}

/// A short fade in and out, so that notes do not click.
fn gate(age_s: f64, length_s: f64) -> f64 {
    (age_s / 0.006)
        .min((length_s - age_s) / 0.02)
        .clamp(0.0, 1.0)
}

/// Kick and snare, then the hats.
fn drums(beats: f64, noise: [f32; 2]) -> [f64; 2] {
    let since_s = |every: f64, from: f64| (beats - from).rem_euclid(every) * BEAT_S;
    [
        0.62 * Drum::Kick.sound(since_s(1.0, 0.0), noise)
            + 0.36 * Drum::Snare.sound(since_s(2.0, 1.0), noise),
        0.2 * Drum::Hat.sound(0.5 * since_s(1.0, 0.5), noise)
            + 0.09 * Drum::Hat.sound(since_s(0.25, 0.0), noise),
    ]
}

fn bass(beats: f64) -> f64 {
    let (root, _) = BARS[beats as usize / 4 % 4];
    let note = if (2.0 * beats) as usize % 4 == 3 {
        root + 12
    } else {
        root
    };
    let age_s = beats % 0.5 * BEAT_S;
    0.13 * gate(age_s, 0.5 * BEAT_S) * tone(hz(note) * age_s, 0.35 + 0.4 * (-age_s / 0.1).exp())
}

fn chord(beats: f64) -> [f64; 3] {
    let (_, notes) = BARS[beats as usize / 4 % 4];
    let age_s = beats % 4.0 * BEAT_S;
    let brightness = 0.6 - 0.16 * (TAU * beats / 16.0).cos();
    let gain = 0.045 * gate(age_s, 4.0 * BEAT_S);
    notes.map(|note| gain * tone(hz(note) * age_s, brightness))
}

fn melody(beats: f64) -> f64 {
    let mut age_s = beats * BEAT_S;
    for (note, half_beats) in MELODY {
        let length_s = f64::from(half_beats) * BEAT_S / 2.0;
        if age_s < length_s {
            let pluck = (-age_s / 0.25).exp();
            return (0.2 + 0.1 * pluck)
                * gate(age_s, length_s)
                * tone(hz(note) * age_s, 0.4 + 0.25 * pluck);
        }
        age_s -= length_s;
    }
    0.0
}
