//! The tags that taggers append to any kind of file: ID3v1, APE, Lyrics3, and ID3v2 with a footer.

use std::{io, ops::Range};

use super::{
    FoundTags,
    chunks::little_endian,
    file_slice::FileSlice,
    id3::{self, VERSION_1_BYTES},
};

const MAX_TAGS: usize = 8;
const APE_MARK: &[u8] = b"APETAGEX";
const APE_FOOTER_BYTES: u64 = 32;
const ENHANCED_ID3_BYTES: u64 = 227;

pub(super) fn starts_with_tag(bytes: &[u8]) -> bool {
    let marks: [&[u8]; 4] = [b"ID3", b"TAG", APE_MARK, b"LYRICSBEGIN"];
    marks.iter().any(|mark| bytes.starts_with(mark))
}

/// The length of the tag that `tail` ends with.
fn last_tag_bytes(tail: &[u8]) -> Option<u64> {
    let last = |count: u64| tail.get(tail.len().checked_sub(count as usize)?..);
    let marked = |count: u64, mark: &[u8]| last(count).filter(|bytes| bytes.starts_with(mark));
    if let Some(footer) = marked(APE_FOOTER_BYTES, APE_MARK) {
        let has_header = footer[23] & 0x80 != 0;
        return Some(little_endian(&footer[12..16]) + u64::from(has_header) * APE_FOOTER_BYTES);
    }
    if let Some(footer) = marked(10, b"3DI") {
        return id3::tag_bytes(&[b"ID3", &footer[3..]].concat());
    }
    if let Some(digits) = last(15).and_then(|footer| footer.strip_suffix(b"LYRICS200")) {
        return Some(str::from_utf8(digits).ok()?.parse::<u64>().ok()? + 15);
    }
    marked(VERSION_1_BYTES, b"TAG")?;
    let enhanced = marked(VERSION_1_BYTES + ENHANCED_ID3_BYTES, b"TAG+");
    Some(enhanced.map_or(VERSION_1_BYTES, |tag| tag.len() as u64))
}

/// Last first.
fn find(file: &FileSlice) -> io::Result<Vec<Range<u64>>> {
    let mut tags = Vec::new();
    let mut end = file.length_bytes();
    while tags.len() < MAX_TAGS {
        let tail = file
            .part(0..end)
            .tail(VERSION_1_BYTES + ENHANCED_ID3_BYTES)?;
        let Some(bytes) = last_tag_bytes(&tail).filter(|bytes| (1..end).contains(bytes)) else {
            break;
        };
        tags.push(end - bytes..end);
        end -= bytes;
    }
    Ok(tags)
}

/// Where they start, which is the file's end if it has none.
pub(super) fn start_in(file: &FileSlice) -> io::Result<u64> {
    Ok(find(file)?
        .last()
        .map_or(file.length_bytes(), |tag| tag.start))
}

/// Takes from them whatever `tags` lacks.
pub(super) fn absorb(file: &FileSlice, tags: &mut FoundTags) -> io::Result<()> {
    let mut plain = FoundTags::default();
    for bytes in find(file)? {
        let tag = file.part(bytes);
        let head = tag.read_at(0, 4)?;
        if tag.tail(APE_FOOTER_BYTES)?.starts_with(APE_MARK) {
            tags.absorb_ape(tag, APE_FOOTER_BYTES);
        } else if head.starts_with(b"ID3") {
            id3::absorb_version_2(tags, &tag)?;
        } else if head.starts_with(b"TAG") {
            plain = id3::version_1(&tag).unwrap_or_default();
        }
    }
    // ID3v1 cuts titles at 30 bytes, so it comes last.
    tags.fill_from(plain);
    Ok(())
}
