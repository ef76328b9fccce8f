//! An ID3v2 tag, whose frames are carried over byte for byte. Only new frames go through lofty: it
//! would drop some old ones, such as iTunes' sort names in version 2.3, and cannot write version 2.2.

use std::io;

use lofty::{
    TextEncoding,
    config::WriteOptions,
    id3::v2::{self, ExtendedTextFrame, FrameId, Id3v2Tag, TextInformationFrame},
    tag::TagExt,
};

use super::{
    bytes::{big_endian, damaged},
    entries::{Entry, Item},
};

pub const HEADER_BYTES: usize = 10;
/// For a file that has no tag yet. Every DJ player reads it, and not all read 2.4.
const USUAL_VERSION: u8 = 3;
const UNSYNCHRONISED: u8 = 0x80;
/// In version 2.2 it says that the tag is compressed, by a method that was never defined.
const EXTENDED: u8 = 0x40;
const HAS_FOOTER: u8 = 0x10;
const PADDING_BYTES: usize = 1024;
/// Version 2.2's names for the frames that are written, and the later ones.
const SHORT_IDS: [(&[u8], &[u8]); 3] = [(b"TBP", b"TBPM"), (b"TKE", b"TKEY"), (b"TXX", b"TXXX")];

fn seven_bit(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7f))
}

/// Of the tag that `head` starts with, or 0.
pub fn length_bytes(head: &[u8]) -> u64 {
    match head.first_chunk::<HEADER_BYTES>() {
        Some([b'I', b'D', b'3', version, _, flags, size @ ..]) => {
            let has_footer = *version == 4 && flags & HAS_FOOTER != 0;
            seven_bit(size) + HEADER_BYTES as u64 * (1 + u64::from(has_footer))
        }
        _ => 0,
    }
}

struct Frame {
    header: Vec<u8>,
    id_bytes: usize,
    content: Vec<u8>,
}

impl Frame {
    /// A user's text frame goes by its description.
    fn name(&self) -> String {
        let id = &self.header[..self.id_bytes];
        let id = SHORT_IDS
            .iter()
            .find(|ids| ids.0 == id)
            .map_or(id, |ids| ids.1);
        let name = match (id, &self.content[..]) {
            (b"TXXX", [1 | 2, text @ ..]) => {
                let units = text
                    .as_chunks()
                    .0
                    .iter()
                    .take_while(|unit| **unit != [0, 0]);
                // A name that matters is ASCII, which leaves out the byte order mark too.
                Vec::from_iter(
                    units
                        .flatten()
                        .copied()
                        .filter(|byte| (1..128).contains(byte)),
                )
            }
            (b"TXXX", [_, text @ ..]) => {
                text.iter().copied().take_while(|&byte| byte != 0).collect()
            }
            _ => id.to_vec(),
        };
        String::from_utf8_lossy(&name).into()
    }

    fn item(&self) -> Item {
        let flags = &self.header[2 * self.id_bytes..];
        Item {
            name: self.name(),
            value: [flags, &self.content].concat(),
        }
    }
}

/// None if they do not follow one another up to the padding.
fn split_frames(mut rest: &[u8], version: u8, read_size: fn(&[u8]) -> u64) -> Option<Vec<Frame>> {
    let id_bytes = if version == 2 { 3 } else { 4 };
    let header_bytes = if version == 2 { 6 } else { 10 };
    let mut frames = Vec::new();
    // MP3ext pads with its own name.
    while rest.len() >= header_bytes && rest[0] != 0 && !rest.starts_with(b"MP3ext") {
        let (header, after) = rest.split_at(header_bytes);
        let (id, size) = header[..2 * id_bytes].split_at(id_bytes);
        if !id[..3].iter().all(u8::is_ascii_alphanumeric) {
            return None;
        }
        let content;
        (content, rest) = after.split_at_checked(read_size(size) as usize)?;
        frames.push(Frame {
            header: header.into(),
            id_bytes,
            content: content.into(),
        });
    }
    // A size that is misread can end on a zero within a frame.
    let is_padding = rest.iter().all(|&byte| byte == 0) || rest.starts_with(b"MP3ext");
    (is_padding || version < 4 || rest.len() < header_bytes).then_some(frames)
}

