//! Keeps the library's metadata between runs, in `library.jsonl`. Everything in it can be found again,
//! so a line that cannot be read is passed over.

use std::{
    collections::HashMap,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use tonescope_runtime::{files, storage::Writer};

use super::song::Metadata;

const FILE_NAME: &str = "library.jsonl";
/// About a million songs.
const LIMIT_BYTES: u64 = 256 << 20;

/// What tells that a file has changed. None if it is not there.
pub fn stamp_of(path: &Path) -> Option<(u64, u64)> {
    files::stamp(path).map(|stamp| (stamp.size_bytes, stamp.modified.as_secs()))
}

#[derive(Default)]
pub struct LibraryCache {
    writer: Option<Writer>,
    /// What earlier runs knew, of files that have not been listed yet.
    remembered: HashMap<PathBuf, Metadata>,
    unwritten: Vec<u8>,
}

impl LibraryCache {
    /// A later line for a file replaces an earlier one.
    pub fn open(writer: Writer) -> Self {
        let stored = writer.read(FILE_NAME, LIMIT_BYTES).unwrap_or_else(|error| {
            if error.kind() != ErrorKind::NotFound {
                tracing::warn!("{FILE_NAME} cannot be read: {error}");
            }
            Vec::new()
        });
        let mut remembered = HashMap::new();
        let mut count = 0;
        for line in stored
            .split(|&byte| byte == b'\n')
            .filter(|line| !line.is_empty())
        {
            count += 1;
            match serde_json::from_slice::<(PathBuf, Metadata)>(line) {
                Ok((path, metadata)) => _ = remembered.insert(path, metadata),
                Err(error) => tracing::debug!("a line of {FILE_NAME} is passed over: {error}"),
            }
        }
        if count > 3 * remembered.len() {
            let mut lines = Vec::new();
            for (path, metadata) in &remembered {
                push_line(&mut lines, path, metadata);
            }
            writer.replace(FILE_NAME, lines);
        }
        Self {
            writer: Some(writer),
            remembered,
            unwritten: Vec::new(),
        }
    }

    pub fn recall(&mut self, path: &Path) -> Option<Metadata> {
        self.remembered.remove(path)
    }

    pub fn note(&mut self, path: &Path, metadata: &Metadata) {
        push_line(&mut self.unwritten, path, metadata);
    }

    pub fn flush(&mut self) {
        let lines = std::mem::take(&mut self.unwritten);
        if let Some(writer) = self.writer.as_ref().filter(|_| !lines.is_empty()) {
            writer.append(FILE_NAME, lines);
        }
    }
}

/// The line end comes first, so that a line cut short by a crash spoils no other.
fn push_line(lines: &mut Vec<u8>, path: &Path, metadata: &Metadata) {
    if let Ok(line) = serde_json::to_vec(&(path, metadata)) {
        lines.push(b'\n');
        lines.extend(line);
    }
}

#[cfg(test)]
mod tests {
    use tonescope_runtime::{job::Executor, storage::Folder};

    use super::*;

    #[test]
    fn a_released_cache_opens_whole() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/f0ebdf9");
        let text = std::fs::read_to_string(folder.join(FILE_NAME)).unwrap();
        let cache = LibraryCache::open(Writer::new(Folder(folder), &Executor::stepped(), || {}));
        let stored: HashMap<PathBuf, serde_json::Value> = text
            .lines()
            .skip(1)
            .map(|line| serde_json::from_str(line).unwrap())
            .collect();
        assert!(
            stored
                .values()
                .any(|song| song["measures"]["key"].is_string())
        );
        assert_eq!(cache.remembered.len(), stored.len());
        for (path, song) in &stored {
            let loaded = serde_json::to_value(&cache.remembered[path]).unwrap();
            for (key, value) in song.as_object().unwrap() {
                assert_eq!(&loaded[key], value, "{key}");
            }
        }
    }
}
