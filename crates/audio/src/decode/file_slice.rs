//! A run of a file's bytes, read as if it were a file of its own.

use std::{
    io::{self, Read, Seek, SeekFrom},
    ops::Range,
};

use symphonia::core::io::MediaSource;
use tonescope_runtime::files::{Contents, OpenFile, Stamp, position_after};

/// Of a file that several were joined into. Past this many the rest is one part.
pub(super) const MAX_PARTS: usize = 2000;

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

    /// A file that is made of these, one after the other.
    pub fn joined(pieces: Vec<Self>) -> Self {
        let size_bytes = pieces.iter().map(Self::length_bytes).sum();
        Self::of(Pieces(pieces), size_bytes)
    }

    fn of(contents: impl Contents + 'static, size_bytes: u64) -> Self {
        let stamp = Stamp {
            size_bytes,
            modified: Default::default(),
        };
        Self::whole(OpenFile::new(contents, stamp))
    }

    /// Its last `count` bytes, or all that it has.
    pub fn tail(&self, count: u64) -> io::Result<Vec<u8>> {
        self.read_at(self.length_bytes().saturating_sub(count), count)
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

impl From<Vec<u8>> for FileSlice {
    fn from(bytes: Vec<u8>) -> Self {
        let size_bytes = bytes.len() as u64;
        Self::of(bytes, size_bytes)
    }
}

struct Pieces(Vec<FileSlice>);

impl Contents for Pieces {
    fn read_at(&self, mut start: u64, buffer: &mut [u8]) -> io::Result<usize> {
        for piece in &self.0 {
            match start.checked_sub(piece.length_bytes()) {
                Some(beyond) => start = beyond,
                None => return piece.part(start..u64::MAX).read(buffer),
            }
        }
        Ok(0)
    }
}

#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct ReadFailure(io::Error);

/// Whether it is the disk or the pipe that failed. Symphonia gives I/O errors for bad data too.
pub(super) fn is_read_failure(error: &io::Error) -> bool {
    let is_ours = error
        .get_ref()
        .is_some_and(|cause| cause.is::<ReadFailure>());
    is_ours || error.raw_os_error().is_some()
}

impl Read for FileSlice {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.length_bytes().saturating_sub(self.position);
        if left == 0 {
            return Ok(0);
        }
        let file = &mut self.file;
        file.seek(SeekFrom::Start(self.bytes.start + self.position))?;
        let count = match file.take(left).read(buffer) {
            Ok(0) if !buffer.is_empty() => Err(io::Error::other("it changed while it was read")),
            outcome => outcome,
        };
        let count = count.map_err(|error| io::Error::new(error.kind(), ReadFailure(error)))?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for FileSlice {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = position_after(to, self.position, self.length_bytes())?;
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
