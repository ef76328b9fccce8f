//! Reading and copying parts of a file.

use std::{
    io::{self, ErrorKind, Read, Seek, SeekFrom, Write},
    ops::Range,
};

use tonescope_runtime::files::OpenFile;

/// A tag is held in memory.
const MOST_TAG_BYTES: u64 = 256 << 20;

pub fn damaged(part: &str) -> io::Error {
    io::Error::new(
        ErrorKind::InvalidData,
        format!("{part} is damaged, so no tag can be added safely"),
    )
}

pub fn reader_at(file: &OpenFile, start: u64) -> io::Result<OpenFile> {
    let mut reader = file.clone();
    reader.seek(SeekFrom::Start(start))?;
    Ok(reader)
}

/// Fewer at the end of the file.
pub fn read_at(file: &OpenFile, start: u64, count: u64) -> io::Result<Vec<u8>> {
    if count > MOST_TAG_BYTES {
        let limit_mb = MOST_TAG_BYTES >> 20;
        return Err(io::Error::other(format!(
            "its tags are past the limit of {limit_mb} MB"
        )));
    }
    let mut bytes = Vec::new();
    reader_at(file, start)?
        .take(count)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Copies the whole file, with `new` in place of the bytes at `old`.
pub fn splice(
    file: &OpenFile,
    old: Range<u64>,
    new: &[u8],
    copy: &mut impl Write,
) -> io::Result<()> {
    io::copy(&mut reader_at(file, 0)?.take(old.start), copy)?;
    copy.write_all(new)?;
    io::copy(&mut reader_at(file, old.end)?, copy).map(drop)
}

pub fn big_endian(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}
