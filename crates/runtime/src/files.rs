//! Reading people's own files: those of the file system, and those that are mounted under a path.
//! A browser has only the second kind, which it is handed by a picker or a drop.

use std::{
    collections::BTreeMap,
    fs::{self, File, Metadata},
    io::{self, ErrorKind, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
    sync::Arc,
    time::{Duration, UNIX_EPOCH},
};

use parking_lot::Mutex;

static MOUNTED: Mutex<BTreeMap<PathBuf, OpenFile>> = Mutex::new(BTreeMap::new());

/// A file's bytes.
pub trait Contents: Send + Sync {
    /// Fills as much of `buffer` as it can from `start` on, and gives how much. Zero is the end.
    fn read_at(&self, start: u64, buffer: &mut [u8]) -> io::Result<usize>;
}

impl Contents for File {
    fn read_at(&self, start: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self;
        file.seek(SeekFrom::Start(start))?;
        file.read(buffer)
    }
}

impl Contents for Vec<u8> {
    fn read_at(&self, start: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let start = usize::try_from(start).unwrap_or(usize::MAX);
        self.get(start..).unwrap_or_default().read(buffer)
    }
}

/// What tells that a file has changed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    /// Its length.
    pub size_bytes: u64,
    /// Since 1970, or zero if that is not known.
    pub modified: Duration,
}

impl From<Metadata> for Stamp {
    fn from(metadata: Metadata) -> Self {
        let since_1970 = |time: std::time::SystemTime| time.duration_since(UNIX_EPOCH).ok();
        Self {
            size_bytes: metadata.len(),
            modified: metadata
                .modified()
                .ok()
                .and_then(since_1970)
                .unwrap_or_default(),
        }
    }
}

/// Clones share the bytes, and each keeps its own place in them.
#[derive(Clone)]
pub struct OpenFile {
    contents: Arc<dyn Contents>,
    stamp: Stamp,
    position: u64,
}

impl OpenFile {
    /// One that is read from its start.
    pub fn new(contents: impl Contents + 'static, stamp: Stamp) -> Self {
        Self {
            contents: Arc::new(contents),
            stamp,
            position: 0,
        }
    }

    /// The same for a file of the file system.
    pub fn of(file: File) -> io::Result<Self> {
        let stamp = file.metadata()?.into();
        Ok(Self::new(file, stamp))
    }

    /// As it was when it was opened.
    pub fn size_bytes(&self) -> u64 {
        self.stamp.size_bytes
    }
}

impl Read for OpenFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.contents.read_at(self.position, buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for OpenFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = position_after(to, self.position, self.size_bytes())?;
        Ok(self.position)
    }
}

/// Where a seek from `position` leads, in a file of this size.
pub fn position_after(seek: SeekFrom, position: u64, size_bytes: u64) -> io::Result<u64> {
    let after = match seek {
        SeekFrom::Start(position) => Some(position),
        SeekFrom::End(offset) => size_bytes.checked_add_signed(offset),
        SeekFrom::Current(offset) => position.checked_add_signed(offset),
    };
    Ok(after.ok_or(ErrorKind::InvalidInput)?)
}

/// From now on, `path` means `file`.
pub fn mount(path: PathBuf, file: OpenFile) {
    MOUNTED.lock().insert(path, file);
}

/// Takes away what is mounted at or under `path`. Whatever has one open can still read it.
pub fn unmount(path: &Path) {
    MOUNTED
        .lock()
        .retain(|mounted, _| !mounted.starts_with(path));
}

fn mounted(path: &Path) -> Option<OpenFile> {
    MOUNTED.lock().get(path).cloned()
}

/// Opens an ordinary file. Opening a pipe or a device could wait for ever, so those are refused.
pub fn open(path: &Path) -> io::Result<OpenFile> {
    if let Some(file) = mounted(path) {
        return Ok(file);
    }
    let metadata = fs::metadata(path).map_err(|error| match error.kind() {
        // There is no file system.
        ErrorKind::Unsupported => ErrorKind::NotFound.into(),
        _ => error,
    })?;
    if !metadata.is_file() {
        let kind = if metadata.is_dir() {
            ErrorKind::IsADirectory
        } else {
            ErrorKind::Other
        };
        return Err(io::Error::new(kind, "it is not an ordinary file"));
    }
    OpenFile::of(File::open(path)?)
}

/// None if there is nothing at `path`.
pub fn stamp(path: &Path) -> Option<Stamp> {
    let on_disk = || Some(path.metadata().ok()?.into());
    mounted(path).map(|file| file.stamp).or_else(on_disk)
}

/// Whether there is anything at `path`.
pub fn exists(path: &Path) -> bool {
    stamp(path).is_some()
}

/// Whether there is an ordinary file at `path`.
pub fn is_file(path: &Path) -> bool {
    mounted(path).is_some() || path.is_file()
}

/// What is in `folder` itself, in no order. One that cannot be read is empty.
pub fn list(folder: &Path) -> Vec<PathBuf> {
    // The parent of a bare file name is the empty path, which the system does not know.
    let entries = fs::read_dir(Path::new(".").join(folder))
        .into_iter()
        .flatten()
        .flatten();
    let mut paths: Vec<PathBuf> = entries
        .map(|entry| folder.join(entry.file_name()))
        .collect();
    let mounted = MOUNTED.lock();
    paths.extend(
        mounted
            .keys()
            .filter(|path| path.parent() == Some(folder))
            .cloned(),
    );
    paths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mounted_file_reads_like_any_other_and_outlives_its_path_while_it_is_open() {
        let path = Path::new("picked/song");
        let given = Stamp {
            size_bytes: 5,
            modified: Duration::from_secs(7),
        };
        mount(path.into(), OpenFile::new(b"tones".to_vec(), given));
        assert_eq!(stamp(path), Some(given));
        assert_eq!(list("picked".as_ref()), [path]);
        let [mut first, second] = [(); 2].map(|()| open(path).unwrap());
        unmount("picked".as_ref());
        assert!(!exists(path) && !is_file(path));
        first.seek(SeekFrom::End(-3)).unwrap();
        assert_eq!(io::read_to_string(first).unwrap(), "nes");
        assert_eq!(io::read_to_string(second).unwrap(), "tones");
    }
}
