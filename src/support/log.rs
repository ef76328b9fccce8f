//! The log: on stderr when it is asked for, and always in a small file while there is a window.

use std::{io, path::PathBuf, sync::OnceLock, time::Duration};

use parking_lot::Mutex;
use tonescope_runtime::storage::{Folder, Storage, Writer};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::{
    Layer,
    filter::{FilterExt, Targets},
    fmt,
    layer::SubscriberExt,
    util::SubscriberInitExt,
};

use super::{
    failure::{REPORTED, report},
    jobs::EXECUTOR,
};

pub const FILE_NAME: &str = "tonescope.log";
const OLDER_FILE_NAME: &str = "tonescope.log.1";
/// At this size the file becomes the older one.
const ROTATE_AT_BYTES: u64 = 512 << 10;
const FLUSH_PATIENCE: Duration = Duration::from_secs(1);

static FILE: OnceLock<RotatingFile> = OnceLock::new();

/// `verbosity` counts the `-v` flags. With a `folder`, the log is also kept in a file there.
pub fn start(verbosity: u8, folder: Option<PathBuf>, system: &str) {
    let chosen = from_environment();
    let on_terminal = chosen
        .clone()
        .or((verbosity > 0).then(|| usual_filter(verbosity)));
    if on_terminal.is_none() && folder.is_none() {
        return;
    }
    let terminal = on_terminal.map(|filter| {
        // What is reported reaches the terminal anyway.
        let filter = filter.with_target(REPORTED, LevelFilter::OFF);
        layer().with_writer(io::stderr).with_filter(filter)
    });
    let file = folder.map(|folder| {
        let file = FILE.get_or_init(|| RotatingFile::new(Folder(folder), ROTATE_AT_BYTES));
        // `RUST_LOG` may add to the file, but must not empty it.
        let filter = usual_filter(verbosity).or(chosen.unwrap_or_default());
        layer().with_writer(move || file).with_filter(filter)
    });
    // A program that is built on Tonescope may have a subscriber of its own.
    if tracing_subscriber::registry()
        .with(terminal)
        .with(file)
        .try_init()
        .is_ok()
    {
        log_panics();
    }
    tracing::info!("{system}");
}

/// Waits a moment for the file to have every line.
pub fn flush() {
    if let Some(file) = FILE.get() {
        file.writer.flush(FLUSH_PATIENCE);
    }
}

fn layer<S>() -> fmt::Layer<S> {
    // Its own complaint about a closed stderr would panic.
    fmt::layer().with_ansi(false).log_internal_errors(false)
}

/// Our own crates' news, and other crates' errors.
fn usual_filter(verbosity: u8) -> Targets {
    let [own, others] = match verbosity {
        ..=1 => [LevelFilter::INFO, LevelFilter::ERROR],
        2.. => [LevelFilter::DEBUG, LevelFilter::INFO],
    };
    Targets::new()
        .with_target("tonescope", own)
        .with_default(others)
}

fn from_environment() -> Option<Targets> {
    let text = std::env::var("RUST_LOG")
        .ok()
        .filter(|text| !text.is_empty())?;
    text.parse()
        .inspect_err(|cause| report(format!("RUST_LOG is ignored: {cause}")))
        .ok()
}

fn log_panics() {
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        tracing::error!(target: REPORTED, "{}", panic.to_string().replace('\n', " "));
        flush();
        usual_hook(panic);
    }));
}

/// Takes whole lines from any thread, and leaves the disk to the storage writer.
struct RotatingFile {
    writer: Writer,
    limit_bytes: u64,
    size_bytes: Mutex<u64>,
}

impl RotatingFile {
    fn new(storage: impl Storage + 'static, limit_bytes: u64) -> Self {
        Self {
            size_bytes: storage.size_bytes(FILE_NAME).unwrap_or(0).into(),
            writer: Writer::new(storage, &EXECUTOR, || {}),
            limit_bytes,
        }
    }
}

impl io::Write for &RotatingFile {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        // A night of lines must not pile up in memory behind a full disk.
        if self.writer.is_failing(FILE_NAME) {
            return Ok(line.len());
        }
        let mut size_bytes = self.size_bytes.lock();
        if *size_bytes >= self.limit_bytes {
            *size_bytes = 0;
            self.writer.edit(FILE_NAME, |storage| {
                match storage.rename(FILE_NAME, OLDER_FILE_NAME) {
                    Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
                    other => other,
                }
            });
        }
        *size_bytes += line.len() as u64;
        self.writer.append(FILE_NAME, line.into());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn the_newest_lines_are_kept_in_two_small_files_across_runs() {
        let folder = tempfile::tempdir().unwrap();
        for run in [10..15, 15..20] {
            let file = RotatingFile::new(Folder(folder.path().into()), 12);
            run.for_each(|number| (&file).write_all(format!("{number}\n").as_bytes()).unwrap());
            assert_eq!(file.writer.flush(60 * FLUSH_PATIENCE), [""; 0]);
        }
        let kept = [OLDER_FILE_NAME, FILE_NAME]
            .map(|name| std::fs::read_to_string(folder.path().join(name)).unwrap());
        assert_eq!(kept, ["14\n15\n16\n17\n", "18\n19\n"]);
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
