//! Storage in a folder of the file system.

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use super::{atomic_file::write_atomically, interface::Storage, leftovers};
use crate::files;

const LOCK_NAME: &str = ".lock";

/// An entry is a file under this folder, which is made at the first write.
pub struct Folder(pub PathBuf);

impl Folder {
    fn path_to_write(&self, name: &str) -> io::Result<PathBuf> {
        let path = self.0.join(name);
        fs::create_dir_all(path.parent().unwrap_or(&self.0))?;
        Ok(path)
    }
}

impl Storage for Folder {
    fn read(&self, name: &str, limit_bytes: u64) -> io::Result<Vec<u8>> {
        read_file(&self.0.join(name), limit_bytes)
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        write_atomically(&self.path_to_write(name)?, bytes)
    }

    fn append(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let path = self.path_to_write(name)?;
        let mut file = File::options().create(true).append(true).open(path)?;
        file.write_all(bytes)
    }

    fn rename(&self, name: &str, new_name: &str) -> io::Result<()> {
        fs::rename(self.0.join(name), self.path_to_write(new_name)?)
    }

    fn size_bytes(&self, name: &str) -> io::Result<u64> {
        Ok(fs::metadata(self.0.join(name))?.len())
    }

    fn lock(&self) -> Option<File> {
        let path = self.path_to_write(LOCK_NAME).ok()?;
        let file = File::options()
            .create(true)
            .truncate(false)
            .write(true)
            .open(path)
            .ok()?;
        file.lock().is_ok().then_some(file)
    }

    fn clear_leftovers(&self) {
        let inner = files::list(&self.0)
            .into_iter()
            .filter(|path| path.is_dir());
        inner
            .chain([self.0.clone()])
            .for_each(|folder| leftovers::clear(&folder));
    }
}

/// Reads an ordinary file, refusing more than `limit_bytes`.
pub fn read_file(path: &Path, limit_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    files::open(path)?
        .take(limit_bytes + 1)
        .read_to_end(&mut bytes)?;
    tracing::info!(?path, "opened");
    if bytes.len() as u64 > limit_bytes {
        let limit = match limit_bytes {
            ..0x10_0000 => format!("{} kB", limit_bytes >> 10),
            _ => format!("{} MB", limit_bytes >> 20),
        };
        return Err(io::Error::new(
            io::ErrorKind::FileTooLarge,
            format!("it is past the limit of {limit}"),
        ));
    }
    Ok(bytes)
}
