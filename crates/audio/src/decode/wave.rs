//! The layout and tags of WAV.
//!
//! Symphonia reads neither RF64 nor the unfinished headers that recorders and pipes leave, and it
//! converts sample by sample. Compressed WAV still goes to it.

use std::fs::File;

use tonescope_dsp::meters::Speaker;

use super::{
    Tags, check_limits,
    chunks::{Framing, little_endian, read_at, walk},
    pcm::{Encoding, Layout},
    tags::{legacy_text, offer},
};
use crate::Error;

const FRAMING: Framing = Framing {
    first_chunk_at: 12,
    size_bytes: 4,
    read_size: little_endian,
    alignment_bytes: 2,
};
const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;

/// The little-endian number in `bytes[at..at + size]`, or 0 past the end.
fn number(bytes: &[u8], at: usize, size: usize) -> u64 {
    bytes.get(at..at + size).map_or(0, little_endian)
}

/// None for a file that is not WAV or is compressed; the tags are read all the same.
pub(super) fn layout(file: &File, tags: &mut Tags) -> Result<Option<Layout>, Error> {
    let head = read_at(file, 0, 12)?;
    if !matches!(head.get(..4), Some(b"RIFF" | b"RF64" | b"BW64")) || head.get(8..) != Some(b"WAVE")
    {
        return Ok(None);
    }
    let mut format = None;
    let mut data = None;
    let mut long_data_bytes = None;
    let mut info = Tags::default();
    walk(file, &FRAMING, |chunk| {
        match &chunk.name {
            b"ds64" => long_data_bytes = Some(number(&chunk.head(16)?, 8, 8)),
            b"fmt " => format = Some(chunk.head(chunk.bytes.min(40))?),
            b"LIST" => read_info(&chunk.content()?, &mut info),
            b"id3 " | b"ID3 " => tags.absorb_id3(chunk.content()?),
            b"data" if data.is_none() => {
                if chunk.stated_bytes == u64::from(u32::MAX) {
                    chunk.bytes = long_data_bytes.unwrap_or(0).min(chunk.bytes_left);
                }
                // A size that was never filled in means that the sound runs to the end.
                if chunk.bytes == 0 && !matches!(&chunk.head(4)?[..], b"LIST" | b"id3 ") {
                    chunk.bytes = chunk.bytes_left;
                }
                data = Some(chunk.start..chunk.start + chunk.bytes);
            }
            _ => {}
        }
        Ok(())
    })?;
    tags.fill_from(info);
    let (Some(format), Some(data)) = (format, data) else {
        return Err(Error::Damaged("its WAV header is incomplete".into()));
    };
    parse_format(&format, data)
}

fn parse_format(chunk: &[u8], data: std::ops::Range<u64>) -> Result<Option<Layout>, Error> {
    let (kind, channel_mask) = match number(chunk, 0, 2) as u16 {
        EXTENSIBLE => (number(chunk, 24, 2) as u16, number(chunk, 20, 4)),
        kind => (kind, 0),
    };
    let channels = number(chunk, 2, 2) as usize;
    let rate_hz = number(chunk, 4, 4) as u32;
    check_limits(rate_hz, channels)?;
    let sample_bytes =
        (number(chunk, 12, 2) / channels as u64).max(number(chunk, 14, 2).div_ceil(8));
    let encoding = match (kind, sample_bytes) {
        (PCM, 1) => Encoding::U8,
        (PCM, 2) => Encoding::I16,
        (PCM, 3) => Encoding::I24,
        (PCM, 4) => Encoding::I32,
        (FLOAT, 4) => Encoding::F32,
        (FLOAT, 8) => Encoding::F64,
        _ => return Ok(None),
    };
    Ok(Some(Layout {
        encoding,
        big_endian: false,
        rate_hz,
        speakers: Speaker::from_mask(channel_mask, channels),
        data,
    }))
}

fn read_info(list: &[u8], tags: &mut Tags) {
    let mut rest = list.strip_prefix(b"INFO").unwrap_or_default();
    while let Some(value) = rest
        .get(8..)
        .and_then(|body| body.get(..number(rest, 4, 4) as usize))
    {
        match &rest[..4] {
            b"INAM" => offer(&mut tags.title, &legacy_text(value)),
            b"IART" => offer(&mut tags.artist, &legacy_text(value)),
            b"IPRD" => offer(&mut tags.album, &legacy_text(value)),
            _ => {}
        }
        rest = rest
            .get(8 + value.len() + value.len() % 2..)
            .unwrap_or_default();
    }
}
