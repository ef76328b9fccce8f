//! The tuner, while the app's own tones and clicks come back through a speaker and a room.

mod common;

use common::after;
use tonescope_dsp::{
    Analyser, Config, Frame,
    math::cents_between,
    signals::*,
    synth::{ClickPattern, Metronome, Synth, SynthCommand},
};

const RATE_HZ: u32 = 48_000;
const LENGTH_S: f64 = 6.0;
const VOICE: &[f64] = &[1.0, 0.6, 0.4, 0.2, 0.1];

/// Late by a wireless speaker's delay, with echoes that die away over a third of a second.
fn through_a_room(sound: &[f32]) -> Vec<f32> {
    let mut heard = white_noise(3e-4, RATE_HZ, LENGTH_S, 2);
    let mut noise = Noise::new(7);
    for echo in 0..40 {
        let delay = 7000 + echo * 397 + (noise.sample().abs() * 300.0) as usize;
        let gain = if echo == 0 {
            0.3
        } else {
            0.1 * noise.sample() * 0.9f32.powi(echo as i32)
        };
        heard[delay..]
            .iter_mut()
            .zip(sound)
            .for_each(|(heard, sample)| *heard += gain * sample);
    }
    heard
}

/// The ribbon's tones until `release_s`, from an output whose clock is 60 ppm fast.
fn ribbon(tones_hz: &[f64], release_s: f64) -> Vec<f32> {
    let mut synth = Synth::new(RATE_HZ);
    let mut sound = vec![0.0; (LENGTH_S * f64::from(RATE_HZ)) as usize];
    let (held, released) = sound.split_at_mut((release_s * f64::from(RATE_HZ)) as usize);
    for (&hz, key) in tones_hz.iter().zip(0..) {
        synth.apply(SynthCommand::Press {
            key,
            hz: hz * 1.00006,
        });
    }
    synth.fill(held);
    (0..3).for_each(|key| synth.apply(SynthCommand::Release { key }));
    synth.fill(released);
    through_a_room(&sound)
}

fn listen(sound: &[f32], tones_hz: &[f64], release_s: f64) -> Vec<Frame> {
    let mut analyser = Analyser::with_config(RATE_HZ, &Config::NOTHING.with_a4_hz(440.0));
    let mut frames = Vec::new();
    for block in sound.chunks(512) {
        let is_held = analyser.consumed_s() < release_s;
        analyser.set_own_tones(tones_hz.iter().copied().filter(|_| is_held));
        analyser.process(block, |frame| frames.push(frame.clone()));
    }
    frames
}

/// A note from 2 s on.
fn sung(hz: f64, level: f32) -> Vec<f32> {
    let note = with_rms(harmonics(hz, VOICE, RATE_HZ, LENGTH_S - 2.0), level);
    [vec![0.0; 2 * RATE_HZ as usize], note].concat()
}

#[track_caller]
fn assert_reads(frames: &[Frame], hz: f64, limit_cents: f64) {
    for frame in frames {
        let cents = frame.pitch.map(|pitch| cents_between(pitch.hz, hz));
        assert!(
            cents.is_some_and(|cents| cents.abs() < limit_cents),
            "{cents:?} from {hz} Hz at {} s",
            frame.time_s
        );
    }
}

#[test]
fn its_own_tones_are_never_a_note_and_it_says_that_it_hears_them() {
    for tones_hz in [
        &[440.0][..],
        &[82.407],
        &[41.203],
        &[1760.0],
        &[349.228, 440.0, 523.251],
        &[220.0, 440.0],
    ] {
        let frames = listen(&ribbon(tones_hz, 4.0), tones_hz, 4.0);
        let read = frames.iter().find(|frame| frame.pitch.is_some());
        assert_eq!(
            read.map(|frame| (frame.time_s, frame.pitch.unwrap().hz)),
            None,
            "{tones_hz:?}"
        );
        assert!(
            frames[100..400].iter().all(|frame| frame.hears_own_tone),
            "{tones_hz:?}"
        );
        assert!(!frames[590].hears_own_tone);
    }
}

#[test]
fn a_note_ten_decibels_under_the_tone_is_read_however_near_it_is() {
    let flat_e4_hz = 329.628 * (-14.0f64 / 1200.0).exp2();
    for (tone_hz, hz) in [
        (440.0, flat_e4_hz),
        (220.0, flat_e4_hz),
        (440.0, 436.0),
        (110.0, 108.0),
    ] {
        let own = ribbon(&[tone_hz], LENGTH_S);
        let note = sung(hz, 0.316 * rms(&own[48_000..]));
        let frames = listen(&mixed(own, &note), &[tone_hz], LENGTH_S);
        assert_reads(after(&frames, 4.0), hz, 1.5);
        assert_reads(after(&frames, 2.5), hz, 8.0);
    }
}

#[test]
fn on_headphones_a_note_that_is_in_tune_with_the_tone_is_read() {
    let hz = 440.1;
    let pluck = |(index, sample): (usize, f32)| sample * (2.0 - index as f32 / 48_000.0).exp();
    let note: Vec<f32> = sung(hz, 0.1).into_iter().enumerate().map(pluck).collect();
    let frames = listen(&mixed(through_a_room(&[]), &note), &[440.0], LENGTH_S);
    assert_reads(&frames[230..500], hz, 0.3);
}

#[test]
fn a_tone_that_is_turned_up_later_is_soon_known_for_its_own() {
    let mut own = ribbon(&[440.0], LENGTH_S);
    own[..144_000].fill(0.0);
    let frames = listen(&own, &[440.0], LENGTH_S);
    assert!(
        after(&frames, 3.7)
            .iter()
            .all(|frame| frame.pitch.is_none() && frame.hears_own_tone)
    );
}

#[test]
fn the_metronome_is_no_note_and_does_not_bend_one() {
    let mut metronome = Metronome::new(RATE_HZ);
    metronome.set(Some(ClickPattern {
        bpm: 200.0,
        beats: 4,
        accents: 1,
        subdivision: 4,
    }));
    let clicks = through_a_room(&sampled(RATE_HZ, LENGTH_S, |_| metronome.sample().into()));
    assert!(
        listen(&clicks, &[], 0.0)
            .iter()
            .all(|frame| frame.pitch.is_none())
    );
    let frames = listen(&mixed(clicks, &sung(326.97, 0.02)), &[], 0.0);
    assert_reads(after(&frames, 2.5), 326.97, 1.0);
}
