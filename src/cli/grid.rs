//! The `grid` command: a row for each beat of a file.

use std::io::{BufWriter, Write, stdout};

use super::{
    args::GridArgs,
    bpm::{analyse, outside_range},
};
use crate::support::failure::{Failure, Outcome, report_in};

pub fn run(args: &GridArgs) -> Outcome {
    let found = analyse(&args.file, args.range, false)
        .map_err(|error| Failure::in_file(&args.file, error))?;
    let mut table = BufWriter::new(stdout().lock());
    writeln!(table, "time_s,bar_beat")?;
    let remark = match found.tempo {
        Ok(tempo) => outside_range(args.range, tempo.grid.bpm),
        Err(why) => Some(why.to_string()),
    };
    remark
        .iter()
        .for_each(|remark| report_in(&args.file, remark));
    let beats = found
        .beats
        .iter()
        .flat_map(|map| map.beats_until(found.duration_s));
    for (time_s, place) in beats {
        let bar_beat = place
            .map(|place| place.beat.to_string())
            .unwrap_or_default();
        writeln!(table, "{time_s:.4},{bar_beat}")?;
    }
    Ok(table.flush()?)
}
