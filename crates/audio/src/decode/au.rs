//! The layout of Sun and NeXT audio: six numbers, a note, and the samples.

use tonescope_dsp::meters::ChannelPosition;

use super::{
    FoundTags, check_limits,
    chunks::big_endian,
    file_slice::FileSlice,
    pcm::{Encoding, PcmLayout},
    tags::offer,
};
use crate::{Error, legacy_text};

const HEADER_BYTES: u64 = 24;
const UNKNOWN_SIZE: u64 = u32::MAX as u64;

/// None for a file that is not AU.
pub(super) fn layout(file: &FileSlice, tags: &mut FoundTags) -> Result<Option<PcmLayout>, Error> {
    let head = file.read_at(0, HEADER_BYTES)?;
    if !head.starts_with(b".snd") {
        return Ok(None);
    }
    let field = |index: usize| head.get(4 * index..4 * index + 4).map_or(0, big_endian);
    let start = field(1);
    if !(HEADER_BYTES..=file.length_bytes()).contains(&start) {
        return Err(Error::Damaged("its AU header is incomplete".into()));
    }
    let encoding = match field(3) {
        1 => Encoding::MuLaw,
        2 => Encoding::I8,
        3 => Encoding::I16,
        4 => Encoding::I24,
        5 => Encoding::I32,
        6 => Encoding::F32,
        7 => Encoding::F64,
        27 => Encoding::ALaw,
        23..=26 => return Err(Error::Unsupported("ADPCM in AU".into())),
        other => return Err(Error::Unsupported(format!("AU of encoding {other}"))),
    };
    let rate_hz = field(4) as u32;
    let channels = field(5) as usize;
    check_limits(rate_hz, channels)?;
    read_note(&file.read_at(HEADER_BYTES, start - HEADER_BYTES)?, tags);
    Ok(Some(PcmLayout {
        encoding,
        big_endian: true,
        rate_hz,
        channel_layout: ChannelPosition::usual(channels),
        start,
        stated_bytes: Some(field(2)).filter(|&bytes| bytes != 0 && bytes != UNKNOWN_SIZE),
    }))
}

/// SoX and ffmpeg keep tags there, a line each.
fn read_note(note: &[u8], tags: &mut FoundTags) {
    for (key, text) in legacy_text(note)
        .lines()
        .filter_map(|line| line.split_once('='))
    {
        match key.to_ascii_lowercase().as_str() {
            "title" => offer(&mut tags.title, text),
            "artist" => offer(&mut tags.artist, text),
            "album" => offer(&mut tags.album, text),
            _ => {}
        }
    }
}
