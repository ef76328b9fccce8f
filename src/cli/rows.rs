//! The commands that print rows as the sound goes by.

use std::io::Write;

use tonescope_dsp::{
    Config,
    math::FLOOR_DBFS,
    meters::MeterConfig,
    notes::{Scale, Targets},
    spectrum::{BandConfig, Emphasis, LevelConfig, LevelMode, band_centre_hz},
};

use super::{
    args::{BeatsArgs, PitchArgs, SourceArgs, SpectrumArgs},
    facts::own_tunings,
    numbers::push_fixed,
    source::{Table, print_rows},
};
use crate::{
    model::tunings::Tunings,
    support::failure::{Failure, Outcome},
};

fn push_field(row: &mut Vec<u8>, value: Option<f64>, decimals: usize) {
    row.push(b',');
    if let Some(value) = value {
        push_fixed(row, value, decimals);
    }
}

pub fn spectrum(args: &SpectrumArgs) -> Outcome {
    let music_lift =
        args.source.input.is_none() && args.mode.is_some_and(|mode| mode != LevelMode::Accurate);
    let emphasis = Emphasis {
        weighting: args.weighting,
        music_lift,
        ..Emphasis::default()
    };
    let config = Config {
        bands: Some(BandConfig {
            count: args.bands,
            resolution: args.resolution,
        }),
        levels: args.mode.map(|mode| LevelConfig {
            mode,
            emphasis,
            ..LevelConfig::default()
        }),
        ..Config::NOTHING
    };
    let centres_hz = (0..args.bands).map(|band| band_centre_hz(band, args.bands));
    let gains_db: Vec<f32> = centres_hz.clone().map(|hz| emphasis.gain_db(hz)).collect();
    let mut header = b"time_s".to_vec();
    centres_hz.for_each(|hz| push_field(&mut header, Some(hz.into()), 2));
    header.push(b'\n');
    let prints_heights = args.mode.is_some();
    print_rows(
        &args.source,
        Table::of_hops(&header, config),
        move |row, frame| {
            if prints_heights {
                return frame
                    .heights
                    .iter()
                    .for_each(|&height| push_field(row, Some(height.into()), 3));
            }
            for (&db, gain_db) in frame.bands_dbfs.iter().zip(&gains_db) {
                let weighted_db = if db > FLOOR_DBFS {
                    (db + gain_db).max(FLOOR_DBFS)
                } else {
                    db
                };
                push_field(row, Some(weighted_db.into()), 2);
            }
        },
    )
}

pub fn pitch(args: &PitchArgs) -> Outcome {
    let own = if args.tuning.starts_with(Tunings::OWN_PREFIX) {
        own_tunings()
    } else {
        Default::default()
    };
    let strings = Tunings::with_own(&own)
        .find(&args.tuning)
        .map_err(Failure::Usage)?
        .notes
        .clone();
    let targets = Targets {
        scale: Scale {
            a4_hz: args.a4,
            ..Scale::default()
        },
        strings,
        locked: None,
    };
    let config = Config {
        pitch: Some(targets),
        ..Config::NOTHING
    };
    let header = "time_s,hz,note,cents,confidence\n";
    print_rows(
        &args.source,
        Table::of_hops(header.as_bytes(), config),
        |row, frame| {
            push_field(row, frame.pitch.map(|pitch| pitch.hz), 4);
            row.push(b',');
            if let Some(pitch) = frame.pitch {
                write!(row, "{}", pitch.note).expect("a vector takes any write");
            }
            push_field(row, frame.pitch.map(|pitch| pitch.cents), 2);
            push_field(
                row,
                Some(frame.pitch.map_or(0.0, |pitch| pitch.confidence.into())),
                2,
            );
        },
    )
}

pub fn beats(args: &BeatsArgs) -> Outcome {
    let config = Config {
        tempo: Some(args.range),
        ..Config::NOTHING
    };
    let header = "time_s,bpm,confidence,beat,bar_beat\n";
    print_rows(
        &args.source,
        Table::of_hops(header.as_bytes(), config),
        |row, frame| {
            push_field(row, frame.beat.bpm, 2);
            push_field(row, Some(frame.beat.confidence.into()), 2);
            row.extend_from_slice(if frame.beat.on_beat { b",1" } else { b",0" });
            push_field(row, frame.beat.bar.map(|place| place.beat.into()), 0);
        },
    )
}

pub fn loudness(args: &SourceArgs) -> Outcome {
    let table = Table {
        header: b"time_s,momentary_lufs,short_term_lufs,integrated_lufs,range_lu,true_peak_dbtp,correlation\n",
        analysis: Config::NOTHING,
        meters: MeterConfig {
            loudness: true,
            stereo: true,
            ..MeterConfig::default()
        },
        rows_per_s: Some(10.0),
    };
    print_rows(args, table, |row, frame| {
        let meters = frame.meters.as_deref();
        let loudness = meters
            .and_then(|meters| meters.loudness)
            .unwrap_or_default();
        for figure in [
            loudness.momentary_lufs,
            loudness.short_term_lufs,
            loudness.integrated_lufs,
            loudness.range_lu,
            loudness.true_peak_dbtp,
        ] {
            push_field(row, figure.map(f64::from), 2);
        }
        let correlation = meters.and_then(|meters| meters.stereo?.correlation);
        push_field(row, correlation.map(f64::from), 3);
    })
}
