//! The stereo image, the sound level, the two sides' spectra, and sums on curves.

use tonescope_dsp::{
    Analyser, Config, Frame, demo,
    math::FLOOR_DBFS,
    meters::{Average, ChannelPosition, rebanded, smoothed},
    readings::{Readings, Requests, catalogue, sides::Split, stereo::Stereo},
    signals::{mixed, pink_noise, sine, white_noise},
    spectrum::{Emphasis, Weighting, log_axis_position},
};

const RATE_HZ: u32 = 48_000;
const EVERYTHING: Requests = Requests {
    loudness: Some(()),
    stereo: Some(()),
    goniometer: Some(()),
    sound_level: Some(Weighting::A),
    sides: Some(Split::LeftRight),
    ..Requests::NONE
};

fn analyser(channels: usize, meters: Requests) -> Analyser {
    let config = Config {
        pitch: None,
        tempo: None,
        wave: true,
        readings: meters,
        ..Config::default()
    };
    Analyser::with_channels(RATE_HZ, channels, &config)
}

fn frames(channels: &[&[f32]], meters: Requests) -> Vec<Frame> {
    let samples: Vec<f32> = (0..channels[0].len())
        .flat_map(|index| channels.iter().map(move |channel| channel[index]))
        .collect();
    let mut frames = Vec::new();
    analyser(channels.len(), meters).process(&samples, |frame| frames.push(frame.clone()));
    frames
}

fn last(channels: &[&[f32]], meters: Requests) -> Readings {
    frames(channels, meters).pop().unwrap().readings
}

fn image(left: &[f32], right: &[f32]) -> Stereo {
    last(&[left, right], EVERYTHING).stereo.unwrap()
}

fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    samples.iter().map(|sample| gain * sample).collect()
}

#[track_caller]
fn assert_near(reading: Option<f32>, expected: f32, tolerance: f32) {
    let error = reading.expect("there is a reading") - expected;
    assert!(error.abs() <= tolerance, "{reading:?} is not {expected}");
}

#[test]
fn identical_independent_and_inverted_channels_read_one_nought_and_minus_one() {
    let noise = white_noise(0.1, RATE_HZ, 6.0, 1);
    for (right, expected) in [
        (scaled(&noise, 0.3), 1.0),
        (white_noise(0.1, RATE_HZ, 6.0, 2), 0.0),
        (scaled(&noise, -1.0), -1.0),
    ] {
        let frames = frames(&[&noise, &right], EVERYTHING);
        let images = frames.iter().filter_map(|hop| hop.readings.stereo);
        for image in images.skip(39) {
            assert_near(image.correlation, expected, 0.02);
        }
        assert_eq!(image(&noise, &right).seems_inverted, expected < 0.0);
    }
}

#[test]
fn each_band_has_its_own_correlation_and_an_empty_one_has_none() {
    let tone = |hz, amplitude| sine(hz, amplitude, RATE_HZ, 2.0);
    let left = mixed(
        mixed(tone(60.0, 0.2), &tone(1000.0, 0.2)),
        &tone(12_000.0, 0.2),
    );
    let right = mixed(
        mixed(tone(60.0, -0.2), &tone(1000.0, 0.2)),
        &tone(13_000.0, 0.2),
    );
    let bands = image(&left, &right).band_correlations;
    for (reading, expected) in bands.into_iter().zip([-1.0, 1.0, 0.0]) {
        assert_near(reading, expected, 0.02);
    }
    let bass = tone(60.0, 0.2);
    assert_eq!(image(&bass, &bass).band_correlations[2], None);
}

#[test]
fn one_side_mono_silence_and_a_brief_inversion_are_told_apart() {
    let tone = sine(440.0, 0.5, RATE_HZ, 2.0);
    let silence = scaled(&tone, 0.0);
    let left_only = image(&tone, &silence);
    assert_eq!(left_only.correlation, Some(0.0));
    assert_near(left_only.balance, -1.0, 1e-3);
    assert_near(image(&scaled(&tone, 0.5), &tone).balance, 0.6, 1e-3);
    assert_eq!(image(&silence, &silence), Stereo::default());
    assert!(!image(&tone, &scaled(&tone, -1.0)).seems_inverted);
    let mono = last(&[&tone], EVERYTHING);
    assert!(
        mono.is_mono
            && mono
                .goniometer
                .as_ref()
                .unwrap()
                .iter()
                .all(|[left, right]| left == right)
    );
    assert_near(mono.stereo.unwrap().correlation, 1.0, 1e-3);
}

