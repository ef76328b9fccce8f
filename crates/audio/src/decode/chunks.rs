//! The walk through a file of named chunks, which WAV, Wave64, AIFF and CAF all are.

use super::file_slice::FileSlice;
use crate::Error;

/// A limit on what a header can make us walk through.
const MAX_CHUNKS: usize = 1000;
/// A writer that cannot go back leaves a size of zero, or one near the limit of 31, 32 or 63 bits.
const UNFILLED_SIZES: [std::ops::RangeInclusive<u64>; 4] = [
    0..=0,
    0x7f00_0000..=0x8000_0000,
    0xffff_0000..=0xffff_ffff,
    1 << 62..=u64::MAX,
];

/// How a format frames its chunks. Each starts with a name, then its size.
pub(super) struct Framing {
    pub first_chunk_at: u64,
    /// Only the first four are read.
    pub name_bytes: u64,
    pub size_bytes: u64,
    pub size_counts_header: bool,
    pub read_size: fn(&[u8]) -> u64,
    /// Chunks are padded to a multiple of this.
    pub alignment_bytes: u64,
}

pub(super) struct Chunk<'a> {
    file: &'a FileSlice,
    pub name: [u8; 4],
    /// Where its content starts.
    pub start: u64,
    pub stated_bytes: u64,
    /// From its start to the end of the file.
    pub bytes_left: u64,
    /// The stated size, as far as the file goes. A visitor that knows better may change it.
    pub bytes: u64,
}

impl Chunk<'_> {
    pub fn content(&self) -> Result<Vec<u8>, Error> {
        Ok(self.file.read_at(self.start, self.bytes)?)
    }

    pub fn slice(&self) -> FileSlice {
        self.file.part(self.start..self.start + self.bytes)
    }

    /// Up to `count` bytes from its start, whatever its size.
    pub fn head(&self, count: u64) -> Result<Vec<u8>, Error> {
        Ok(self.file.read_at(self.start, count)?)
    }

    /// Its stated size, unless that was never filled in.
    pub fn known_bytes(&self) -> Option<u64> {
        let is_unfilled =
            |sizes: &std::ops::RangeInclusive<u64>| sizes.contains(&self.stated_bytes);
        (!UNFILLED_SIZES.iter().any(is_unfilled)).then_some(self.stated_bytes)
    }
}

pub(super) fn walk(
    file: &FileSlice,
    framing: &Framing,
    mut visit: impl FnMut(&mut Chunk) -> Result<(), Error>,
) -> Result<(), Error> {
    let file_bytes = file.length_bytes();
    let header_bytes = framing.name_bytes + framing.size_bytes;
    let mut position = framing.first_chunk_at;
    for _ in 0..MAX_CHUNKS {
        let header = file.read_at(position, header_bytes)?;
        let whole = header
            .split_first_chunk()
            .filter(|_| header.len() as u64 == header_bytes);
        let Some((&name, _)) = whole else { break };
        let start = position + header_bytes;
        let stated_bytes = (framing.read_size)(&header[framing.name_bytes as usize..])
            .saturating_sub(header_bytes * u64::from(framing.size_counts_header));
        let bytes_left = file_bytes.saturating_sub(start);
        let mut chunk = Chunk {
            file,
            name,
            start,
            stated_bytes,
            bytes_left,
            bytes: stated_bytes.min(bytes_left),
        };
        visit(&mut chunk)?;
        position = start + chunk.bytes.next_multiple_of(framing.alignment_bytes);
    }
    Ok(())
}

pub(super) fn big_endian(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

pub(super) fn little_endian(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .rev()
        .fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}
