//! The texts of ID3 tags that claim to be Latin-1. Many are in their writer's own code page, and
//! symphonia drops the bytes that Latin-1 lacks.

use std::io;

use super::{
    FoundTags,
    chunks::big_endian,
    file_slice::FileSlice,
    gapless::ITUNES_KEY,
    tags::{MAX_COVER_BYTES, listed, offer},
};
use crate::code_pages::guess_encoding;

const HEADER_BYTES: usize = 10;
const UNSYNCHRONISED: u8 = 0x80;
const EXTENDED: u8 = 0x40;
const HAS_FOOTER: u8 = 0x10;
pub(super) const VERSION_1_BYTES: u64 = 128;

/// Title, artist and album, as bytes.
type Texts = [Vec<u8>; 3];

/// A number with seven bits in each byte.
fn seven_bit(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7f))
}

/// The whole length of the ID3v2 tag that `head` starts with.
pub(super) fn tag_bytes(head: &[u8]) -> Option<u64> {
    let [b'I', b'D', b'3', 2..=4, _, flags, size @ ..] = head.first_chunk::<HEADER_BYTES>()? else {
        return None;
    };
    let headers = if flags & HAS_FOOTER == 0 { 1 } else { 2 };
    size.is_ascii()
        .then(|| seven_bit(size) + headers * HEADER_BYTES as u64)
}

/// Takes out the zeros that keep a tag from looking like sound.
fn resynchronised(bytes: &[u8]) -> Vec<u8> {
    let before = std::iter::once(&0).chain(bytes);
    let kept = bytes.iter().zip(before).filter(|pair| pair != &(&0, &0xff));
    kept.map(|(&byte, _)| byte).collect()
}

fn extension_bytes(version: u8, flags: u8, body: &[u8]) -> Option<u64> {
    Some(match version {
        3 if flags & EXTENDED != 0 => 4 + big_endian(body.get(..4)?),
        4 if flags & EXTENDED != 0 => seven_bit(body.get(..4)?),
        _ => 0,
    })
}

/// The length of a frame's name, and of its whole header.
fn frame_header_bytes(version: u8) -> (usize, usize) {
    if version == 2 { (3, 6) } else { (4, 10) }
}

fn frame_bytes(version: u8, header: &[u8]) -> u64 {
    let name_bytes = frame_header_bytes(version).0;
    let size = &header[name_bytes..2 * name_bytes];
    if version == 4 {
        seven_bit(size)
    } else {
        big_endian(size)
    }
}

/// The tag's bytes, less any frames that would take it past the largest cover that is kept.
fn without_large_frames(tag: &FileSlice) -> io::Result<Vec<u8>> {
    const MAX_BYTES: u64 = MAX_COVER_BYTES + (1 << 20);
    const MAX_FRAMES: usize = 1000;
    let head = tag.read_at(0, HEADER_BYTES as u64 + 4)?;
    let (&[_, _, _, version, _, flags, ..], true) = (&head[..], tag.length_bytes() > MAX_BYTES)
    else {
        return tag.read_at(0, MAX_BYTES);
    };
    let header_bytes = frame_header_bytes(version).1;
    let extension = extension_bytes(version, flags, &head[HEADER_BYTES..]).unwrap_or(0);
    let mut position = HEADER_BYTES as u64 + extension;
    let mut kept = head[..HEADER_BYTES].to_vec();
    for _ in 0..MAX_FRAMES {
        let header = tag.read_at(position, header_bytes as u64)?;
        if header.len() < header_bytes || !header[0].is_ascii_uppercase() {
            break;
        }
        let bytes = header_bytes as u64 + frame_bytes(version, &header);
        if kept.len() as u64 + bytes <= MAX_BYTES {
            kept.extend(tag.read_at(position, bytes)?);
        }
        position += bytes;
    }
    let size = kept.len() - HEADER_BYTES;
    kept[5] &= !(EXTENDED | HAS_FOOTER);
    kept[6..HEADER_BYTES]
        .copy_from_slice(&[21, 14, 7, 0].map(|shift| (size >> shift) as u8 & 0x7f));
    Ok(kept)
}

