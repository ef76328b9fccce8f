//! Reads forwards through a file, a large piece at a time.

use std::io;

use super::file_slice::FileSlice;

/// Enough for any header.
const HEADER_BYTES: u64 = 300;
const PIECE_BYTES: u64 = 1 << 16;
/// So that looking a few frames ahead, and coming back, reads nothing twice.
const BEHIND_BYTES: u64 = 1 << 14;

pub(super) struct ScanBuffer {
    file: FileSlice,
    start: u64,
    bytes: Vec<u8>,
}

impl ScanBuffer {
    pub fn new(file: &FileSlice) -> Self {
        Self {
            file: file.clone(),
            start: 0,
            bytes: Vec::new(),
        }
    }

    pub fn length_bytes(&self) -> u64 {
        self.file.length_bytes()
    }

    /// Enough from `position` on for any header, and less at the end of the file.
    pub fn at(&mut self, position: u64) -> io::Result<&[u8]> {
        self.at_least(position, HEADER_BYTES)
    }

    /// None if the file ends first.
    pub fn exactly(&mut self, position: u64, count: u64) -> io::Result<Option<&[u8]>> {
        Ok(self.at_least(position, count)?.get(..count as usize))
    }

    fn at_least(&mut self, position: u64, count: u64) -> io::Result<&[u8]> {
        let end = (position + count).min(self.file.length_bytes());
        if position < self.start || end > self.start + self.bytes.len() as u64 {
            self.start = position.saturating_sub(BEHIND_BYTES);
            self.bytes = self.file.read_at(self.start, PIECE_BYTES + count)?;
        }
        let skipped = (position - self.start) as usize;
        Ok(self.bytes.get(skipped..).unwrap_or_default())
    }
}
