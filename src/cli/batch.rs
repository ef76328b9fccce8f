//! What the commands on many files share: files in parallel, and results in order.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    sync::mpsc,
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};
use rayon::iter::{ParallelBridge, ParallelIterator};
use tonescope_dsp::tempo::TempoRange;
use tonescope_library::{
    find::{CueSheets, audio_files},
    lookup::Store,
};
use tonescope_runtime::storage::{Folder, Writer};

use crate::{
    model::settings,
    support::{
        failure::{Failure, Outcome, report, report_in},
        jobs,
    },
};

/// Thousands of analyses may be waiting for a slow disk.
const SAVE_PATIENCE: Duration = Duration::from_secs(120);

/// Drawn on a terminal only.
pub fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left")
        .expect("a valid template");
    ProgressBar::new(length).with_style(style)
}

/// A bad file is named on stderr, and the rest are finished.
pub struct Batch {
    pub files: Vec<PathBuf>,
    has_failed: bool,
}

impl Batch {
    /// The tracks of these files, folders and lists.
    pub fn gather(paths: &[PathBuf], sheets: CueSheets) -> Self {
        let mut complaints = 0;
        let mut files = Vec::new();
        for path in paths {
            let before = (files.len(), complaints);
            files.extend(audio_files(path, sheets, &mut |cause| {
                report(cause);
                complaints += 1;
            }));
            if (files.len(), complaints) == before {
                report_in(path, "no audio files were found");
                complaints += 1;
            }
        }
        Self {
            files,
            has_failed: complaints > 0,
        }
    }

    /// Does `work` on `jobs` files at once, or one for each core. `take` gets every result in order,
    /// once any fault has been told, and may print.
    pub fn run<T: Send>(
        &mut self,
        jobs: Option<usize>,
        work: impl Fn(&Path) -> Result<T, String> + Sync,
        mut take: impl FnMut(&Path, Result<T, String>) -> Outcome,
    ) -> Outcome {
        let Self { files, has_failed } = self;
        let threads = jobs.unwrap_or_else(jobs::cores);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.min(files.len()).max(1))
            .thread_name(|index| format!("files {index}"))
            .build()
            .map_err(Failure::because)?;
        let progress = progress_bar(files.len() as u64);
        let outcome = pool.in_place_scope(|scope| -> Outcome {
            let (done, results) = mpsc::channel();
            let work = &work;
            // Sending fails, and so stops the work, once the printing below has given up.
            let send = move |(index, path): (usize, &PathBuf)| done.send((index, work(path))).ok();
            scope.spawn(|_| _ = files.iter().enumerate().par_bridge().try_for_each(send));
            let mut early = BTreeMap::new();
            let mut next = 0;
            for (index, result) in results {
                progress.inc(1);
                early.insert(index, result);
                while let Some(result) = early.remove(&next) {
                    let path = &files[next];
                    next += 1;
                    *has_failed |= result.is_err();
                    progress.suspend(|| {
                        take(path, result.inspect_err(|cause| report_in(path, cause)))
                    })?;
                }
            }
            Ok(())
        });
        progress.finish_and_clear();
        outcome
    }

    /// Exit 1 if any file was bad.
    pub fn outcome(&self) -> Outcome {
        match self.has_failed {
            true => Err(Failure::Reported),
            false => Ok(()),
        }
    }
}

/// Runs `work` with the track store of the settings folder, and waits until what it analysed is kept.
pub fn with_store(
    range: TempoRange,
    uses_corrections: bool,
    work: impl FnOnce(&Store) -> Outcome,
) -> Outcome {
    let writer =
        settings::folder().map(|folder| Writer::new(Folder(folder), &jobs::EXECUTOR, || {}));
    let outcome = work(&Store::new(writer.clone(), range, uses_corrections));
    if let Some(writer) = writer.filter(|writer| !writer.flush(SAVE_PATIENCE).is_empty()) {
        let cause = writer
            .take_faults()
            .pop()
            .map(|fault| format!(" ({})", fault.error));
        report(format!(
            "the settings folder cannot be written{}, so these tracks will be analysed again",
            cause.unwrap_or_default()
        ));
    }
    outcome
}