fn version_2_texts(tag: &[u8]) -> Option<Texts> {
    let (&[_, _, _, version, _, flags, ..], body) = tag.split_first_chunk::<HEADER_BYTES>()?;
    let body = match version < 4 && flags & UNSYNCHRONISED != 0 {
        true => resynchronised(body).into(),
        false => std::borrow::Cow::from(body),
    };
    let mut rest = body.get(extension_bytes(version, flags, &body)? as usize..)?;
    let (name_bytes, header_bytes) = frame_header_bytes(version);
    let mut texts = Texts::default();
    let mut names: [&[u8]; 3] = Default::default();
    let mut has_artist = false;
    while let Some((header, after)) = rest.split_at_checked(header_bytes) {
        let size = frame_bytes(version, header);
        let Some((content, after)) = after.split_at_checked(size as usize) else {
            break;
        };
        rest = after;
        let name = &header[..name_bytes];
        has_artist |= matches!(name, b"TPE1" | b"TP1");
        let place = match name {
            b"TIT2" | b"TT2" => 0,
            b"TPE1" | b"TP1" => 1,
            b"TPE2" | b"TP2" if !has_artist => 1,
            b"TALB" | b"TAL" => 2,
            [0, ..] => break,
            _ => continue,
        };
        // Its last flags say that it is packed in some way, which is left to symphonia.
        let is_repeated = std::mem::replace(&mut names[place], name) == name;
        texts[place] = match (content, header.get(9)) {
            ([0, text @ ..], None | Some(0)) if is_repeated => {
                [&texts[place], &[0][..], text].concat()
            }
            ([0, text @ ..], None | Some(0)) => text.to_vec(),
            _ => Vec::new(),
        };
    }
    Some(texts)
}

/// The texts are guessed at together, since one alone may be only a few letters.
fn decoded(texts: Texts) -> FoundTags {
    let texts = texts.each_ref().map(|text| text.trim_ascii_end());
    let mut lines = texts.join(&b'\n');
    lines
        .iter_mut()
        .filter(|byte| **byte == 0)
        .for_each(|zero| *zero = b'\n');
    let encoding = guess_encoding(&lines);
    let [title, artist, album] = texts.map(|text| {
        // A fixed length can cut the last letter in two.
        let text = encoding.decode_without_bom_handling(text).0;
        listed(text.trim_end_matches(char::REPLACEMENT_CHARACTER))
    });
    let mut tags = FoundTags::default();
    offer(&mut tags.title, &title);
    offer(&mut tags.artist, &artist);
    offer(&mut tags.album, &album);
    tags
}

/// Takes in a whole ID3v2 tag, and gives its `iTunSMPB` comment if it has one.
pub(super) fn absorb_version_2(
    tags: &mut FoundTags,
    tag: &FileSlice,
) -> io::Result<Option<String>> {
    let tag = without_large_frames(tag)?;
    tags.fill_from(decoded(version_2_texts(&tag).unwrap_or_default()));
    let frames = tags.absorb_id3(tag).map(|revision| revision.media.tags);
    let gapless = frames.into_iter().flatten().find(|frame| {
        let mut fields = frame.raw.sub_fields.iter().flatten();
        fields.any(|field| field.value.to_string() == ITUNES_KEY)
    });
    Ok(gapless.map(|frame| frame.raw.value.to_string()))
}

/// The tag of fixed length at the end of `file`, if there is one.
pub(super) fn version_1(file: &FileSlice) -> Option<FoundTags> {
    let start = file.length_bytes().checked_sub(VERSION_1_BYTES)?;
    let tag = file.read_at(start, VERSION_1_BYTES).ok()?;
    let fields = tag.strip_prefix(b"TAG")?;
    let field = |index: usize| {
        let padded = fields.get(30 * index..30 * index + 30)?;
        Some(padded.split(|&byte| byte == 0).next()?.to_vec())
    };
    let mut tags = decoded([field(0)?, field(1)?, field(2)?]);
    if let [.., 0, track, _genre] = *fields {
        tags.number.1 = track.into();
    }
    Some(tags)
}
