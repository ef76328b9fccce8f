//! FLAC as it is found: joined, with a header that is off, or with something after its last frame.
//! The layout is that of RFC 9639.

use std::{io, ops::Range};

use symphonia::core::{
    checksum::{Crc8Ccitt, Crc16Ansi},
    io::Monitor,
};

use super::{
    chunks::big_endian,
    file_slice::{FileSlice, MAX_PARTS},
    trailing_tags,
};
use crate::Error;

pub(super) const MARK: &[u8] = b"fLaC";
const STREAM_INFO: u8 = 0;
const COMMENTS: u8 = 4;
const PICTURE: u8 = 6;
const LAST_BLOCK: u8 = 0x80;
const STREAM_INFO_BYTES: usize = 34;
const MAX_BLOCKS: usize = 1000;
const LEAST_BLOCK_SAMPLES: u64 = 16;
/// Nearly every frame is far shorter.
const SEARCH_BYTES: u64 = 1 << 17;

#[derive(Clone, Copy)]
struct FrameHeader {
    /// Its number counts samples, and otherwise frames.
    is_variable: bool,
    number: u64,
    samples: u64,
}

impl FrameHeader {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let &[0xff, sync @ (0xf8 | 0xf9), codes, layout, lead] = bytes.first_chunk()? else {
            return None;
        };
        // The number is coded as UTF-8 is.
        let number_end = match lead.leading_ones() as usize {
            0 => 5,
            length @ 2..=7 => 4 + length,
            _ => return None,
        };
        let top = u64::from(lead & 0x7f >> lead.leading_ones());
        let rest = bytes.get(5..number_end)?.iter();
        let number = rest.fold(top, |sum, byte| sum << 6 | u64::from(byte & 0x3f));
        let (samples, size_bytes) = match codes >> 4 {
            0 => return None,
            1 => (192, 0),
            code @ 2..=5 => (144 << code, 0),
            code @ 6..=7 => {
                let size_bytes = usize::from(code - 5);
                let size = bytes.get(number_end..number_end + size_bytes)?;
                (big_endian(size) + 1, size_bytes)
            }
            code => (1 << code, 0),
        };
        let rate_bytes = match codes & 15 {
            12 => 1,
            13 | 14 => 2,
            15 => return None,
            _ => 0,
        };
        let mut crc = Crc8Ccitt::new(0);
        crc.process_buf_bytes(bytes.get(..=number_end + size_bytes + rate_bytes)?);
        (crc.crc() == 0 && layout & 1 == 0 && layout >> 4 <= 10).then_some(Self {
            is_variable: sync & 1 == 1,
            number,
            samples,
        })
    }
}

/// Whether a frame has the checksum that it ends with.
pub(super) fn is_intact(frame: &[u8]) -> bool {
    let mut crc = Crc16Ansi::new(0);
    crc.process_buf_bytes(frame);
    crc.crc() == 0
}

/// The frame headers in `bytes`, with their places. Chance makes one in about 30 MB.
fn headers(bytes: &[u8]) -> impl DoubleEndedIterator<Item = (usize, FrameHeader)> {
    memchr::memchr_iter(0xff, bytes).filter_map(|at| Some((at, FrameHeader::parse(&bytes[at..])?)))
}

struct Layout {
    stream_info: [u8; STREAM_INFO_BYTES],
    /// The kinds and contents of the blocks that hold tags.
    tag_blocks: Vec<(u8, Range<u64>)>,
    frames_start: u64,
}

impl Layout {
    fn read(file: &FileSlice) -> io::Result<Option<Self>> {
        let mut stream_info = None;
        let mut tag_blocks = Vec::new();
        let mut position = MARK.len() as u64;
        for _ in 0..MAX_BLOCKS {
            // Some writers never mark a block as the last, and a frame starts with 0xff.
            let [flags @ ..=0xfe, ref size @ .., _, _, _] = file.read_at(position, 7)?[..] else {
                break;
            };
            let content = position + 4..position + 4 + big_endian(size);
            position = content.end;
            match flags & !LAST_BLOCK {
                STREAM_INFO if stream_info.is_none() => {
                    let bytes = file.read_at(content.start, STREAM_INFO_BYTES as u64)?;
                    stream_info = bytes.try_into().ok();
                }
                kind @ (COMMENTS | PICTURE) => tag_blocks.push((kind, content)),
                _ => {}
            }
            if flags & LAST_BLOCK != 0 {
                break;
            }
        }
        Ok(stream_info.map(|stream_info| Self {
            stream_info,
            tag_blocks,
            frames_start: position,
        }))
    }

    /// Zero if that is not known.
    fn total_samples(&self) -> u64 {
        big_endian(&self.stream_info[13..18]) & ((1 << 36) - 1)
    }
}

/// A stream's frames, from the first to the end of the last.
pub(super) struct Stream {
    file: FileSlice,
    layout: Layout,
    pub frames: FileSlice,
    first: Option<(usize, FrameHeader)>,
}

impl Stream {
    pub fn read(file: &FileSlice) -> Result<Self, Error> {
        let layout = Layout::read(file)?
            .ok_or_else(|| Error::Damaged("its FLAC header is incomplete".into()))?;
        let frames = file.part(layout.frames_start..trailing_tags::start_in(file)?);
        let frames = frames.part(0..frames_end(&frames)?);
        Ok(Self {
            first: headers(&frames.read_at(0, SEARCH_BYTES)?).next(),
            file: file.clone(),
            layout,
            frames,
        })
    }

