//! The `bpm` command: files in parallel, rows in order.

use std::{
    io::{Write, stdout},
    path::Path,
};

use serde_json::json;
use tonescope_audio::{AudioFile, Error};
use tonescope_dsp::tempo::{FileAnalysis, NoTempo, OfflineBeatTracker, TempoEstimate, TempoRange};
use tonescope_library::{
    csv_text::{file_field, number_field},
    find::CueSheets,
};

use super::{
    args::BpmArgs,
    batch::Batch,
    listings::{print_json, rounded},
    piped,
};
use crate::support::failure::{Outcome, report_in};

pub fn run(args: &BpmArgs) -> Outcome {
    let mut batch = Batch::gather(&args.paths, CueSheets::Ignored);
    let mut entries = Vec::new();
    if !args.json {
        writeln!(
            stdout(),
            "file,bpm,first_beat_s,confidence,key,camelot,key_confidence,tuning_cents"
        )?;
    }
    let work =
        |path: &Path| analyse(path, args.range, args.fast).map_err(|error| error.to_string());
    batch.run(args.jobs, work, |path, result| {
        let Ok(found) = result else { return Ok(()) };
        match found.tempo {
            Err(short @ NoTempo::TooShort) => report_in(path, short),
            _ => remarks(&found, args.range).for_each(|remark| report_in(path, remark)),
        }
        match args.json {
            true => entries.push(json_entry(path, &found)),
            false => writeln!(stdout(), "{}", csv_row(path, &found))?,
        }
        Ok(())
    })?;
    if args.json {
        print_json(&entries.into())?;
    }
    batch.outcome()
}

/// Reads the whole file, or with `fast` only as much as a tempo needs.
pub fn analyse(path: &Path, range: TempoRange, fast: bool) -> Result<FileAnalysis, Error> {
    let mut file = AudioFile::from(piped::open(path)?.0);
    let mut tempo = OfflineBeatTracker::with_channels(file.rate_hz(), file.channels());
    while let Some(block) = file.read_interleaved()? {
        if !fast {
            tempo.push(block);
        } else if !tempo.push_until_enough(block) {
            break;
        }
    }
    file.omission()
        .into_iter()
        .for_each(|cause| report_in(path, cause));
    Ok(tempo.analyse(range))
}

pub fn outside_range(range: TempoRange, bpm: f64) -> Option<String> {
    (!range.contains(bpm))
        .then(|| format!("neither {bpm:.2} BPM nor its half or double is in the range {range}"))
}

fn changing_bpm(found: &FileAnalysis) -> Option<[f64; 2]> {
    found.beats.as_ref()?.changing_bpm()
}

/// What one figure for the tempo does not say.
fn remarks(found: &FileAnalysis, range: TempoRange) -> impl Iterator<Item = String> {
    let outside = found
        .tempo
        .ok()
        .and_then(|tempo| outside_range(range, tempo.grid.bpm));
    let changing = changing_bpm(found)
        .map(|[low, high]| format!("its tempo changes, between {low:.0} and {high:.0} BPM"));
    outside.into_iter().chain(changing)
}

fn confidence(found: &FileAnalysis) -> f64 {
    match found.tempo {
        Ok(TempoEstimate { confidence, .. }) | Err(NoTempo::NoSteadyBeat { confidence }) => {
            confidence.into()
        }
        Err(NoTempo::TooShort) => 0.0,
    }
}

fn json_entry(path: &Path, found: &FileAnalysis) -> serde_json::Value {
    let grid = found.tempo.ok().map(|estimate| estimate.grid);
    json!({
        "file": path.to_string_lossy(),
        "bpm": grid.map(|grid| rounded(grid.bpm, 2)),
        "first_beat_s": grid.map(|grid| rounded(grid.first_beat_s, 4)),
        "confidence": rounded(confidence(found), 2),
        "key": found.key.map(|key| key.to_string()),
        "camelot": found.key.map(|key| key.camelot()),
        "key_confidence": found.key_confidence.map(|share| rounded(share.into(), 2)),
        "tuning_cents": found.tuning_cents.map(|cents| rounded(cents.into(), 1)),
        "changing_bpm": changing_bpm(found).map(|ends| ends.map(|bpm| rounded(bpm, 2))),
    })
}

fn csv_row(path: &Path, found: &FileAnalysis) -> String {
    let figures = found.tempo.map(|estimate| {
        [
            format!("{:.2}", estimate.grid.bpm),
            format!("{:.4}", estimate.grid.first_beat_s),
        ]
    });
    let [bpm, first_beat_s] = figures.unwrap_or_default();
    let names = found.key.map(|key| [key.to_string(), key.camelot()]);
    let [key, camelot] = names.unwrap_or_default();
    format!(
        "{},{bpm},{first_beat_s},{:.2},{key},{camelot},{},{}",
        file_field(path),
        confidence(found),
        number_field(found.key_confidence, 2),
        number_field(found.tuning_cents, 1)
    )
}
