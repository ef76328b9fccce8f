//! What differs between the systems that the runtime is built for.

/// In a browser, everything runs on the thread that calls it.
pub const HAS_THREADS: bool = !cfg!(target_family = "wasm");

/// Gives `file` the owner and group of the one that it replaces, as far as this user may.
#[cfg(unix)]
pub fn copy_owner(replaced: &std::fs::Metadata, file: &std::fs::File) {
    use std::os::unix::fs::{MetadataExt, fchown};
    _ = fchown(file, None, Some(replaced.gid()));
    _ = fchown(file, Some(replaced.uid()), None);
}

/// Elsewhere a new file takes its rights from its folder.
#[cfg(not(unix))]
pub fn copy_owner(_: &std::fs::Metadata, _: &std::fs::File) {}
