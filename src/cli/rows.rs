//! The commands that print rows as the sound goes by.

use std::io::Write;

use tonescope_dsp::{
    Config, Frame,
    math::FLOOR_DBFS,
    meters::LOWEST_RATE_HZ,
    notes::Targets,
    pitch::MAX_STRUMMED,
    readings::{Field, Readings, catalogue},
    spectrum::{BandConfig, Emphasis, LevelConfig, LevelMode, band_centre_hz},
};

use super::{
    args::{BeatsArgs, MeasureArgs, PitchArgs, SourceArgs, SpectrumArgs, StrumArgs},
    bpm::outside_range,
    listings::saved_settings,
    numbers::push_field,
    source::{Table, print_rows},
};
use crate::{
    model::{scales::keep_scale, settings::Settings, tunings::Tunings},
    support::failure::{Failure, Outcome, report},
};

/// In the order of release, so a column that either reading gains must not come between them.
const LOUDNESS_COLUMNS: [&str; 8] = [
    "momentary_lufs",
    "short_term_lufs",
    "integrated_lufs",
    "range_lu",
    "true_peak_dbtp",
    "correlation",
    "max_momentary_lufs",
    "max_short_term_lufs",
];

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

/// The settings that hold the tuning with this id.
fn settings_for(id: &str, a4_hz: f64) -> Settings {
    let mut settings = if Tunings::is_saved(id) {
        saved_settings()
    } else {
        Settings::default()
    };
    settings.tuner.a4_hz = a4_hz;
    settings.tuner.pure_fifths = false;
    settings
}

fn pitch_config(settings: &Settings, id: &str) -> Outcome<Config> {
    let tunings = settings.all_tunings();
    let tuning = tunings.find(id).map_err(Failure::Usage)?;
    let strings = match settings.tuner.pure_fifths {
        true if tuning.is_bowed() => tuning.in_pure_fifths(),
        true => {
            return Err(Failure::Usage(
                "--pure-fifths needs a tuning like strings/violin".into(),
            ));
        }
        false => tuning.notes.clone(),
    };
    let targets = Targets {
        scale: settings.scale(),
        strings,
        locked: None,
    };
    Ok(Config {
        pitch: Some(targets),
        ..Config::NOTHING
    })
}

pub fn strum(args: &StrumArgs) -> Outcome {
    let mut config = pitch_config(&settings_for(&args.tuning, args.reference.a4), &args.tuning)?;
    config.readings.strum = Some(());
    let strings = config.pitch.iter().flat_map(|targets| &targets.strings);
    let names: Vec<String> = strings.map(|string| string.note.to_string()).collect();
    if !(3..=MAX_STRUMMED).contains(&names.len()) {
        return Err(Failure::Usage(format!(
            "a strum needs a tuning with 3 to {MAX_STRUMMED} strings"
        )));
    }
    let header = format!("time_s,{}\n", names.join(","));
    let table = Table {
        rows_per_s: Some(10.0),
        ..Table::of_hops(header.as_bytes(), config)
    };
    print_rows(&args.source, table, move |row, frame| {
        let strum = frame.readings.strum.unwrap_or_default();
        for cents in &strum[..names.len()] {
            push_field(row, cents.map(f64::from), 2);
        }
    })
}

pub fn pitch(args: &PitchArgs) -> Outcome {
    let mut settings = settings_for(&args.tuning, args.reference.a4);
    settings.tuner.pure_fifths = args.pure_fifths;
    let id = match &args.scale {
        Some(path) => {
            let name =
                keep_scale(&mut settings, path, args.kbm.as_deref()).map_err(Failure::because)?;
            Tunings::scale_id(&name)
        }
        None => args.tuning.clone(),
    };
    let config = pitch_config(&settings, &id)?;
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
    let mut unmet_range = Some(args.range);
    print_rows(
        &args.source,
        Table::of_hops(header.as_bytes(), config),
        move |row, frame| {
            if let Some(remark) = unmet_range
                .zip(frame.beat.bpm)
                .and_then(|(range, bpm)| outside_range(range, bpm))
            {
                report(remark);
                unmet_range = None;
            }
            push_field(row, frame.beat.bpm, 2);
            push_field(row, Some(frame.beat.confidence.into()), 2);
            row.extend_from_slice(if frame.beat.on_beat { b",1" } else { b",0" });
            push_field(row, frame.beat.bar.map(|place| place.beat.into()), 0);
        },
    )
}

pub fn loudness(args: &SourceArgs) -> Outcome {
    let (config, mut fields) = readings_called(&["loudness", "stereo"]);
    let place =
        |field: &Field<Readings>| LOUDNESS_COLUMNS.iter().position(|name| *name == field.name);
    fields.retain(|field| place(field).is_some());
    fields.sort_by_key(place);
    print_fields(args, config, fields)
}

pub fn measure(args: &MeasureArgs) -> Outcome {
    let (config, fields) = readings_called(&args.readings);
    print_fields(&args.source, config, fields)
}

/// What asks for these readings, and their columns, in this order. One named twice counts once.
fn readings_called(ids: &[impl AsRef<str>]) -> (Config, Vec<Field<Readings>>) {
    let mut entries = catalogue();
    let mut config = Config::NOTHING;
    let mut fields = Vec::new();
    for id in ids {
        for entry in entries.extract_if(.., |entry| entry.id == id.as_ref()) {
            config.readings = config.readings.or(entry.request);
            fields.extend(entry.fields);
        }
    }
    (config, fields)
}

fn print_fields(args: &SourceArgs, config: Config, fields: Vec<Field<Readings>>) -> Outcome {
    let names: Vec<&str> = fields.iter().map(|field| field.name).collect();
    let header = format!("time_s,{}\n", names.join(","));
    let too_slow = |frame: &Frame| {
        let cause = || format!("loudness needs a sample rate of at least {LOWEST_RATE_HZ} Hz");
        frame.readings.loudness.is_none().then(cause)
    };
    let table = Table {
        rows_per_s: Some(10.0),
        has_closing_row: true,
        refusal: if config.readings.loudness.is_some() {
            too_slow
        } else {
            |_| None
        },
        ..Table::of_hops(header.as_bytes(), config)
    };
    print_rows(args, table, move |row, frame| {
        for field in &fields {
            push_field(
                row,
                (field.number)(&frame.readings).map(f64::from),
                field.decimals,
            );
        }
    })
}
