//! The `report` command.

use std::{
    io::{Write, stdout},
    path::Path,
};

use tonescope_library::{
    find::CueSheets,
    host::outcome,
    report::{Album, CSV_HEADER, Measured, Row, measure},
};
use tonescope_runtime::job::Job;

use super::{args::ReportArgs, batch::Batch, listings::print_json, piped};
use crate::support::failure::{Outcome, report_in};

fn measure_now(path: &Path) -> Result<Measured, String> {
    let sound = piped::open(path).map(|(sound, _)| sound);
    outcome(Some(
        measure(sound.map_err(|error| error.to_string())).run_while(|| true),
    ))
}

pub fn run(args: &ReportArgs) -> Outcome {
    let mut batch = Batch::gather(&args.tracks.paths, CueSheets::Followed);
    let mut entries = Vec::new();
    let mut print = |path: Option<&Path>, row: Row| -> Outcome {
        match args.json {
            true => entries.push(row.json(path, args.target)),
            false => writeln!(stdout(), "{}", row.csv(path, args.target))?,
        }
        Ok(())
    };
    if !args.json {
        writeln!(stdout(), "{CSV_HEADER}")?;
    }
    let mut album = Album::default();
    batch.run(args.tracks.jobs, measure_now, |path, result| {
        album.add(&result);
        let Ok(track) = result else { return Ok(()) };
        track
            .omission
            .iter()
            .for_each(|cause| report_in(path, cause));
        print(Some(path), Row::from(&track))
    })?;
    album.row().map_or(Ok(()), |row| print(None, row))?;
    if args.json {
        print_json(&entries.into())?;
    }
    batch.outcome()
}
