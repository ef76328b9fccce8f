//! The `export` command.

use std::path::Path;

use tonescope_library::export::ExportFormat;
use tonescope_runtime::storage::{AtomicFile, write_atomically};

use super::{
    args::ExportArgs,
    batch::{Batch, with_store},
};
use crate::support::failure::{Failure, Outcome, report_in};

pub fn run(args: &ExportArgs) -> Outcome {
    let output = &args.output;
    let format = ExportFormat::of(output).ok_or_else(|| {
        Failure::Usage(format!(
            "{}: name the output .xml for rekordbox, .m3u8 or .csv",
            output.display()
        ))
    })?;
    let unwritable = |error| Failure::in_file(output, error);
    // Before the analysis, which may take hours.
    AtomicFile::new(output).map_err(unwritable)?;
    let mut batch = Batch::gather(&args.tracks.paths, format.cue_sheets());
    let mut tracks = Vec::new();
    with_store(args.grids.range, !args.grids.no_corrections, |store| {
        let look_up = |path: &Path| match format.refusal(path) {
            Some(cause) => Err(cause.into()),
            None => store.look_up_now(path, format.needs_analysis()),
        };
        batch.run(args.tracks.jobs, look_up, |path, result| {
            let remarks = result.iter().flat_map(|track| &track.remarks);
            remarks.for_each(|remark| report_in(path, remark));
            tracks.extend(result);
            Ok(())
        })
    })?;
    if tracks.is_empty() {
        return Err(Failure::in_file(
            output,
            "it is not written, since there is no track to put in it",
        ));
    }
    let name = output.file_stem().unwrap_or_default().to_string_lossy();
    write_atomically(output, &format.write(&tracks, &name, None)).map_err(unwritable)?;
    batch.outcome()
}
