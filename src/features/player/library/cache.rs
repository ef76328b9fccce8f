//! Remembers the library's facts between runs, in `library.jsonl`. Everything in it can be found again,
//! so a line that cannot be read or written is passed over.

use std::{
    collections::HashMap,
    fs::File,
    io::{BufRead, BufReader, Write},
    path::{Path, PathBuf},
    time::UNIX_EPOCH,
};

use super::song::Metadata;
use crate::support::files::write_whole;

/// What tells that a file has changed. None if it is not there.
pub fn stamp_of(path: &Path) -> Option<(u64, u64)> {
    let metadata = path.metadata().ok()?;
    let changed = metadata
        .modified()
        .ok()
        .and_then(|time| time.duration_since(UNIX_EPOCH).ok());
    Some((metadata.len(), changed.unwrap_or_default().as_secs()))
}

#[derive(Default)]
pub struct LibraryCache {
    file: Option<PathBuf>,
    /// What earlier runs knew, of files that have not been listed yet.
    remembered: HashMap<PathBuf, Metadata>,
    unwritten: Vec<u8>,
}

impl LibraryCache {
    /// A later line for a file replaces an earlier one.
    pub fn open(folder: &Path) -> Self {
        let file = folder.join("library.jsonl");
        let mut cache = Self::default();
        let mut count = 0;
        let stored = File::open(&file).into_iter().map(BufReader::new);
        for line in stored.flat_map(|stored| stored.split(b'\n').map_while(Result::ok)) {
            count += 1;
            cache
                .remembered
                .extend(serde_json::from_slice::<(PathBuf, Metadata)>(&line));
        }
        if count > 3 * cache.remembered.len() {
            let mut lines = Vec::new();
            for (path, metadata) in &cache.remembered {
                push_line(&mut lines, path, metadata);
            }
            _ = write_whole(&file, &lines);
        }
        cache.file = Some(file);
        cache
    }

    pub fn recall(&mut self, path: &Path) -> Option<Metadata> {
        self.remembered.remove(path)
    }

    pub fn note(&mut self, path: &Path, metadata: &Metadata) {
        push_line(&mut self.unwritten, path, metadata);
    }

    pub fn flush(&mut self) {
        let lines = std::mem::take(&mut self.unwritten);
        if let Some(file) = self.file.as_ref().filter(|_| !lines.is_empty()) {
            _ = file.parent().map(std::fs::create_dir_all);
            let opened = File::options().create(true).append(true).open(file);
            _ = opened.and_then(|mut file| file.write_all(&lines));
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
