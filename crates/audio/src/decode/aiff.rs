//! The layout and tags of AIFF. Symphonia refuses a file that has been cut short.

use super::{
    FoundTags, apple_layout, check_limits,
    chunks::{Framing, big_endian, walk},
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
    read_size: big_endian,
    alignment_bytes: 2,
};

/// None for a file that is not AIFF or is compressed; the tags are read all the same.
pub(super) fn layout(file: &FileSlice, tags: &mut FoundTags) -> Result<Option<PcmLayout>, Error> {
    let head = file.read_at(0, 12)?;
    if !head.starts_with(b"FORM") || !matches!(head.get(8..), Some(b"AIFF" | b"AIFC")) {
        return Ok(None);
    }
    let mut common = Vec::new();
    let mut data = None;
    let mut channel_layout = Vec::new();
    let mut plain = FoundTags::default();
    walk(file, &FRAMING, |chunk| {
        match &chunk.name {
            b"COMM" => common = chunk.head(chunk.bytes.min(22))?,
            b"CHAN" => channel_layout = chunk.content()?,
            b"NAME" => offer(&mut plain.title, &legacy_text(&chunk.content()?)),
            b"AUTH" => offer(&mut plain.artist, &legacy_text(&chunk.content()?)),
            b"ID3 " | b"id3 " => _ = super::id3::absorb_version_2(tags, &chunk.slice())?,
            b"SSND" => {
                let skipped = 8 + big_endian(&chunk.head(4)?);
                let stated_bytes = chunk
                    .known_bytes()
                    .map(|bytes| bytes.saturating_sub(skipped));
                data = Some((chunk.start + skipped, stated_bytes));
            }
            _ => {}
        }
        Ok(())
    })?;
    tags.fill_from(plain);
    let (Some((start, stated_bytes)), 18..) = (data, common.len()) else {
        return Err(Error::Damaged("its AIFF header is incomplete".into()));
    };
    // The rate is an 80-bit float: an exponent, then a mantissa with its leading one.
    let rate_hz =
        big_endian(&common[10..18]) as f64 * (big_endian(&common[8..10]) as f64 - 16_446.0).exp2();
    let rate_hz = rate_hz.round() as u32;
    let channels = big_endian(&common[..2]) as usize;
    check_limits(rate_hz, channels)?;
    let kind = common
        .get(18..22)
        .filter(|_| head.ends_with(b"AIFC"))
        .unwrap_or(b"NONE");
    let encoding = match kind {
        b"NONE" | b"twos" | b"sowt" | b"in24" | b"in32" => {
            Encoding::signed(big_endian(&common[6..8]).div_ceil(8))
        }
        b"fl32" | b"FL32" => Some(Encoding::F32),
        b"fl64" | b"FL64" => Some(Encoding::F64),
        b"raw " => Some(Encoding::U8),
        b"ulaw" | b"ULAW" => Some(Encoding::MuLaw),
        b"alaw" | b"ALAW" => Some(Encoding::ALaw),
        b"ima4" => None,
        other => {
            let kind = other.escape_ascii();
            return Err(Error::Unsupported(format!("AIFF compressed as {kind}")));
        }
    };
    Ok(encoding.map(|encoding| PcmLayout {
        encoding,
        big_endian: kind != b"sowt",
        rate_hz,
        channel_layout: apple_layout::channel_layout(&channel_layout, channels),
        start,
        stated_bytes,
    }))
}