#[test]
fn a_channel_mask_names_the_surrounds_whichever_way_it_spells_them() {
    assert_eq!(
        ChannelPosition::from_mask(0x60f, 6),
        ChannelPosition::usual(6)
    );
    assert_eq!(ChannelPosition::from_mask(0, 6), ChannelPosition::usual(6));
    assert_eq!(ChannelPosition::from_mask(0xb, 3)[2], ChannelPosition::Lfe);
    assert_eq!(ChannelPosition::usual(8)[4], ChannelPosition::BackLeft);
    assert_eq!(ChannelPosition::usual(8)[7], ChannelPosition::SurroundRight);
}

#[test]
fn sound_level_follows_the_standard_weightings() {
    for weighting in [Weighting::None, Weighting::A, Weighting::C] {
        let meters = Requests {
            sound_level: Some(weighting),
            ..Requests::NONE
        };
        let emphasis = Emphasis {
            weighting,
            ..Emphasis::default()
        };
        for hz in [31.5, 100.0, 1000.0, 4000.0, 10_000.0, 16_000.0] {
            let level = last(&[&sine(hz, 0.1, RATE_HZ, 6.0)], meters).sound_level;
            let expected_dbfs = emphasis.gain_db(hz as f32) - 20.0;
            assert_near(level.unwrap().slow_dbfs, expected_dbfs, 0.3);
            assert_near(level.unwrap().leq_dbfs, expected_dbfs, 0.3);
        }
    }
}

#[test]
fn leq_is_the_mean_of_power() {
    let half_on = [1.0, 0.0].map(|amplitude| sine(1000.0, amplitude, RATE_HZ, 2.0));
    let level = last(&[&half_on.concat()], EVERYTHING).sound_level.unwrap();
    assert_near(level.leq_dbfs, -3.01, 0.05);
}

#[test]
fn each_side_has_its_own_spectrum_on_a_shared_scale() {
    let band = |hz| (128.0 * log_axis_position(hz)) as usize;
    let sides = |left: &[f32], right: &[f32], split| {
        let meters = Requests {
            sides: Some(split),
            ..Requests::NONE
        };
        last(&[left, right], meters).sides.unwrap()
    };
    let low = sine(500.0, 0.5, RATE_HZ, 1.0);
    let high = sine(5000.0, 0.05, RATE_HZ, 1.0);
    let [left, right] = sides(&low, &high, Split::LeftRight);
    assert!(left.heights[band(500.0)] > 0.95 && left.heights[band(5000.0)] == 0.0);
    assert!(right.heights[band(500.0)] == 0.0);
    assert_near(Some(right.heights[band(5000.0)]), 0.5, 0.12);
    assert!((0..480).all(|at| (right.wave[at] - high[high.len() - 480 + at]).abs() < 1e-6));
    let [mid, side] = sides(&low, &low, Split::MidSide);
    assert_eq!(mid.bands_dbfs, left.bands_dbfs);
    assert!(side.bands_dbfs.iter().all(|&db| db == FLOOR_DBFS));
}

#[test]
fn a_long_average_of_pink_noise_is_level_at_the_noise_s_own_power() {
    let noise = [pink_noise(0.1, RATE_HZ, 40.0, 3), vec![0.0; 960_000]].concat();
    let mut average = Average::default();
    for frame in frames(&[&noise], Requests::NONE) {
        average.add(&frame.bands_dbfs, frame.hop_s, f32::INFINITY);
    }
    // -17 dBFS from 20 Hz to 24 kHz, of which each of 32 bands holds its share.
    let expected_dbfs = -16.99 - 0.11 - 15.05;
    for &db in &smoothed(&rebanded(&average.bands_dbfs(), 32), 1.0 / 3.0)[2..] {
        assert_near(Some(db), expected_dbfs, 0.5);
    }
}

#[test]
fn smoothing_spreads_a_tone_over_its_width_and_keeps_its_power() {
    let mut tone = vec![FLOOR_DBFS; 256];
    tone[100] = 0.0;
    for (width_octaves, bands) in [(1.0 / 3.0, 9), (1.0 / 6.0, 5), (1.0 / 12.0, 3)] {
        let spread = smoothed(&tone, width_octaves);
        assert_eq!(spread.iter().filter(|&&db| db > -60.0).count(), bands);
        assert_near(Some(rebanded(&spread, 1)[0]), 0.0, 0.01);
    }
}