    /// False for one that was cut from a longer stream, whose frames keep their numbers.
    pub fn starts_at_zero(&self) -> bool {
        !matches!(self.first, Some((0, FrameHeader { number: 1.., .. })))
    }

    /// The same stream as symphonia takes it, with its tags or without.
    pub fn repaired(&self, with_tags: bool) -> FileSlice {
        let mut blocks = vec![(STREAM_INFO, self.repaired_info().to_vec().into())];
        let tag_blocks = self.layout.tag_blocks.iter().filter(|_| with_tags);
        blocks.extend(tag_blocks.map(|(kind, bytes)| (*kind, self.file.part(bytes.clone()))));
        let mut pieces = vec![MARK.to_vec().into()];
        let count = blocks.len();
        for ((kind, content), number) in blocks.into_iter().zip(1..) {
            let content: FileSlice = content;
            let mut header = (content.length_bytes() as u32).to_be_bytes();
            header[0] = if number == count {
                kind | LAST_BLOCK
            } else {
                kind
            };
            pieces.extend([header.to_vec().into(), content]);
        }
        pieces.push(self.frames.clone());
        FileSlice::joined(pieces)
    }

    /// Symphonia holds every frame to the header's block and frame sizes, which encoders get wrong.
    fn repaired_info(&self) -> [u8; STREAM_INFO_BYTES] {
        let mut info = self.layout.stream_info;
        let stated = [big_endian(&info[..2]), big_endian(&info[2..4])];
        let sizes = match self.first {
            Some((_, first)) if first.is_variable => [LEAST_BLOCK_SAMPLES, u16::MAX.into()],
            Some((0, first)) => [first.samples.max(LEAST_BLOCK_SAMPLES); 2],
            _ => stated,
        };
        info[..2].copy_from_slice(&(sizes[0] as u16).to_be_bytes());
        info[2..4].copy_from_slice(&(sizes[1] as u16).to_be_bytes());
        info[4..10].fill(0);
        info
    }
}

/// Where the last frame ends, by its checksum. Symphonia drops a frame that anything else follows.
fn frames_end(frames: &FileSlice) -> io::Result<u64> {
    let tail = frames.tail(SEARCH_BYTES)?;
    let Some((start, _)) = headers(&tail).next_back() else {
        return Ok(frames.length_bytes());
    };
    // A header that is only chance has the true one before it, so a whole file is never cut.
    let starts = [
        Some(start),
        headers(&tail[..start]).next_back().map(|(at, _)| at),
    ];
    let mut end = start;
    for start in starts.into_iter().flatten() {
        let mut crc = Crc16Ansi::new(0);
        for (&byte, after) in tail[start..].iter().zip(start + 1..) {
            crc.process_byte(byte);
            if crc.crc() == 0 {
                end = end.max(after);
            }
        }
    }
    // The decoder stops at the frame's true end, so a later match by chance does no harm.
    let end = if end > start { end } else { tail.len() };
    Ok(frames.length_bytes() - (tail.len() - end) as u64)
}

/// Whether the frames' numbers rise all the way through, to the length that is stated.
fn is_one_stream(file: &FileSlice) -> io::Result<bool> {
    const EVEN_PROBES: u64 = 8;
    const PROBE_BYTES: u64 = 1 << 15;
    let Some(layout) = Layout::read(file)? else {
        return Ok(true);
    };
    let frames = file.part(layout.frames_start..trailing_tags::start_in(file)?);
    let length = frames.length_bytes();
    // More near the start, where a first file of silence would take little room.
    let near_start = (0..8).map(|power| PROBE_BYTES << power);
    let even = (0..EVEN_PROBES).map(|index| length / EVEN_PROBES * index);
    let mut starts: Vec<u64> = near_start.chain(even).collect();
    starts.push(length.saturating_sub(PROBE_BYTES));
    let mut found = std::collections::BTreeMap::new();
    for start in starts {
        let piece = frames.read_at(start, PROBE_BYTES)?;
        found.extend(headers(&piece).map(|(at, header)| (start + at as u64, header)));
    }
    let Some((first, last)) = found.values().next().zip(found.values().next_back()) else {
        return Ok(true);
    };
    let step = if last.is_variable { 1 } else { first.samples };
    let end = last.number * step + last.samples;
    let rises = found.values().is_sorted_by(|a, b| a.number < b.number);
    Ok(rises && [0, end].contains(&layout.total_samples()))
}

/// Where each of the streams in a joined file starts. The whole file is only read if it seems joined.
pub(super) fn stream_starts(file: &FileSlice) -> io::Result<Vec<u64>> {
    const PIECE_BYTES: u64 = 1 << 20;
    /// A stream's mark and the header of its first block, with other blocks to follow or none.
    const MARKS: [&[u8; 8]; 2] = [b"fLaC\0\0\0\x22", b"fLaC\x80\0\0\x22"];
    let mut starts = vec![0];
    if is_one_stream(file)? {
        return Ok(starts);
    }
    for start in (1..file.length_bytes()).step_by(PIECE_BYTES as usize) {
        let piece = file.read_at(start, PIECE_BYTES + MARKS[0].len() as u64 - 1)?;
        let is_stream = |&at: &usize| MARKS.iter().any(|mark| piece[at..].starts_with(*mark));
        let found = memchr::memmem::find_iter(&piece, MARK).filter(is_stream);
        starts.extend(found.map(|at| start + at as u64));
    }
    starts.truncate(MAX_PARTS);
    Ok(starts)
}
