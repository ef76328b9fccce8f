//! The layout and tags of CAF. Symphonia reads neither its 8-bit kind nor its tags.

use super::{
    FoundTags, apple_layout, check_limits,
    chunks::{Framing, big_endian, walk},
    file_slice::FileSlice,
    pcm::{Encoding, PcmLayout},
    tags::offer,
};
use crate::Error;

const FRAMING: Framing = Framing {
    first_chunk_at: 8,
    name_bytes: 4,
    size_counts_header: false,
    size_bytes: 8,
    read_size: big_endian,
    alignment_bytes: 1,
};
const FLOAT: u8 = 1;
const LITTLE_ENDIAN: u8 = 2;

/// None for a file that is not CAF or is compressed; the tags are read all the same.
pub(super) fn layout(file: &FileSlice, tags: &mut FoundTags) -> Result<Option<PcmLayout>, Error> {
    let head = file.read_at(0, 52)?;
    if head.len() < 52 || !head.starts_with(b"caff") {
        return Ok(None);
    }
    let rate_hz = f64::from_bits(big_endian(&head[20..28])).round() as u32;
    let channels = big_endian(&head[44..48]) as usize;
    check_limits(rate_hz, channels)?;
    let mut data = None;
    let mut channel_layout = Vec::new();
    walk(file, &FRAMING, |chunk| {
        match &chunk.name {
            b"chan" => channel_layout = chunk.content()?,
            // A count comes first in both of these.
            b"data" => {
                let stated_bytes = chunk.known_bytes().map(|bytes| bytes.saturating_sub(4));
                data = Some((chunk.start + 4, stated_bytes));
            }
            b"info" => read_info(chunk.content()?.get(4..).unwrap_or_default(), tags),
            _ => {}
        }
        Ok(())
    })?;
    let (start, stated_bytes) =
        data.ok_or_else(|| Error::Damaged("it has no sound data".into()))?;
    let flags = head[35];
    let sample_bytes = big_endian(&head[36..40]) / channels as u64;
    let encoding = match (flags & FLOAT, sample_bytes) {
        _ if &head[28..32] != b"lpcm" => None,
        (FLOAT, 4) => Some(Encoding::F32),
        (FLOAT, 8) => Some(Encoding::F64),
        _ => Encoding::signed(sample_bytes),
    };
    Ok(encoding.map(|encoding| PcmLayout {
        encoding,
        big_endian: flags & LITTLE_ENDIAN == 0,
        rate_hz,
        channel_layout: apple_layout::channel_layout(&channel_layout, channels),
        start,
        stated_bytes,
    }))
}

fn read_info(strings: &[u8], tags: &mut FoundTags) {
    let mut strings = strings
        .split(|&byte| byte == 0)
        .map(String::from_utf8_lossy);
    while let Some((key, text)) = strings.next().zip(strings.next()) {
        match &*key {
            "title" => offer(&mut tags.title, &text),
            "artist" => offer(&mut tags.artist, &text),
            "album" => offer(&mut tags.album, &text),
            _ => {}
        }
    }
}
