//! The test signals of EBU Tech 3341 and 3342, at their tolerances.

use std::f64::consts::{PI, TAU};

use ebur128::{EbuR128, Mode};
use tonescope_dsp::{
    Analyser, Config, demo,
    meters::ChannelPosition,
    readings::{
        Requests,
        loudness::{Loudness, LoudnessReading},
    },
    signals::{sampled, sine},
};

const RATE_HZ: u32 = 48_000;
const SILENCE: f64 = f64::NEG_INFINITY;

const LOUDNESS: Requests = Requests {
    loudness: Some(()),
    ..Requests::NONE
};

fn meter(rate_hz: u32, layout: Vec<ChannelPosition>) -> Analyser {
    Analyser::with_layout(rate_hz, layout, &LOUDNESS.into())
}

fn readings(analyser: &mut Analyser, samples: &[f32]) -> Vec<LoudnessReading> {
    let mut readings = Vec::new();
    analyser.process(samples, |frame| {
        readings.extend(frame.readings.loudness.clone())
    });
    readings
}

/// A reading every 10 ms, with `mono` on both channels.
fn in_stereo_at(rate_hz: u32, mono: &[f32]) -> Vec<Loudness> {
    let stereo: Vec<f32> = mono.iter().flat_map(|&sample| [sample; 2]).collect();
    let readings = readings(&mut meter(rate_hz, ChannelPosition::usual(2)), &stereo);
    readings.iter().map(|hop| hop.programme).collect()
}

/// A 1 kHz tone in parts of (dBFS, seconds).
fn tone_at(rate_hz: u32, parts: &[(f64, f64)]) -> Vec<f32> {
    let part =
        |&(dbfs, length_s): &(f64, f64)| sine(1000.0, 10f64.powf(dbfs / 20.0), rate_hz, length_s);
    parts.iter().flat_map(part).collect()
}

fn of_tone(parts: &[(f64, f64)]) -> Vec<Loudness> {
    in_stereo_at(RATE_HZ, &tone_at(RATE_HZ, parts))
}

#[track_caller]
fn assert_near(reading: Option<f32>, expected: f64, tolerance: f64) {
    let error = f64::from(reading.expect("there is a reading")) - expected;
    assert!(error.abs() <= tolerance, "{reading:?} is not {expected}");
}

fn highest(readings: &[Loudness], figure: fn(&Loudness) -> Option<f32>) -> Option<f32> {
    readings.iter().filter_map(figure).reduce(f32::max)
}

#[test]
fn tech_3341_cases_1_and_2_a_steady_tone_reads_its_level_at_any_rate() {
    for rate_hz in [22_050, 44_100, 48_000, 96_000, 192_000] {
        for dbfs in [-23.0, -33.0] {
            let readings = in_stereo_at(rate_hz, &tone_at(rate_hz, &[(dbfs, 20.0)]));
            let last = readings.last().unwrap();
            assert_near(last.momentary_lufs, dbfs, 0.1);
            assert_near(last.short_term_lufs, dbfs, 0.1);
            assert_near(last.integrated_lufs, dbfs, 0.1);
        }
    }
}

#[test]
fn tech_3341_cases_3_to_5_quiet_parts_are_gated() {
    let middle = [(-36.0, 10.0), (-23.0, 60.0), (-36.0, 10.0)];
    for parts in [
        middle.to_vec(),
        [&[(-72.0, 10.0)], &middle[..], &[(-72.0, 10.0)]].concat(),
        vec![(-26.0, 20.0), (-20.0, 20.1), (-26.0, 20.0)],
    ] {
        assert_near(of_tone(&parts).last().unwrap().integrated_lufs, -23.0, 0.1);
    }
}

