//! What a place that keeps things has to do.

use std::{
    fs::File,
    io::{self, ErrorKind},
};

/// Entries with names like `tracks/0123.toml`. Any call may block. A missing entry is
/// [`ErrorKind::NotFound`].
pub trait Storage: Send + Sync {
    /// The entry's bytes, or [`ErrorKind::FileTooLarge`] if it has more than `limit_bytes`.
    fn read(&self, name: &str, limit_bytes: u64) -> io::Result<Vec<u8>>;

    /// Replaces the entry atomically: after a crash it is the old one or the new one.
    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()>;

    /// Adds to the entry's end. A crash can cut `bytes` short, and leaves the rest alone.
    fn append(&self, name: &str, bytes: &[u8]) -> io::Result<()>;

    /// Gives the entry another name, in place of any entry that has it.
    fn rename(&self, name: &str, new_name: &str) -> io::Result<()>;

    /// How large the entry is.
    fn size_bytes(&self, name: &str) -> io::Result<u64>;

    /// Until the result is dropped, another copy of the program that asks the same waits. It is for a
    /// read and the write that depends on it. None where there are no locks.
    fn lock(&self) -> Option<File> {
        None
    }

    /// Removes what a write left behind when its program was killed.
    fn clear_leftovers(&self) {}

    /// Renames the entry, if there is one, to the first of `NAME.backup-1` and so on that is free.
    fn back_up(&self, name: &str) -> io::Result<()> {
        let is_missing = |name: &str| match self.size_bytes(name) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(true),
            other => other.map(|_| false),
        };
        let mut number = 1;
        while !is_missing(name)? {
            let backup = format!("{name}.backup-{number}");
            if is_missing(&backup)? {
                tracing::info!("keeping {name} as {backup}");
                return self.rename(name, &backup);
            }
            number += 1;
        }
        Ok(())
    }
}