#[test]
fn the_stereo_demo_is_wide_does_not_clip_and_folds_to_the_mono_one() {
    let mut mono = vec![0.0; 16 * RATE_HZ as usize];
    let mut stereo = vec![0.0; 2 * mono.len()];
    demo::fill(0, &mut mono);
    demo::fill_stereo(0, &mut stereo);
    let (left, right): (Vec<f32>, Vec<f32>) = stereo.chunks(2).map(|lr| (lr[0], lr[1])).unzip();
    assert!(stereo.iter().all(|sample| sample.abs() < 0.99));
    assert!((0..mono.len()).all(|at| (left[at].midpoint(right[at]) - mono[at]).abs() < 1e-6));
    assert_near(image(&left, &right).correlation, 0.7, 0.2);
}

/// Memory is level for as long as nothing is allocated.
fn assert_level_memory_and_a_right_reading(rate_hz: u32, meters: Requests, duration_s: usize) {
    let mut analyser = Analyser::with_channels(rate_hz, 2, &Config::from(meters).with_bands(16));
    let tone = sine(1000.0, 0.1, rate_hz, 1.0);
    let second: Vec<f32> = tone.iter().flat_map(|&sample| [sample; 2]).collect();
    let mut loudness = None;
    let allocations = allocation_counter::measure(|| {
        for _ in 0..duration_s {
            analyser.process(&second, |frame| {
                loudness = frame
                    .readings
                    .loudness
                    .as_ref()
                    .map(|loudness| loudness.programme);
            });
        }
    });
    assert_eq!(allocations.count_total, 0);
    assert_near(loudness.unwrap().integrated_lufs, -20.0, 0.1);
    assert_eq!(loudness.unwrap().measured_s.round(), duration_s as f64);
}

#[test]
fn ten_minutes_of_every_meter_allocate_nothing() {
    assert_level_memory_and_a_right_reading(RATE_HZ, EVERYTHING, 600);
}

#[test]
#[ignore = "takes some minutes"]
fn a_day_of_every_meter_allocates_nothing() {
    assert_level_memory_and_a_right_reading(RATE_HZ, EVERYTHING, 24 * 3600);
}

#[test]
fn with_no_meter_asked_for_a_frame_carries_none() {
    let tone = sine(440.0, 0.5, RATE_HZ, 0.1);
    let frames = frames(&[&tone], Requests::NONE);
    let mut none = Readings::default();
    none.is_mono = true;
    assert!(frames.len() == 10 && frames.iter().all(|frame| frame.readings == none));
}

/// This holds a new reading to the rules without being told of it.
#[test]
fn every_registered_reading_runs_alone_without_allocating_and_fills_its_columns() {
    let mut sound = vec![0.0; 2 * 5 * RATE_HZ as usize];
    demo::fill_stereo(0, &mut sound);
    let mut names = std::collections::HashSet::new();
    for entry in catalogue() {
        let mut analyser = Analyser::with_channels(RATE_HZ, 2, &entry.request.into());
        let mut last_numbers = vec![None; entry.fields.len()];
        let allocations = allocation_counter::measure(|| {
            analyser.process(&sound, |frame| {
                for (last, field) in last_numbers.iter_mut().zip(&entry.fields) {
                    *last = (field.number)(&frame.readings).or(*last);
                }
            })
        });
        assert_eq!(allocations.count_total, 0, "{}", entry.id);
        for (last, field) in last_numbers.iter().zip(&entry.fields) {
            assert!(last.is_some_and(f32::is_finite), "{}", field.name);
            assert!(
                names.insert(field.name),
                "two columns are called {}",
                field.name
            );
        }
    }
}

#[test]
fn an_offset_is_neither_correlation_nor_balance_nor_polarity() {
    let offset =
        |samples: Vec<f32>, by: f32| Vec::from_iter(samples.iter().map(|sample| sample + by));
    for level in [0.03, 1e-4] {
        let [left, right] = [(1, 0.1), (2, 0.3)]
            .map(|(seed, by)| offset(white_noise(level, RATE_HZ, 2.0, seed), by));
        for frame in &frames(&[&left, &right], EVERYTHING)[40..] {
            let stereo = frame.readings.stereo.unwrap();
            assert!(stereo.correlation.unwrap().abs() < 0.05, "{stereo:?}");
            assert!(stereo.balance.unwrap().abs() < 0.05, "{stereo:?}");
            assert!(
                stereo
                    .band_correlations
                    .iter()
                    .all(|band| band.unwrap().abs() < 0.25),
                "{stereo:?}"
            );
        }
    }
    let [left, right] = [0.2, -0.2].map(|by| offset(sine(440.0, 0.05, RATE_HZ, 2.0), by));
    let last = frames(&[&left, &right], EVERYTHING).pop().unwrap();
    assert!(last.readings.stereo.unwrap().correlation.unwrap() > 0.99);
    assert!((tonescope_dsp::signals::rms(&last.wave) - 0.0354).abs() < 0.002);
}
