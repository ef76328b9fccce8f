//! Temporary files that the next run can tell are left over. Each has a lock file beside it, whose lock
//! the system lets go when a program is killed. A lock on the file itself would keep ffmpeg from
//! writing it on Windows.

use std::{
    collections::BTreeSet,
    fs::{self, File, TryLockError},
    io,
    path::{Path, PathBuf},
};

use parking_lot::Mutex;
use tempfile::{NamedTempFile, TempPath};

use crate::files;

const PREFIX: &str = ".tonescope-";
const RANDOM_CHARACTERS: usize = 6;
const LOCK_EXTENSION: &str = "lock";

/// A folder may be large, so it is listed once in a run.
static CLEARED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// A new file in `folder`, and its lock file, which must be dropped after it.
pub fn temporary_file(folder: &Path) -> io::Result<(NamedTempFile, NamedTempFile)> {
    clear(folder);
    let create = |path: &Path| {
        File::options()
            .read(true)
            .write(true)
            .create_new(true)
            .open(path)
    };
    let lock = tempfile::Builder::new()
        .prefix(PREFIX)
        .rand_bytes(RANDOM_CHARACTERS)
        .suffix(&format!(".{LOCK_EXTENSION}"))
        .make_in(folder, create)?;
    // Where locks do not work, nothing is cleared either.
    _ = lock.as_file().lock();
    let path = lock.path().with_extension("");
    let file = NamedTempFile::from_parts(create(&path)?, TempPath::try_from_path(path)?);
    Ok((file, lock))
}

/// Removes the temporary files in `folder` that no running program holds.
pub fn clear(folder: &Path) {
    if !CLEARED.lock().insert(folder.into()) {
        return;
    }
    for path in files::list(folder).iter().filter(|path| is_temporary(path)) {
        let lock_path = path.with_extension(LOCK_EXTENSION);
        let lock = File::options().write(true).open(&lock_path);
        let is_left_over = match lock
            .map_err(TryLockError::Error)
            .and_then(|lock| lock.try_lock())
        {
            Err(TryLockError::Error(error)) => error.kind() == io::ErrorKind::NotFound,
            outcome => outcome.is_ok(),
        };
        if is_left_over {
            _ = fs::remove_file(path);
        }
    }
}

fn is_temporary(path: &Path) -> bool {
    let is_random = |rest: &str| {
        rest.len() == RANDOM_CHARACTERS && rest.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    let stem = path.file_stem().and_then(|stem| stem.to_str());
    path.extension()
        .is_none_or(|extension| extension == LOCK_EXTENSION)
        && stem
            .and_then(|stem| stem.strip_prefix(PREFIX))
            .is_some_and(is_random)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_own_files_that_nobody_holds_are_cleared() {
        let folder = tempfile::tempdir().unwrap();
        let (held, lock) = temporary_file(folder.path()).unwrap();
        let others = [".tonescope-notes", ".tonescope-abc123.txt", "song.wav"];
        for name in [
            ".tonescope-abc123",
            ".tonescope-XYZ789",
            ".tonescope-XYZ789.lock",
        ]
        .iter()
        .chain(&others)
        {
            fs::write(folder.path().join(name), "").unwrap();
        }
        CLEARED.lock().remove(folder.path());
        clear(folder.path());
        let kept = others.map(|name| folder.path().join(name));
        let kept = kept
            .into_iter()
            .chain([held.path().into(), lock.path().into()]);
        assert_eq!(
            BTreeSet::from_iter(files::list(folder.path())),
            kept.collect()
        );
    }
}
