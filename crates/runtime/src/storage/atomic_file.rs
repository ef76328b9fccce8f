//! Writing a file all or nothing, by a rename.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

use super::leftovers;
use crate::platform::copy_owner;

/// A file that takes the place of `target` only once it is complete, and vanishes otherwise.
/// If the program is killed, the next one to write in that folder removes it.
pub struct AtomicFile {
    /// Where to write.
    pub file: NamedTempFile,
    target: PathBuf,
    _lock: NamedTempFile,
}

impl AtomicFile {
    /// An empty one, beside `target` and with its permissions.
    pub fn new(target: &Path) -> io::Result<Self> {
        // Through a link, it is the file that is replaced and not the link.
        let target = target
            .canonicalize()
            .or_else(|_| std::path::absolute(target))?;
        let existing = std::fs::metadata(&target).ok();
        if existing
            .as_ref()
            .is_some_and(|existing| !existing.is_file())
        {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        let folder = target.parent().filter(|folder| folder.is_dir());
        let folder = folder.ok_or_else(|| io::Error::other("its folder does not exist"))?;
        let (file, lock) = leftovers::temporary_file(folder)?;
        if let Some(existing) = existing {
            copy_owner(&existing, file.as_file());
            file.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self {
            file,
            target,
            _lock: lock,
        })
    }

    /// Puts it on the disk, and then in its place.
    pub fn finish(self) -> io::Result<()> {
        self.file.as_file().sync_all()?;
        self.file
            .persist(&self.target)
            .map(drop)
            .map_err(|failure| failure.error)
    }
}

/// Fails for a file that is marked read-only, or that this user may not write. A rename would replace either.
pub fn check_writable(path: &Path) -> io::Result<()> {
    if std::fs::metadata(path)?.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    std::fs::File::options().write(true).open(path).map(drop)
}

/// Replaces a file, all or nothing.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let atomic = AtomicFile::new(path)?;
    // Past the wrapper, whose errors name the temporary file.
    atomic.file.as_file().write_all(bytes)?;
    atomic.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_file_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        write_atomically(&path, b"old").unwrap();
        AtomicFile::new(&path)
            .unwrap()
            .file
            .write_all(b"half")
            .unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
