//! The `tag` command.

use std::{
    collections::HashSet,
    io::{Write, stdout},
    path::Path,
};

use tonescope_dsp::Choice;
use tonescope_library::{
    csv_text::{file_field, number_field},
    find::CueSheets,
    tag::{Field, TagRequest, Tagged, tag_file},
};

use super::{
    args::TagArgs,
    batch::{Batch, with_store},
};
use crate::support::failure::{Outcome, report_in};

pub fn run(args: &TagArgs) -> Outcome {
    let flags = [args.bpm, args.key, args.replaygain];
    let wanted = Field::ALL
        .iter()
        .zip(flags)
        .filter(|(_, flag)| *flag || flags == [false; 3]);
    let request = TagRequest {
        fields: wanted.map(|(field, _)| *field).collect(),
        overwrites: args.overwrite,
        is_dry_run: args.dry_run,
    };
    let mut batch = Batch::gather(&args.tracks.paths, CueSheets::Ignored);
    // Two jobs must not race for one file.
    let mut seen = HashSet::new();
    batch
        .files
        .retain(|path| seen.insert(path.canonicalize().unwrap_or(path.clone())));
    writeln!(stdout(), "file,bpm,key,gain_db,kept")?;
    with_store(args.grids.range, !args.grids.no_corrections, |store| {
        batch.run(
            args.tracks.jobs,
            |path| tag_file(path, &request, store),
            |path, result| {
                let Ok(tagged) = result else { return Ok(()) };
                tagged
                    .remarks
                    .iter()
                    .for_each(|remark| report_in(path, remark));
                // A reader that has stopped must not leave the rest untagged in silence.
                _ = writeln!(stdout(), "{}", csv_row(path, &tagged));
                Ok(())
            },
        )
    })?;
    batch.outcome()
}

fn csv_row(path: &Path, Tagged { values, kept, .. }: &Tagged) -> String {
    let fields = [
        file_field(path),
        number_field(values.bpm, 2),
        values.key.map(|key| key.short_name()).unwrap_or_default(),
        number_field(values.gain_db(), 2),
        Vec::from_iter(kept.iter().map(|field| field.id())).join(" "),
    ];
    fields.join(",")
}