#[test]
fn tech_3341_case_6_surrounds_count_more_and_the_lfe_not_at_all() {
    for levels_dbfs in [
        &[-28.0, -28.0, -24.0, -30.0, -30.0][..],
        &[-28.0, -28.0, -24.0, -6.0, -30.0, -30.0],
    ] {
        let gains: Vec<f32> = levels_dbfs.iter().map(|db| 10f32.powf(db / 20.0)).collect();
        let samples: Vec<f32> = sine(1000.0, 1.0, RATE_HZ, 20.0)
            .iter()
            .flat_map(|sample| gains.iter().map(move |gain| gain * sample))
            .collect();
        let mut analyser = meter(RATE_HZ, ChannelPosition::usual(gains.len()));
        let last = readings(&mut analyser, &samples).pop().unwrap();
        assert_near(last.programme.integrated_lufs, -23.0, 0.1);
        for (channel, &dbfs) in last.channels.iter().zip(levels_dbfs) {
            assert_near(channel.peak_dbfs, dbfs.into(), 0.01);
            assert_near(channel.rms_dbfs, dbfs.into(), 0.01);
        }
    }
}

#[test]
fn tech_3341_cases_9_and_12_the_windows_have_their_lengths() {
    for reading in &of_tone(&[(-20.0, 1.34), (-30.0, 1.66)].repeat(5))[299..] {
        assert_near(reading.short_term_lufs, -23.0, 0.1);
    }
    for reading in &of_tone(&[(-20.0, 0.18), (-30.0, 0.22)].repeat(25))[99..] {
        assert_near(reading.momentary_lufs, -23.0, 0.1);
    }
}

#[test]
fn tech_3341_cases_10_and_13_a_burst_is_read_whole_wherever_it_starts() {
    for step in (0..20).map(f64::from) {
        let long = of_tone(&[(SILENCE, 0.15 * step), (-23.0, 3.0), (SILENCE, 1.0)]);
        assert_near(highest(&long, |hop| hop.short_term_lufs), -23.0, 0.1);
        let short = of_tone(&[(SILENCE, 0.02 * step), (-23.0, 0.4), (SILENCE, 1.0)]);
        assert_near(highest(&short, |hop| hop.momentary_lufs), -23.0, 0.1);
    }
}

#[test]
fn tech_3341_cases_11_and_14_rising_bursts_each_read_their_level() {
    let check = |length_s: f64, figure: fn(&Loudness) -> Option<f32>| {
        let burst = |step: i32| {
            let delay_s = f64::from(step) * length_s / 20.0;
            let dbfs = f64::from(step - 38);
            [
                (SILENCE, delay_s),
                (dbfs, length_s),
                (SILENCE, length_s - delay_s),
            ]
        };
        let readings = of_tone(&(0..20).flat_map(burst).collect::<Vec<_>>());
        for (part, dbfs) in readings.chunks(readings.len() / 20).zip(-38..) {
            assert_near(highest(part, figure), dbfs.into(), 0.1);
        }
    };
    check(3.0, |hop| hop.short_term_lufs);
    check(0.4, |hop| hop.momentary_lufs);
}

#[track_caller]
fn assert_true_peak(samples: &[f32], expected_dbtp: f64) {
    let last = in_stereo_at(RATE_HZ, samples).pop().unwrap();
    // The tolerance is +0.2 and -0.4 dB.
    assert_near(last.true_peak_dbtp, expected_dbtp - 0.1, 0.3);
}

#[test]
fn tech_3341_cases_15_to_19_peaks_between_samples_are_found() {
    for (period_samples, amplitude, phase_degrees, expected_dbtp) in [
        (4.0, 0.5, 0.0, -6.0),
        (4.0, 0.5, 45.0, -6.0),
        (6.0, 0.5, 60.0, -6.0),
        (8.0, 0.5, 67.5, -6.0),
        (4.0, 1.41, 45.0, 3.0),
    ] {
        let hz = f64::from(RATE_HZ) / period_samples;
        let wave = |time_s: f64| (TAU * hz * time_s + f64::to_radians(phase_degrees)).sin();
        let faded = |time_s: f64| (time_s.min(1.0 - time_s) / 0.01).min(1.0) * wave(time_s);
        // The standard fades them in and out; a recording may also start in mid-wave.
        assert_true_peak(
            &sampled(RATE_HZ, 1.0, |t| amplitude * faded(t)),
            expected_dbtp,
        );
        assert_true_peak(
            &sampled(RATE_HZ, 1.0, |t| amplitude * wave(t)),
            expected_dbtp,
        );
    }
}

