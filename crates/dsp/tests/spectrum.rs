//! Band levels, level modes and spectrogram columns.

mod common;

use common::{RATES_HZ, after, demo, frames};
use tonescope_dsp::{
    Choice, Config, Frame,
    math::{db_to_amplitude, index_of_max},
    signals::*,
    spectrum::*,
};

fn bands(count: usize, resolution: Resolution) -> Config {
    Config {
        bands: Some(BandConfig { count, resolution }),
        ..Config::NOTHING
    }
}

fn heights(count: usize, mode: LevelMode, music_lift: bool) -> Config {
    let levels = LevelConfig {
        mode,
        emphasis: Emphasis {
            music_lift,
            ..Emphasis::default()
        },
        ..LevelConfig::default()
    };
    Config {
        levels: Some(levels),
        ..bands(count, Resolution::Fine)
    }
}

fn band_at(hz: f32) -> usize {
    (log_axis_position(hz) * 128.0) as usize
}

fn total_db<'a>(levels_db: impl IntoIterator<Item = &'a f32>) -> f32 {
    10.0 * levels_db
        .into_iter()
        .map(|db| 10f32.powf(db / 10.0))
        .sum::<f32>()
        .log10()
}

fn tallest(frame: &Frame) -> f32 {
    frame.heights.iter().copied().fold(0.0, f32::max)
}

const AUTOMATIC: [LevelMode; 3] = [LevelMode::Auto, LevelMode::Adaptive, LevelMode::Dynamic];

#[test]
fn the_bands_around_a_tone_add_up_to_its_level() {
    for rate_hz in RATES_HZ {
        for (resolution, lowest_hz) in [(Resolution::Fine, 30.0), (Resolution::Fast, 110.0)] {
            for hz in (0..60)
                .map(|step| lowest_hz * 1.12f64.powi(step))
                .take_while(|&hz| hz < 19_000.0)
            {
                let last = frames(
                    &sine(hz, 0.1, rate_hz, 0.5),
                    rate_hz,
                    &bands(128, resolution),
                )
                .pop()
                .unwrap();
                let level_dbfs = total_db(&last.bands_dbfs);
                assert!(
                    (level_dbfs + 20.0).abs() < 0.5,
                    "{hz} Hz at {rate_hz}, {resolution:?}: {level_dbfs}"
                );
                if resolution == Resolution::Fine {
                    assert!(
                        index_of_max(&last.bands_dbfs).abs_diff(band_at(hz as f32)) <= 1,
                        "{hz} Hz"
                    );
                }
            }
        }
    }
}

#[test]
fn pink_noise_is_flat() {
    for rate_hz in RATES_HZ {
        let all = frames(
            &pink_noise(0.1, rate_hz, 40.0, 1),
            rate_hz,
            &bands(128, Resolution::Fine),
        );
        let means_db: Vec<f32> = (band_at(40.0)..=band_at(16_000.0))
            .map(|band| total_db(all.iter().map(|frame| &frame.bands_dbfs[band])))
            .collect();
        let spread_db = means_db.iter().copied().fold(f32::MIN, f32::max)
            - means_db.iter().copied().fold(f32::MAX, f32::min);
        assert!(spread_db < 1.5, "{spread_db} dB at {rate_hz}");
    }
}

#[test]
fn two_bass_notes_a_fourth_apart_are_two_peaks() {
    for rate_hz in RATES_HZ {
        let chord = mixed(
            sine(43.65, 0.2, rate_hz, 1.0),
            &sine(58.27, 0.2, rate_hz, 1.0),
        );
        for frame in after(&frames(&chord, rate_hz, &bands(128, Resolution::Fine)), 0.5) {
            let [low, between, high] = [43.65, 50.5, 58.27].map(|hz| frame.bands_dbfs[band_at(hz)]);
            assert!(low.min(high) - between > 10.0, "{low} {between} {high}");
        }
    }
}

#[test]
fn a_treble_note_shows_within_30_ms() {
    for rate_hz in RATES_HZ {
        let last = frames(
            &sine(3000.0, 0.1, rate_hz, 0.02),
            rate_hz,
            &bands(128, Resolution::Fine),
        )
        .pop()
        .unwrap();
        assert!(total_db(&last.bands_dbfs[band_at(2700.0)..band_at(3300.0)]) > -21.0);
    }
}

#[test]
fn bands_above_nyquist_stay_at_the_floor_and_an_offset_is_not_bass() {
    let shifted = mixed(sine(1000.0, 0.1, 8000, 1.0), &[0.3; 8000]);
    for resolution in Resolution::ALL {
        let last = frames(&shifted, 8000, &bands(128, *resolution))
            .pop()
            .unwrap();
        assert!(
            last.bands_dbfs[band_at(4300.0)..]
                .iter()
                .all(|&db| db == -120.0)
        );
        assert!(last.bands_dbfs[0] < -90.0);
    }
}

