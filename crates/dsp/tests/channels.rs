//! Several channels: their power adds up, and no wiring makes them cancel.

mod common;

use common::{after, frames};
use tonescope_dsp::{
    Analyser, Config, Frame,
    signals::*,
    spectrum::{FrequencyAxis, SpectrogramConfig},
    tempo::{OfflineBeatTracker, TempoRange},
};

const RATE_HZ: u32 = 48_000;

fn config(sharp: bool) -> Config {
    let columns = SpectrogramConfig {
        axis: FrequencyAxis::Log,
        mel_count: 40,
        sharp,
    };
    Config {
        columns: Some(columns),
        wave: true,
        ..Config::default()
    }
}

/// The signal on every channel, each with its own gain.
fn spread(samples: &[f32], gains: &[f32]) -> Vec<f32> {
    samples
        .iter()
        .flat_map(|sample| gains.iter().map(move |gain| gain * sample))
        .collect()
}

fn analysed(interleaved: &[f32], channels: usize, config: &Config, block: usize) -> Vec<Frame> {
    let mut analyser = Analyser::with_channels(RATE_HZ, channels, config);
    let mut frames = Vec::new();
    for block in interleaved.chunks(block) {
        analyser.process(block, |frame| frames.push(frame.clone()));
    }
    frames
}

fn guitar_note() -> Vec<f32> {
    let steady = harmonics(110.0, &[0.2, 0.3, 0.15, 0.1, 0.05], RATE_HZ, 2.0);
    steady
        .iter()
        .zip(0..)
        .map(|(sample, index)| sample * (-index as f32 / 60_000.0).exp())
        .collect()
}

fn drum_loop() -> Vec<f32> {
    drums(
        rock_beat(&steady_beats(112.0, 0.2, 12.0), 0.15),
        RATE_HZ,
        12.0,
    )
}

#[track_caller]
fn assert_same_levels(got: &[Frame], expected: &[Frame], tolerance_db: f32) {
    assert_eq!(got.len(), expected.len());
    let levels = |frame: &Frame| {
        [
            &frame.bands_dbfs[..],
            &frame.column_dbfs,
            &[frame.level_dbfs],
        ]
        .concat()
    };
    for (got, expected) in got.iter().zip(expected) {
        for (got_db, expected_db) in levels(got).into_iter().zip(levels(expected)) {
            assert!(
                (got_db - expected_db).abs() < tolerance_db,
                "at {} s",
                got.time_s
            );
        }
    }
}

#[test]
fn identical_channels_give_the_numbers_of_mono() {
    let music = mixed(drum_loop(), &guitar_note());
    for sharp in [false, true] {
        let mono = frames(&music, RATE_HZ, &config(sharp));
        let stereo = analysed(&spread(&music, &[1.0; 2]), 2, &config(sharp), 4096);
        assert_same_levels(&stereo, &mono, 0.001);
        let readings = |frame: &Frame| (frame.pitch, frame.beat, frame.peak, frame.wave.clone());
        assert!(stereo.iter().map(readings).eq(mono.iter().map(readings)));
    }
}

#[test]
fn an_inverted_channel_changes_neither_note_nor_tempo_nor_levels() {
    let wirings: [&[f32]; 3] = [
        &[1.0, -1.0],
        &[-0.7, 1.0],
        &[0.0, 0.0, 1.0, -1.0, -1.0, 1.0],
    ];
    for gains in wirings {
        let in_phase: Vec<f32> = gains.iter().map(|gain| gain.abs()).collect();
        let both = |samples: &[f32]| {
            [gains, &in_phase]
                .map(|gains| analysed(&spread(samples, gains), gains.len(), &config(false), 999))
        };
        let [inverted, right] = both(&guitar_note());
        assert_same_levels(&inverted, &right, 0.1);
        for (inverted, right) in after(&inverted, 0.3).iter().zip(after(&right, 0.3)) {
            let [inverted, right] = [inverted, right].map(|frame| frame.pitch.expect("a note"));
            assert_eq!(inverted.note.to_string(), "A2");
            assert!((inverted.cents - right.cents).abs() < 0.1);
        }
        let [inverted, right] = both(&drum_loop());
        assert_same_levels(&inverted, &right, 0.1);
        for (inverted, right) in after(&inverted, 8.0).iter().zip(after(&right, 8.0)) {
            assert!((inverted.beat.bpm.unwrap() - right.beat.bpm.unwrap()).abs() < 0.05);
            assert!((inverted.beat.bpm.unwrap() - 112.0).abs() < 0.5);
        }
        let mut whole = OfflineBeatTracker::with_channels(RATE_HZ, gains.len());
        whole.push(&spread(&drum_loop(), gains));
        assert_eq!(whole.finish(TempoRange::default()).unwrap().grid.bpm, 112.0);
    }
}

#[test]
fn a_cable_that_is_swapped_in_the_middle_is_followed() {
    let tone = sine(220.0, 0.3, RATE_HZ, 3.0);
    let swapped = [spread(&tone, &[1.0, 1.0]), spread(&tone, &[1.0, -1.0])].concat();
    let frames = analysed(&swapped, 2, &Config::default(), 4096);
    assert!(
        after(&frames, 4.5)
            .iter()
            .all(|frame| frame.pitch.is_some_and(|pitch| pitch.note.0 == 57))
    );
}

#[test]
fn levels_are_the_mean_of_the_channels_power_and_the_peak_is_the_highest() {
    let tone = sine(1000.0, 0.5, RATE_HZ, 1.0);
    let mono = frames(&tone, RATE_HZ, &Config::default()).pop().unwrap();
    let left_only = analysed(&spread(&tone, &[1.0, 0.0]), 2, &Config::default(), 4096)
        .pop()
        .unwrap();
    let loudest = |frame: &Frame| frame.bands_dbfs.iter().copied().fold(f32::MIN, f32::max);
    assert!((loudest(&mono) - loudest(&left_only) - 3.01).abs() < 0.01);
    assert!((mono.level_dbfs - left_only.level_dbfs - 3.01).abs() < 0.01);
    assert_eq!(left_only.peak, mono.peak);
}

#[test]
fn blocks_may_split_frames_and_nothing_is_allocated() {
    let unrelated = white_noise(0.2, 3 * RATE_HZ, 1.0, 5);
    assert!(
        analysed(&unrelated, 3, &config(true), 7) == analysed(&unrelated, 3, &config(true), 4800)
    );
    let mut analyser = Analyser::with_channels(RATE_HZ, 3, &config(true));
    assert_eq!(
        allocation_counter::measure(|| analyser.process(&unrelated, |_| {})).count_total,
        0
    );
}
