//! What the tests of this crate share.
#![allow(dead_code, reason = "each test file uses its own part")]

pub mod music;

use proptest::test_runner::RngSeed;
use tonescope_dsp::{Analyser, Config, Frame};

pub const RATES_HZ: [u32; 3] = [44_100, 48_000, 96_000];

pub fn frames(samples: &[f32], rate_hz: u32, config: &Config) -> Vec<Frame> {
    let mut frames = Vec::new();
    Analyser::with_config(rate_hz, config).process(samples, |frame| frames.push(frame.clone()));
    frames
}

pub fn after(frames: &[Frame], time_s: f64) -> &[Frame] {
    let late = &frames[frames.partition_point(|frame| frame.time_s < time_s)..];
    assert!(!late.is_empty(), "the signal ends before {time_s} s");
    late
}

pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

pub fn demo(duration_s: usize) -> Vec<f32> {
    let mut samples = vec![0.0; duration_s * tonescope_dsp::demo::RATE_HZ as usize];
    tonescope_dsp::demo::fill(0, &mut samples);
    samples
}
