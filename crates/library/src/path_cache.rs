//! Keeps a value for each file between runs, as JSON lines. All of it can be found again, so a line
//! that cannot be read is passed over.

use std::{
    collections::HashMap,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use serde::{Serialize, de::DeserializeOwned};
use tonescope_runtime::storage::Writer;

/// About a million files.
const LIMIT_BYTES: u64 = 256 << 20;

/// The default one knows nothing, and keeps nothing.
pub struct PathCache<T> {
    place: Option<(Writer, &'static str)>,
    /// What earlier runs knew, of files that have not been asked for yet.
    remembered: HashMap<PathBuf, T>,
    unwritten: Vec<u8>,
}

impl<T> Default for PathCache<T> {
    fn default() -> Self {
        Self {
            place: None,
            remembered: HashMap::new(),
            unwritten: Vec::new(),
        }
    }
}

impl<T: Serialize + DeserializeOwned> PathCache<T> {
    /// A later line for a file replaces an earlier one. It may block, so it is for jobs.
    pub fn open(writer: Writer, name: &'static str) -> Self {
        let stored = writer.read(name, LIMIT_BYTES).unwrap_or_else(|error| {
            if error.kind() != ErrorKind::NotFound {
                tracing::warn!("{name} cannot be read: {error}");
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
            match serde_json::from_slice::<(PathBuf, T)>(line) {
                Ok((path, value)) => _ = remembered.insert(path, value),
                Err(error) => tracing::debug!("a line of {name} is passed over: {error}"),
            }
        }
        if count > 3 * remembered.len() {
            let mut lines = Vec::new();
            for (path, value) in &remembered {
                push_line(&mut lines, path, value);
            }
            writer.replace(name, lines);
        }
        Self {
            place: Some((writer, name)),
            remembered,
            unwritten: Vec::new(),
        }
    }

    /// It gives each value once.
    pub fn recall(&mut self, path: &Path) -> Option<T> {
        self.remembered.remove(path)
    }

    pub fn note(&mut self, path: &Path, value: &T) {
        push_line(&mut self.unwritten, path, value);
    }

    pub fn flush(&mut self) {
        let lines = std::mem::take(&mut self.unwritten);
        if let Some((writer, name)) = self.place.as_ref().filter(|_| !lines.is_empty()) {
            writer.append(name, lines);
        }
    }
}

/// The line end comes first, so that a line cut short by a crash spoils no other.
fn push_line(lines: &mut Vec<u8>, path: &Path, value: &impl Serialize) {
    if let Ok(line) = serde_json::to_vec(&(path, value)) {
        lines.push(b'\n');
        lines.extend(line);
    }
}
