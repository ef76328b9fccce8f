//! `-`, for standard input.

use std::{
    io::{IsTerminal, Read, stdin},
    path::{Path, PathBuf},
};

use tonescope_audio::{
    Error, Sound,
    decode::{self, Tags},
};
use tonescope_runtime::storage::AtomicFile;

use crate::{
    model::PIPED_NAME,
    support::failure::{Failure, Outcome},
};

const KEPT_LIMIT_BYTES: u64 = 4 << 30;

pub fn is_piped(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn check_piped() -> Result<(), Error> {
    match stdin().is_terminal() {
        true => Err(Error::Unreadable(
            "standard input is a terminal: pipe a sound file into it".into(),
        )),
        false => Ok(()),
    }
}

/// Opens a file, or standard input.
pub fn open(path: &Path) -> Result<(Box<dyn Sound>, Tags), Error> {
    if !is_piped(path) {
        return tonescope_library::track::open(path);
    }
    check_piped()?;
    decode::open_reader(stdin())
}

/// For the window and `render`, which read a track more than once: puts standard input into a file,
/// and its path in place of `-`. The file lasts as long as the result.
pub fn keep<'a>(
    paths: impl IntoIterator<Item = &'a mut PathBuf>,
) -> Outcome<Option<tempfile::TempDir>> {
    let Some(path) = paths.into_iter().find(|path| is_piped(path)) else {
        return Ok(None);
    };
    check_piped()?;
    let folder = tempfile::tempdir()?;
    *path = folder.path().join(PIPED_NAME);
    let mut kept = AtomicFile::new(path)?;
    if std::io::copy(&mut stdin().take(KEPT_LIMIT_BYTES + 1), &mut kept.file)? > KEPT_LIMIT_BYTES {
        return Err(Failure::because("standard input is past the limit of 4 GB"));
    }
    kept.finish()?;
    Ok(Some(folder))
}
