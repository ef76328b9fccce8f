//! The analyser as a whole.

mod common;

use common::{demo, frames, seeded};
use proptest::prelude::*;
use tonescope_dsp::{Analyser, Config, signals::*, spectrum::*};

fn everything() -> Config {
    let columns = SpectrogramConfig {
        axis: FrequencyAxis::Log,
        mel_count: 40,
        sharp: true,
    };
    Config {
        columns: Some(columns),
        wave: true,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_numbers_do_not_depend_on_block_sizes(
        sizes in prop::collection::vec(prop_oneof![0..4usize, 1..6000usize], 1..20),
        rate_hz in prop::sample::select(vec![22_050, 44_100, 48_000]),
    ) {
        let samples = demo(6);
        let mut analyser = Analyser::with_config(rate_hz, &everything());
let mut rest = &samples[..];
let mut cut = Vec::new();
        for size in sizes.iter().chain(&[1]).cycle() {
            let (block, later) = rest.split_at(rest.len().min(*size));
            analyser.process(block, |frame| cut.push(frame.clone()));
            rest = later;
            if rest.is_empty() {
                break;
            }
        }
        prop_assert!(cut.len() >= 600 && cut == frames(&samples, rate_hz, &everything()));
    }

    #[test]
    fn any_bits_at_any_rate_give_finite_numbers(
        bits in prop::collection::vec(any::<u32>(), 1..400),
        rate_hz in prop_oneof![1000..9000u32, 1000..768_001u32],
    ) {
        let samples: Vec<f32> = bits.iter().cycle().take(300_000).map(|&bits| f32::from_bits(bits)).collect();
        for frame in frames(&samples, rate_hz, &everything()) {
            prop_assert!(frame.bands_dbfs.iter().chain(&frame.heights).chain(&frame.column_dbfs).all(|x| x.is_finite()));
            prop_assert!(frame.pitch.is_none_or(|pitch| pitch.hz.is_finite() && pitch.confidence.is_finite()));
            prop_assert!(frame.beat.confidence.is_finite() && frame.beat.bpm.is_none_or(f64::is_finite));
        }
        let whole = common::music::whole(&samples, rate_hz);
        let beats = whole.beats.iter().flat_map(|map| map.beats_until(whole.duration_s));
        prop_assert!(beats.map(|(time_s, _)| time_s).is_sorted_by(|a, b| b - a > 0.1));
    }
}

#[test]
fn nan_and_infinity_count_as_silence() {
    let mut broken = demo(2);
    let mut silenced = demo(2);
    for (index, bad) in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY]
        .into_iter()
        .enumerate()
    {
        broken[10_000 * index..][..500].fill(bad);
        silenced[10_000 * index..][..500].fill(0.0);
    }
    assert!(frames(&broken, 48_000, &everything()) == frames(&silenced, 48_000, &everything()));
}

#[test]
fn a_running_analyser_allocates_nothing() {
    let samples = [
        demo(25),
        vec![0.0; 8 * 48_000],
        white_noise(0.2, 48_000, 2.0, 1),
    ]
    .concat();
    let mut analyser = Analyser::with_config(48_000, &everything());
    let mut notes = 0;
    let mut beats = 0;
    let allocations = allocation_counter::measure(|| {
        analyser.process(&samples, |frame| {
            notes += u32::from(frame.pitch.is_some());
            beats = frame.beat.count;
        });
    });
    assert_eq!(allocations.count_total, 0);
    assert!(
        notes > 500 && beats > 30,
        "every engine was at work: {notes} {beats}"
    );
}

#[test]
fn changing_the_bands_keeps_the_tempo_and_the_note() {
    let mut analyser = Analyser::new(48_000);
    let samples = demo(10);
    let (before, rest) = samples.split_at(400_000);
    analyser.process(before, |_| {});
    analyser.configure(&Config {
        bands: Some(BandConfig {
            count: 16,
            ..BandConfig::default()
        }),
        ..Config::default()
    });
    let mut later = Vec::new();
    analyser.process(rest, |frame| {
        later.push((frame.bands_dbfs.len(), frame.beat, frame.pitch))
    });
    let untouched = frames(&samples, 48_000, &Config::default());
    assert!(
        later
            .iter()
            .rev()
            .zip(untouched.iter().rev())
            .all(|(got, frame)| *got == (16, frame.beat, frame.pitch))
    );
}

/// Takes a few minutes: run it with `--ignored`.
#[test]
#[ignore = "long"]
fn results_are_the_same_after_24_hours() {
    let minute = mixed(
        drums(
            rock_beat(&steady_beats(120.0, 0.1, 60.0), 0.15),
            48_000,
            60.0,
        ),
        &sine(440.0, 0.3, 48_000, 60.0),
    );
    let mut analyser = Analyser::new(48_000);
    let mut run_minute = || {
        let mut all = Vec::new();
        analyser.process(&minute, |frame| all.push(frame.clone()));
        all
    };
    run_minute();
    let early = run_minute();
    let late = (0..24 * 60).map(|_| run_minute()).last().unwrap();
    for (early, late) in early.iter().zip(&late) {
        assert_eq!(
            (&early.bands_dbfs, early.beat.on_beat),
            (&late.bands_dbfs, late.beat.on_beat)
        );
        assert!((early.beat.bpm.unwrap() - late.beat.bpm.unwrap()).abs() < 0.001);
        assert!((early.pitch.unwrap().hz - late.pitch.unwrap().hz).abs() < 0.001);
    }
}