#[test]
fn no_automatic_mode_lifts_hiss() {
    let rms = db_to_amplitude(-70.0);
    for hiss in [
        white_noise(rms, 48_000, 30.0, 2),
        pink_noise(rms, 48_000, 30.0, 2),
    ] {
        for mode in AUTOMATIC {
            for (count, lift) in [(16, true), (128, false)] {
                let highest = frames(&hiss, 48_000, &heights(count, mode, lift))
                    .iter()
                    .map(tallest)
                    .fold(0.0, f32::max);
                assert!(highest < 0.05, "{mode:?}: {highest}");
            }
        }
    }
}

#[test]
fn a_bass_note_does_not_lift_the_hiss_above_it() {
    let sound = mixed(
        sine(80.0, 0.3, 48_000, 30.0),
        &white_noise(db_to_amplitude(-70.0), 48_000, 30.0, 3),
    );
    let last = frames(&sound, 48_000, &heights(128, LevelMode::Dynamic, false))
        .pop()
        .unwrap();
    assert!(
        last.heights[band_at(1000.0)..]
            .iter()
            .all(|&height| height < 0.05)
    );
}

#[test]
fn quiet_music_fills_the_view_within_three_seconds() {
    let music = with_rms(demo(3), db_to_amplitude(-35.0));
    for mode in AUTOMATIC {
        let all = frames(&music, 48_000, &heights(128, mode, false));
        assert!(
            after(&all, 2.0).iter().map(tallest).fold(0.0, f32::max) > 0.9,
            "{mode:?}"
        );
    }
}

#[test]
fn accurate_mode_is_a_fixed_window() {
    for (level_dbfs, expected) in [(-20.0, 0.75), (-40.0, 0.25)] {
        let tone = sine(
            f64::from(band_centre_hz(110, 128)),
            f64::from(db_to_amplitude(level_dbfs)),
            48_000,
            1.0,
        );
        let last = frames(&tone, 48_000, &heights(128, LevelMode::Accurate, false))
            .pop()
            .unwrap();
        assert!((tallest(&last) - expected).abs() < 0.01);
    }
}

fn columns(samples: &[f32], axis: FrequencyAxis, sharp: bool) -> (SpectrogramConfig, Vec<Frame>) {
    let config = SpectrogramConfig {
        axis,
        mel_count: 40,
        sharp,
    };
    (
        config,
        frames(
            samples,
            44_100,
            &Config {
                columns: Some(config),
                ..Config::NOTHING
            },
        ),
    )
}

#[test]
fn a_tone_lies_on_its_row_of_every_spectrogram_axis() {
    for &axis in FrequencyAxis::ALL {
        for sharp in [false, true] {
            let (config, all) = columns(&sine(1234.0, 0.1, 44_100, 0.4), axis, sharp);
            let row = index_of_max(&all[all.len() - 1].column_dbfs) as f32 + 0.5;
            assert!(
                (row - config.position_of(1234.0) * config.rows() as f32).abs() < 1.1,
                "{axis:?} {sharp}"
            );
            assert!((config.hz_at(config.position_of(1234.0)) - 1234.0).abs() < 0.1);
        }
    }
}

#[test]
fn the_sharp_switch_narrows_tones_and_clicks() {
    let near_top = |levels: &[f32]| {
        levels
            .iter()
            .filter(|&&db| db > levels[index_of_max(levels)] - 20.0)
            .count()
    };
    let tone_rows = |sharp| {
        near_top(
            &columns(&sine(100.0, 0.1, 44_100, 0.4), FrequencyAxis::Log, sharp).1[39].column_dbfs,
        )
    };
    assert!(tone_rows(true) <= 4 && tone_rows(false) > 20);
    let mut click = vec![0.0; 22_050];
    click[8000] = 1.0;
    let click_columns = |sharp| {
        near_top(
            &columns(&click, FrequencyAxis::Log, sharp)
                .1
                .iter()
                .map(|frame| total_db(&frame.column_dbfs))
                .collect::<Vec<_>>(),
        )
    };
    assert!(click_columns(true) <= 2 && click_columns(false) >= 6);
}

#[test]
fn a_burst_looks_the_same_at_any_rate() {
    for resolution in [Resolution::Fine, Resolution::Fast] {
        let picture = |rate_hz: u32| {
            let burst = [
                sine(100.0, 0.5, rate_hz, 0.3),
                vec![0.0; rate_hz as usize / 2],
            ]
            .concat();
            let all = frames(&burst, rate_hz, &bands(128, resolution));
            let highest = |band: usize| {
                all.iter()
                    .map(|frame| frame.bands_dbfs[band])
                    .fold(f32::MIN, f32::max)
            };
            Vec::from_iter((0..128).map(highest))
        };
        let usual = picture(48_000);
        for rate_hz in [8000, 22_050, 44_100, 96_000, 192_000, 384_000] {
            for (band, (db, usual_db)) in picture(rate_hz).iter().zip(&usual).enumerate() {
                assert!(
                    *usual_db < -18.0 || (db - usual_db).abs() < 2.5,
                    "{resolution:?} at {rate_hz}, band {band}: {db} for {usual_db}"
                );
            }
        }
    }
}
