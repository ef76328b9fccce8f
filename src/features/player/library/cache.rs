//! Keeps the library's metadata between runs.

use std::path::Path;

use tonescope_library::{path_cache::PathCache, track};
use tonescope_runtime::storage::Writer;

use super::song::Metadata;

const FILE_NAME: &str = "library.jsonl";

pub type LibraryCache = PathCache<Metadata>;

pub fn open(writer: Writer) -> LibraryCache {
    PathCache::open(writer, FILE_NAME)
}

/// What tells that a track has changed. None if it is not there.
pub fn stamp_of(path: &Path) -> Option<(u64, u64)> {
    track::stamp(path).map(|stamp| (stamp.size_bytes, stamp.modified.as_secs()))
}

#[cfg(test)]
mod tests {
    use std::{collections::HashMap, path::PathBuf};

    use tonescope_runtime::{job::Executor, storage::Folder};

    use super::*;

    #[test]
    fn a_released_cache_opens_whole() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/f0ebdf9");
        let text = std::fs::read_to_string(folder.join(FILE_NAME)).unwrap();
        let mut cache = open(Writer::new(Folder(folder), &Executor::stepped(), || {}));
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
        for (path, song) in &stored {
            let loaded = serde_json::to_value(cache.recall(path).unwrap()).unwrap();
            for (key, value) in song.as_object().unwrap() {
                assert_eq!(&loaded[key], value, "{key}");
            }
        }
    }
}
