//! The layout and tags of WAV and Wave64.
//!
//! Symphonia reads neither RF64 nor the unfinished headers that recorders and pipes leave, and it
//! converts sample by sample. Compressed WAV still goes to it.

use tonescope_dsp::meters::ChannelPosition;

use super::{
    FoundTags, check_limits,
    chunks::{Framing, little_endian, walk},
    file_slice::FileSlice,
    pcm::{Encoding, PcmLayout},
    tags::offer,
};
use crate::{Error, legacy_text};

const FRAMING: Framing = Framing {
    first_chunk_at: 12,
    name_bytes: 4,
    size_counts_header: false,
    size_bytes: 4,
    read_size: little_endian,
    alignment_bytes: 2,
};
/// Wave64 names its chunks with GUIDs, which start with WAV's four letters.
const FRAMING_64: Framing = Framing {
    first_chunk_at: 40,
    name_bytes: 16,
    size_counts_header: true,
    size_bytes: 8,
    read_size: little_endian,
    alignment_bytes: 8,
};
// The codecs, as RFC 2361 numbers them.
const PCM: u16 = 1;
const MICROSOFT_ADPCM: u16 = 2;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const IMA_ADPCM: u16 = 0x11;
const MPEG: u16 = 0x50;
const MP3: u16 = 0x55;
const EXTENSIBLE: u16 = 0xfffe;

/// The little-endian number in `bytes[at..at + size]`, or 0 past the end.
fn number(bytes: &[u8], at: usize, size: usize) -> u64 {
    bytes.get(at..at + size).map_or(0, little_endian)
}

struct Header {
    is_wave64: bool,
    format: Vec<u8>,
    start: u64,
    stated_bytes: Option<u64>,
}

impl Header {
    fn codec(&self) -> u16 {
        match number(&self.format, 0, 2) as u16 {
            EXTENSIBLE => number(&self.format, 24, 2) as u16,
            codec => codec,
        }
    }
}

fn read_header(file: &FileSlice, tags: &mut FoundTags) -> Result<Option<Header>, Error> {
    let head = file.read_at(0, 28)?;
    let is_wave64 = match (head.get(..4), head.get(8..12), head.get(24..)) {
        (Some(b"RIFF" | b"RF64" | b"BW64"), Some(b"WAVE"), _) => false,
        (Some(b"riff"), _, Some(b"wave")) => true,
        _ => return Ok(None),
    };
    let mut format = None;
    let mut data = None;
    let mut long_data_bytes = None;
    let mut info = FoundTags::default();
    let framing = if is_wave64 { &FRAMING_64 } else { &FRAMING };
    walk(file, framing, |chunk| {
        match &chunk.name {
            b"ds64" => long_data_bytes = Some(number(&chunk.head(16)?, 8, 8)),
            b"fmt " => format = Some(chunk.head(chunk.bytes.min(40))?),
            b"LIST" => read_info(&chunk.content()?, &mut info),
            b"id3 " | b"ID3 " => _ = super::id3::absorb_version_2(tags, &chunk.slice())?,
            b"data" if data.is_none() => {
                if chunk.stated_bytes == u64::from(u32::MAX) {
                    chunk.stated_bytes = long_data_bytes.unwrap_or(0);
                }
                // A size that was never filled in means that the sound runs to the end, unless tags follow.
                let after = file.read_at(chunk.start.saturating_add(chunk.stated_bytes), 4)?;
                let stated_bytes = match &after[..] {
                    b"LIST" | b"id3 " => Some(chunk.stated_bytes),
                    _ => chunk.known_bytes(),
                };
                chunk.bytes = stated_bytes.unwrap_or(u64::MAX).min(chunk.bytes_left);
                data = Some((chunk.start, stated_bytes));
            }
            _ => {}
        }
        Ok(())
    })?;
    tags.fill_from(info);
    let (Some(format), Some((start, stated_bytes))) = (format, data) else {
        return Err(Error::Damaged("its WAV header is incomplete".into()));
    };
    Ok(Some(Header {
        is_wave64,
        format,
        start,
        stated_bytes,
    }))
}

/// The frames of a WAV file that only wraps MPEG audio, as broadcasters' do.
pub(super) fn mpeg_within(
    file: &FileSlice,
    tags: &mut FoundTags,
) -> Result<Option<FileSlice>, Error> {
    let header = read_header(file, tags)?;
    let mpeg = header.filter(|header| matches!(header.codec(), MPEG | MP3));
    Ok(mpeg.map(|header| {
        let end = header
            .start
            .saturating_add(header.stated_bytes.unwrap_or(u64::MAX));
        file.part(header.start..end)
    }))
}

/// None for a file that is not WAV or is compressed; the tags are read all the same.
pub(super) fn layout(file: &FileSlice, tags: &mut FoundTags) -> Result<Option<PcmLayout>, Error> {
    let Some(header) = read_header(file, tags)? else {
        return Ok(None);
    };
    let format = &header.format;
    let channel_mask = match number(format, 0, 2) as u16 {
        EXTENSIBLE => number(format, 20, 4),
        _ => 0,
    };
    let channels = number(format, 2, 2) as usize;
    let rate_hz = number(format, 4, 4) as u32;
    check_limits(rate_hz, channels)?;
    let sample_bytes =
        (number(format, 12, 2) / channels as u64).max(number(format, 14, 2).div_ceil(8));
    let encoding = match (header.codec(), sample_bytes) {
        (PCM, 1) => Encoding::U8,
        (PCM, 2) => Encoding::I16,
        (PCM, 3) => Encoding::I24,
        (PCM, 4) => Encoding::I32,
        (FLOAT, 4) => Encoding::F32,
        (FLOAT, 8) => Encoding::F64,
        (A_LAW, 1) => Encoding::ALaw,
        (MU_LAW, 1) => Encoding::MuLaw,
        (MPEG | MP3, _) => return Ok(None),
        (MICROSOFT_ADPCM | IMA_ADPCM, _) if !header.is_wave64 => return Ok(None),
        (codec, _) => return Err(unplayable(codec, sample_bytes, header.is_wave64)),
    };
    Ok(Some(PcmLayout {
        encoding,
        big_endian: false,
        rate_hz,
        channel_layout: ChannelPosition::from_mask(channel_mask, channels),
        start: header.start,
        stated_bytes: header.stated_bytes,
    }))
}

fn unplayable(codec: u16, sample_bytes: u64, is_wave64: bool) -> Error {
    let name = match codec {
        PCM | FLOAT => format!("{}-bit sound", 8 * sample_bytes),
        MICROSOFT_ADPCM | IMA_ADPCM => "ADPCM".into(),
        0x31 => "GSM".into(),
        0x160..=0x163 => "Windows Media audio".into(),
        0x2000 => "Dolby AC-3".into(),
        0x2001 => "DTS".into(),
        other => format!("Codec {other:#x}"),
    };
    let container = if is_wave64 { "Wave64" } else { "WAV" };
    Error::Unsupported(format!("{name} in {container}"))
}

fn read_info(list: &[u8], tags: &mut FoundTags) {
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
