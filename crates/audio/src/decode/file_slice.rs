//! A run of a file's bytes, read as if it were a file of its own.

use std::{
    io::{self, Read, Seek, SeekFrom},
    ops::Range,
};

use symphonia::core::io::MediaSource;
use tonescope_runtime::files::OpenFile;

/// Clones share the file, and each keeps its own place in it.
#[derive(Clone)]
pub(super) struct FileSlice {
    file: OpenFile,
    bytes: Range<u64>,
    /// From the section's start.
    position: u64,
}

impl FileSlice {
    pub fn whole(file: OpenFile) -> Self {
        Self {
            bytes: 0..file.size_bytes(),
            file,
            position: 0,
        }
    }

    pub fn length_bytes(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }

    /// As much of `bytes` as this section has.
    pub fn part(&self, bytes: Range<u64>) -> Self {
        let end = bytes.end.min(self.length_bytes());
        Self {
            file: self.file.clone(),
            bytes: self.bytes.start + bytes.start.min(end)..self.bytes.start + end,
            position: 0,
        }
    }

    /// Up to `count` bytes from `start`; fewer at the end.
    pub fn read_at(&self, start: u64, count: u64) -> io::Result<Vec<u8>> {
        /// A limit on what a header can make us load.
        const MAX_BYTES: u64 = 32 << 20;
        let mut part = self.part(start..start.saturating_add(count.min(MAX_BYTES)));
        let mut bytes = Vec::with_capacity(part.length_bytes() as usize);
        part.read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl Read for FileSlice {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.length_bytes().saturating_sub(self.position);
        if left == 0 {
            return Ok(0);
        }
        let file = &mut self.file;
        file.seek(SeekFrom::Start(self.bytes.start + self.position))?;
        let count = file.take(left).read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for FileSlice {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length_bytes().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl MediaSource for FileSlice {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length_bytes())
    }
}
