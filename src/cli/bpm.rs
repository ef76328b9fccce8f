//! The `bpm` command: files in parallel, rows in order.

use std::{
    collections::BTreeMap,
    io::{Write, stdout},
    path::{Path, PathBuf},
    sync::mpsc,
};

use indicatif::{ProgressBar, ProgressStyle};
use rayon::iter::{ParallelBridge, ParallelIterator};
use serde_json::json;
use tonescope_audio::{AudioFile, Error};
use tonescope_dsp::tempo::{FileAnalysis, NoTempo, OfflineBeatTracker, TempoEstimate, TempoRange};

use super::{
    args::BpmArgs,
    listings::{print_json, rounded},
    piped,
};
use crate::{
    features::player::audio_files,
    support::failure::{Failure, Outcome, report, report_in},
};

/// Drawn on a terminal only.
pub fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left")
        .expect("a valid template");
    ProgressBar::new(length).with_style(style)
}

pub fn run(args: &BpmArgs) -> Outcome {
    let mut failed = false;
    let files = gather(&args.paths, &mut failed);
    let jobs = args
        .jobs
        .or(std::thread::available_parallelism().ok().map(usize::from))
        .unwrap_or(1);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(jobs.min(files.len()).max(1))
        .thread_name(|index| format!("bpm {index}"))
        .build()
        .map_err(Failure::because)?;
    let progress = progress_bar(files.len() as u64);
    let mut entries = Vec::new();
    if !args.json {
        writeln!(stdout(), "file,bpm,first_beat_s,confidence,key,camelot")?;
    }
    pool.in_place_scope(|scope| -> Outcome {
        let (done, results) = mpsc::channel();
        // Sending fails, and so stops the work, once the printing below has given up.
        let work = move |(index, path): (usize, &PathBuf)| {
            done.send((index, analyse(path, args.range, args.fast)))
                .ok()
        };
        scope.spawn(|_| _ = files.iter().enumerate().par_bridge().try_for_each(work));
        let mut early = BTreeMap::new();
        let mut next = 0;
        for (index, result) in results {
            progress.inc(1);
            early.insert(index, result);
            while let Some(result) = early.remove(&next) {
                let path = &files[next];
                next += 1;
                progress.suspend(|| {
                    match &result {
                        Err(error) => report_in(path, error),
                        Ok(FileAnalysis {
                            tempo: Err(short @ NoTempo::TooShort),
                            ..
                        }) => report_in(path, short),
                        Ok(found) => {
                            remarks(found, args.range).for_each(|remark| report_in(path, remark))
                        }
                    }
                    failed |= result.is_err();
                    match result {
                        Ok(found) if args.json => entries.push(json_entry(path, &found)),
                        Ok(found) => stdout().write_all(&csv_row(path, &found)?)?,
                        Err(_) => {}
                    }
                    Outcome::Ok(())
                })?;
            }
        }
        Ok(())
    })?;
    progress.finish_and_clear();
    if args.json {
        print_json(&entries.into())?;
    }
    if failed {
        Err(Failure::Reported)
    } else {
        Ok(())
    }
}

fn gather(paths: &[PathBuf], failed: &mut bool) -> Vec<PathBuf> {
    let mut complain = |cause: String| {
        report(cause);
        *failed = true;
    };
    let expand = |path: &PathBuf| {
        let files = audio_files(path, &mut complain);
        if files.is_empty() {
            complain(format!("{}: no audio files were found", path.display()));
        }
        files
    };
    paths.iter().flat_map(expand).collect()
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
        "changing_bpm": changing_bpm(found).map(|ends| ends.map(|bpm| rounded(bpm, 2))),
    })
}

fn csv_row(path: &Path, found: &FileAnalysis) -> Outcome<Vec<u8>> {
    let mut name = path.to_string_lossy().into_owned();
    // A spreadsheet would run such a name as a formula. With "./" it is text, and still the same file.
    let is_formula = name.trim_start().starts_with(['=', '+', '-', '@']) && !piped::is_piped(path);
    if is_formula || name.starts_with(['\t', '\r', '\n']) {
        name.insert_str(0, "./");
    }
    let figures = found.tempo.map(|estimate| {
        [
            format!("{:.2}", estimate.grid.bpm),
            format!("{:.4}", estimate.grid.first_beat_s),
        ]
    });
    let [bpm, first_beat_s] = figures.unwrap_or_default();
    // The name alone is always quoted, so that no separator of any locale can split it.
    let mut quoted = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::Always)
        .terminator(csv::Terminator::Any(b','))
        .from_writer(Vec::new());
    quoted.write_record([name]).map_err(Failure::because)?;
    let mut row = quoted.into_inner().map_err(Failure::because)?;
    let names = found.key.map(|key| [key.to_string(), key.camelot()]);
    let [key, camelot] = names.unwrap_or_default();
    writeln!(
        row,
        "{bpm},{first_beat_s},{:.2},{key},{camelot}",
        confidence(found)
    )?;
    Ok(row)
}
