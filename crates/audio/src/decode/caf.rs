//! The layout of 8-bit CAF, the one kind that symphonia refuses.

use std::fs::File;

use super::{
    check_limits,
    pcm::{Encoding, Layout, MAX_CHUNKS, read_at},
};
use crate::Error;

/// None for any other file.
pub(super) fn layout(file: &File) -> Result<Option<Layout>, Error> {
    let head = read_at(file, 0, 52)?;
    let number = |bytes: &[u8]| bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    if head.len() < 52 || !head.starts_with(b"caff") || &head[28..32] != b"lpcm" || number(&head[48..]) != 8 {
        return Ok(None);
    }
    let (rate_hz, channels) =
        (f64::from_bits(number(&head[20..28])).round() as u32, number(&head[44..48]) as usize);
    check_limits(rate_hz, channels)?;
    let (file_bytes, mut start) = (file.metadata()?.len(), 8);
    for _ in 0..MAX_CHUNKS {
        let header = read_at(file, start, 12)?;
        let Some((name, size)) = header.split_at_checked(4) else { break };
        let size = number(size).min(file_bytes.saturating_sub(start + 12));
        if name == b"data" {
            // An edit count comes before the samples.
            let data = start + 16..start + 12 + size.max(4);
            return Ok(Some(Layout { encoding: Encoding::I8, rate_hz, channels, data }));
        }
        start += 12 + size;
    }
    Err(Error::Damaged("it has no sound data".into()))
}