#[test]
fn tech_3341_cases_20_to_23_one_loud_period_is_found_at_every_offset() {
    const REACH: usize = 256;
    // At four times the rate: a tone at a sixth of the rate, with one period at a quarter of it.
    let tone = |index: usize| 0.5 * (TAU * index as f64 / 24.0).sin();
    let fade = |index: usize| (index as f64 / 1920.0).min(1.0);
    let fast: Vec<f64> = (0..9600)
        .map(|index| fade(index) * tone(index))
        .chain((0..16).map(|index| (TAU * f64::from(index) / 16.0).sin()))
        .chain((0..9600).map(|index| fade(9600 - index) * tone(index)))
        .collect();
    let taps: Vec<f64> = (0..=2 * REACH)
        .map(|tap| {
            let distance = tap as f64 - REACH as f64 + 1e-9;
            let window = 0.5 + 0.5 * (PI * distance / REACH as f64).cos();
            window * (PI * distance / 4.0).sin() / (PI * distance)
        })
        .collect();
    for offset in 0..4 {
        let samples: Vec<f32> = fast[offset..]
            .windows(taps.len())
            .step_by(4)
            .map(|near| near.iter().zip(&taps).map(|(a, b)| a * b).sum::<f64>() as f32)
            .collect();
        assert_true_peak(&samples, 0.0);
    }
}

#[test]
fn tech_3342_cases_1_to_4_give_their_ranges() {
    for (levels_dbfs, range_lu) in [
        (&[-20.0, -30.0][..], 10.0),
        (&[-20.0, -15.0], 5.0),
        (&[-40.0, -20.0], 20.0),
        (&[-50.0, -35.0, -20.0, -35.0, -50.0], 15.0),
    ] {
        let parts: Vec<_> = levels_dbfs.iter().map(|&dbfs| (dbfs, 20.0)).collect();
        assert_near(of_tone(&parts).last().unwrap().range_lu, range_lu, 1.0);
    }
}

#[test]
fn the_gate_agrees_with_one_that_keeps_every_block() {
    let mut music = vec![0.0; 2 * 40 * RATE_HZ as usize];
    demo::fill_stereo(0, &mut music);
    for (index, sample) in music.iter_mut().enumerate() {
        *sample *= 10f32.powf((index as f32 * 2e-6).sin() - 1.0);
    }
    let mut exact = EbuR128::new(2, RATE_HZ, Mode::I).unwrap();
    exact.add_frames_f32(&music).unwrap();
    let readings = readings(&mut meter(RATE_HZ, ChannelPosition::usual(2)), &music);
    let loudness = readings.last().unwrap().programme;
    assert_near(
        loudness.integrated_lufs,
        exact.loudness_global().unwrap(),
        0.02,
    );
    // Tech 3342's own recipe, on ten short-term readings a second.
    let tenths = readings.iter().skip(9).step_by(10);
    let mut blocks: Vec<f32> = tenths
        .filter_map(|hop| hop.programme.short_term_lufs)
        .collect();
    let power: f32 = blocks.iter().map(|lufs| 10f32.powf(lufs / 10.0)).sum();
    let gate_lufs = 10.0 * (power / blocks.len() as f32).log10() - 20.0;
    blocks.retain(|&lufs| lufs >= gate_lufs);
    blocks.sort_by(f32::total_cmp);
    let at = |share: f32| blocks[((blocks.len() - 1) as f32 * share).round() as usize];
    assert_near(loudness.range_lu, (at(0.95) - at(0.1)).into(), 0.05);
}