pub struct Tag {
    version: u8,
    /// In version 2.4 it stands for every frame's own flag. Ours have no byte that it would change.
    is_unsynchronised: bool,
    frames: Vec<Frame>,
}

impl Tag {
    /// No bytes make an empty one.
    pub fn parse(bytes: &[u8]) -> io::Result<Self> {
        if bytes.is_empty() {
            return Ok(Self {
                version: USUAL_VERSION,
                is_unsynchronised: false,
                frames: Vec::new(),
            });
        }
        Self::parse_existing(bytes).ok_or_else(|| damaged("its ID3 tag"))
    }

    fn parse_existing(bytes: &[u8]) -> Option<Self> {
        let (&[b'I', b'D', b'3', version @ 2..=4, _, flags, ref size @ ..], rest) =
            bytes.split_first_chunk::<HEADER_BYTES>()?
        else {
            return None;
        };
        let mut body = rest.get(..seven_bit(size) as usize)?.to_vec();
        if version < 4 && flags & UNSYNCHRONISED != 0 {
            let mut before = 0;
            body.retain(|&byte| std::mem::replace(&mut before, byte) != 0xff || byte != 0);
        }
        // An extended header is left out, since its checksum and padding would no longer hold.
        let extension_bytes = match version {
            _ if flags & EXTENDED == 0 => 0,
            3 => 4 + big_endian(body.get(..4)?),
            4 => seven_bit(body.get(..4)?),
            _ => return None,
        };
        let body = body.get(extension_bytes as usize..)?;
        let as_stated = (version == 4)
            .then(|| split_frames(body, version, seven_bit))
            .flatten();
        Some(Self {
            version,
            is_unsynchronised: version == 4 && flags & UNSYNCHRONISED != 0,
            // Some versions of iTunes wrote 2.4 with the sizes of 2.3.
            frames: as_stated.or_else(|| split_frames(body, version, big_endian))?,
        })
    }

    pub fn items(&self) -> impl Iterator<Item = Item> {
        self.frames.iter().map(Frame::item)
    }

    /// In place of any frames of the same names.
    pub fn set(&mut self, entries: &[Entry]) -> io::Result<()> {
        let mut new = Id3v2Tag::new();
        for Entry { name, text } in entries {
            new.insert(match FrameId::new(*name) {
                Ok(id) => v2::Frame::Text(TextInformationFrame::new(
                    id,
                    TextEncoding::Latin1,
                    text.clone(),
                )),
                Err(_) => v2::Frame::UserText(ExtendedTextFrame::new(
                    TextEncoding::Latin1,
                    *name,
                    text.clone(),
                )),
            });
        }
        self.frames
            .retain(|frame| !frame.item().is_replaced_by(entries));
        self.add(&new)
    }

    /// Adds those frames, in this tag's version.
    pub fn add(&mut self, new: &Id3v2Tag) -> io::Result<()> {
        let mut bytes = Vec::new();
        let options = WriteOptions::new().use_id3v23(self.version < 4);
        new.dump_to(&mut bytes, options).map_err(io::Error::other)?;
        for mut frame in Self::parse(&bytes)?.frames {
            if self.version == 2 {
                let (id, size) = frame.header[..8].split_at(4);
                let ids = SHORT_IDS.iter().find(|ids| ids.1 == id);
                frame.header = [ids.ok_or_else(|| damaged("its ID3 tag"))?.0, &size[1..]].concat();
                frame.id_bytes = 3;
            }
            self.frames.push(frame);
        }
        Ok(())
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let parts = self
            .frames
            .iter()
            .flat_map(|frame| [&frame.header[..], &frame.content]);
        let mut body = Vec::from_iter(parts).concat();
        // An even length needs no pad byte in a chunk.
        body.resize((body.len() + PADDING_BYTES).next_multiple_of(2), 0);
        let flags = if self.is_unsynchronised {
            UNSYNCHRONISED
        } else {
            0
        };
        let size = [21, 14, 7, 0].map(|shift| (body.len() >> shift) as u8 & 0x7f);
        [
            &[b'I', b'D', b'3', self.version, 0, flags][..],
            &size,
            &body,
        ]
        .concat()
    }
}