#[test]
fn silence_and_broken_samples_have_no_figures_and_leave_no_mark() {
    let mut samples = vec![0.0; 4 * RATE_HZ as usize];
    samples[1000] = f32::NAN;
    samples[2000] = f32::INFINITY;
    samples.extend(tone_at(RATE_HZ, &[(-23.0, 20.0), (SILENCE, 5.0)]));
    let readings = in_stereo_at(RATE_HZ, &samples);
    let nothing = Loudness {
        measured_s: 4.0,
        ..Loudness::default()
    };
    assert_eq!(readings[399], nothing);
    let last = readings.last().unwrap();
    assert_eq!([last.momentary_lufs, last.short_term_lufs], [None; 2]);
    assert_near(last.integrated_lufs, -23.0, 0.1);
}

#[test]
fn trim_is_left_out_and_a_reset_forgets_but_a_pause_does_not() {
    let mut analyser = meter(RATE_HZ, ChannelPosition::usual(1));
    let last = |analyser: &mut Analyser, dbfs| {
        let mut readings = readings(analyser, &tone_at(RATE_HZ, &[(dbfs, 5.0)]));
        readings.pop().map(|reading| reading.programme)
    };
    analyser.set_input_gain(0.1);
    // One channel is 3 dB less than the same on two.
    assert_near(
        last(&mut analyser, -10.0).unwrap().integrated_lufs,
        -13.0,
        0.1,
    );
    analyser.configure(&Config::NOTHING);
    assert_eq!(last(&mut analyser, 0.0), None);
    analyser.configure(&LOUDNESS.into());
    assert_near(
        last(&mut analyser, -30.0).unwrap().true_peak_dbtp,
        -10.0,
        0.1,
    );
    analyser.reset_meters();
    let after = last(&mut analyser, -30.0).unwrap();
    assert_near(after.integrated_lufs, -33.0, 0.1);
    assert_near(after.true_peak_dbtp, -30.0, 0.1);
}

#[test]
fn a_peak_in_the_very_last_samples_counts_and_a_cut_wave_does_not_ring() {
    for length in [3, 200, 48_003, 48_479] {
        let mut samples = sine(997.0, 0.03, RATE_HZ, 2.0);
        samples.truncate(length);
        samples[length - 1] = 0.5;
        let mut analyser = meter(RATE_HZ, ChannelPosition::usual(1));
        readings(&mut analyser, &samples);
        let last = analyser.finish().unwrap();
        assert_eq!(last.time_s, length as f64 / 48_000.0);
        let peak_dbtp = last
            .readings
            .loudness
            .unwrap()
            .programme
            .true_peak_dbtp
            .unwrap();
        assert!((peak_dbtp + 6.02).abs() < 0.01, "{length}: {peak_dbtp}");
        assert_eq!(analyser.finish(), None);
    }
}

/// Case 13 of Tech 3341, at every hundredth of a second.
#[test]
fn the_highest_momentary_loudness_does_not_depend_on_where_the_tone_starts() {
    for lead_hops in 0..10 {
        let tone = sine(1000.0, 10f64.powf(-23.0 / 20.0), RATE_HZ, 0.4);
        let sound = [vec![0.0; 480 * lead_hops + 130], tone, vec![0.0; 48_000]].concat();
        let last = *in_stereo_at(RATE_HZ, &sound).last().unwrap();
        assert!(
            (last.max_momentary_lufs.unwrap() + 23.0).abs() < 0.1,
            "{last:?}"
        );
    }
}

#[test]
fn a_rate_too_low_for_the_weighting_gives_no_figure() {
    assert_eq!(in_stereo_at(3300, &sine(220.0, 0.1, 3300, 1.0)), []);
    let [low, usual] = [4000, RATE_HZ].map(|rate_hz| {
        let all = in_stereo_at(rate_hz, &sine(220.0, 0.1, rate_hz, 1.0));
        all[90].momentary_lufs.unwrap()
    });
    assert!((low - usual).abs() < 0.5, "{low} for {usual}");
}
