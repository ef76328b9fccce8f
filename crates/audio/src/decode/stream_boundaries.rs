//! Finds where files were joined end to end: MPEG audio, raw AAC, Ogg and WAV.
//! Symphonia stops at the length that the first one states, or at a change of format.

use std::{io, ops::Range};

use super::{chunks::big_endian, file_slice::FileSlice, id3};

/// Past this many the rest is one part.
const MAX_PARTS: usize = 2000;
/// Frames in a row that show a stream, and not chance.
const RUN_FRAMES: usize = 3;
/// Room at the end of a file for a small tag that is not an ID3v2.
const TRAILER_BYTES: u64 = 512;
const OGG_HEADER_BYTES: usize = 27;
const LONGEST_OGG_PAGE_BYTES: u64 = 65_307;
/// A longer Ogg file is walked only if its two ends belong to different streams.
const QUICK_WALK_BYTES: u64 = 32 << 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Part {
    pub bytes: Range<u64>,
    /// By counting its frames. None where its own header says.
    pub counted_s: Option<f64>,
    /// Bytes among its frames that are not sound.
    pub lost_bytes: u64,
    pub is_layer_2: bool,
}

/// Reads forwards through a file, a large piece at a time.
struct ScanBuffer<'a> {
    file: &'a FileSlice,
    start: u64,
    bytes: Vec<u8>,
}

impl ScanBuffer<'_> {
    /// Enough from `position` on for any header, and less at the end of the file.
    fn at(&mut self, position: u64) -> io::Result<&[u8]> {
        const HEADER_BYTES: u64 = 300;
        const PIECE_BYTES: u64 = 1 << 16;
        /// So that looking a few frames ahead, and coming back, reads nothing twice.
        const BEHIND_BYTES: u64 = 1 << 14;
        let end = (position + HEADER_BYTES).min(self.file.length_bytes());
        if position < self.start || end > self.start + self.bytes.len() as u64 {
            self.start = position.saturating_sub(BEHIND_BYTES);
            self.bytes = self.file.read_at(self.start, PIECE_BYTES)?;
        }
        let skipped = (position - self.start) as usize;
        Ok(self.bytes.get(skipped..).unwrap_or_default())
    }

    /// The frame at `position`, if more of its kind follow it.
    fn run_at(&mut self, mut position: u64) -> io::Result<Option<EncodedFrame>> {
        let Some(first) = EncodedFrame::parse(self.at(position)?) else {
            return Ok(None);
        };
        for _ in 0..RUN_FRAMES {
            match EncodedFrame::parse(self.at(position)?) {
                Some(frame) if frame.format == first.format => position += frame.bytes,
                _ => return Ok(None),
            }
        }
        Ok(Some(first))
    }
}

/// What an encoder's first frame says of the stream, in place of sound.
#[derive(Clone, Copy, Default)]
struct XingHeader {
    frames: Option<u64>,
    bytes: Option<u64>,
}

#[derive(Clone, Copy, PartialEq)]
struct FrameFormat {
    /// 0 is AAC.
    layer: u8,
    rate_hz: u32,
    channels: u8,
}

#[derive(Clone, Copy)]
struct EncodedFrame {
    format: FrameFormat,
    bytes: u64,
    samples: u32,
    summary: Option<XingHeader>,
}

impl EncodedFrame {
    fn parse(bytes: &[u8]) -> Option<Self> {
        match *bytes.first_chunk::<7>()? {
            [0xff, second, ..] if second & 0xf6 == 0xf0 => Self::aac(bytes),
            [0xff, 0xe0..=0xff, ..] => Self::mpeg(bytes),
            _ => None,
        }
    }

    /// The ADTS header of ISO/IEC 13818-7.
    fn aac(head: &[u8]) -> Option<Self> {
        const RATES_HZ: [u32; 13] = [
            96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025,
            8000, 7350,
        ];
        let bytes = big_endian(&head[3..6]) >> 5 & 0x1fff;
        let format = FrameFormat {
            layer: 0,
            rate_hz: *RATES_HZ.get(usize::from(head[2] >> 2 & 15))?,
            channels: (head[2] & 1) << 2 | head[3] >> 6,
        };
        (bytes > 7).then_some(Self {
            format,
            bytes,
            samples: 1024,
            summary: None,
        })
    }

    /// The header of ISO/IEC 11172-3, and of 13818-3 for the lower rates.
    fn mpeg(head: &[u8]) -> Option<Self> {
        let halvings = [Some(2), None, Some(1), Some(0)][usize::from(head[1] >> 3 & 3)]?;
        let layer = 4 - (head[1] >> 1 & 3);
        let rates_kbps: [u32; 14] = match (halvings, layer) {
            (_, 4) => return None,
            (0, 1) => std::array::from_fn(|index| 32 * (index as u32 + 1)),
            (0, 2) => [
                32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384,
            ],
            (0, _) => [
                32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320,
            ],
            (_, 1) => [
                32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256,
            ],
            _ => [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
        };
        let kbps = rates_kbps.get(usize::from(head[2] >> 4).checked_sub(1)?)?;
        let rate_hz = [44_100, 48_000, 32_000].get(usize::from(head[2] >> 2 & 3))? >> halvings;
        let (samples, slot_bytes) = match (layer, halvings) {
            (1, _) => (384, 4),
            (3, 1..) => (576, 1),
            _ => (1152, 1),
        };
        let slots = 125 * samples / slot_bytes * kbps / rate_hz + u32::from(head[2] >> 1 & 1);
        let channels = if head[3] >> 6 == 3 { 1 } else { 2 };
        let side_bytes = match (halvings, channels) {
            (0, 2) => 32,
            (1.., 1) => 9,
            _ => 17,
        };
        Some(Self {
            format: FrameFormat {
                layer,
                rate_hz,
                channels,
            },
            bytes: u64::from(slots * slot_bytes),
            samples,
            summary: XingHeader::parse(head, 4 + side_bytes).filter(|_| layer == 3),
        })
    }
}

impl XingHeader {
    fn parse(frame: &[u8], xing_at: usize) -> Option<Self> {
        const FRAUNHOFER_AT: usize = 36;
        let word = |at: usize| frame.get(at..at + 4).map(big_endian);
        if frame.get(FRAUNHOFER_AT..)?.starts_with(b"VBRI") {
            return Some(Self {
                frames: word(FRAUNHOFER_AT + 14),
                bytes: word(FRAUNHOFER_AT + 10),
            });
        }
        if !matches!(frame.get(xing_at..xing_at + 4)?, b"Xing" | b"Info") {
            return None;
        }
        let flags = word(xing_at + 4)?;
        Some(Self {
            frames: word(xing_at + 8).filter(|&frames| flags & 1 == 1 && frames > 0),
            bytes: word(xing_at + 12).filter(|_| flags & 3 == 3),
        })
    }
}

/// None are found in other formats.
pub(super) fn find(file: &FileSlice) -> io::Result<Vec<Part>> {
    let mut window = ScanBuffer {
        file,
        start: 0,
        bytes: Vec::new(),
    };
    if window.at(0)?.starts_with(b"OggS") {
        return ogg_links(&mut window);
    }
    // Some taggers leave zeros between their tag and the sound.
    let zeros = window.at(0)?.iter().take_while(|&&byte| byte == 0);
    let start = zeros.count() as u64;
    let Some(first) = window.run_at(start)? else {
        return Ok(Vec::new());
    };
    match first.summary.and_then(|summary| summary.bytes) {
        Some(bytes) if start + bytes + TRAILER_BYTES >= file.length_bytes() => Ok(vec![Part {
            bytes: start..file.length_bytes(),
            ..Part::default()
        }]),
        _ => framed_parts(&mut window, start),
    }
}

/// WAV files that follow one another. Empty unless there are several.
pub(super) fn waves(file: &FileSlice) -> io::Result<Vec<Part>> {
    let mut parts: Vec<Part> = Vec::new();
    let mut start = 0;
    while parts.len() < MAX_PARTS
        && let Some((b"RIFF", [size @ .., b'W', b'A', b'V', b'E'])) =
            file.read_at(start, 12)?.split_first_chunk()
        && let Ok(size) = size.try_into()
    {
        let end = start + 8 + u64::from(u32::from_le_bytes(size));
        parts.push(Part {
            bytes: start..end,
            ..Part::default()
        });
        start = end;
    }
    Ok(if parts.len() > 1 { parts } else { Vec::new() })
}

fn framed_parts(window: &mut ScanBuffer, mut position: u64) -> io::Result<Vec<Part>> {
    let end = window.file.length_bytes();
    let mut parts: Vec<Part> = Vec::new();
    // The format of the part that is being read, and how many more frames it says that it has.
    let mut open: Option<(FrameFormat, u64)> = None;
    while position < end {
        let head = window.at(position)?;
        if let Some(tag_bytes) = id3::tag_bytes(head) {
            position += tag_bytes;
            continue;
        }
        let follows = parts.last().is_some_and(|part| part.bytes.end == position);
        let frame = match (EncodedFrame::parse(head), open) {
            (Some(frame), Some((format, 1..))) if follows && frame.format == format => Some(frame),
            _ => window.run_at(position)?,
        };
        let Some(frame) = frame else {
            position += 1;
            continue;
        };
        let continues = matches!(open, Some((format, 1..)) if format == frame.format);
        if (frame.summary.is_some() || !continues) && parts.len() < MAX_PARTS {
            let stated_frames = frame.summary.and_then(|summary| summary.frames);
            open = Some((frame.format, stated_frames.map_or(u64::MAX, |own| own + 1)));
            parts.push(Part {
                bytes: position..position,
                counted_s: stated_frames.is_none().then_some(0.0),
                lost_bytes: 0,
                is_layer_2: frame.format.layer == 2,
            });
        }
        if let (Some(part), Some((_, frames_left))) = (parts.last_mut(), &mut open) {
            if !starts_with_tag(window.at(part.bytes.end)?) {
                part.lost_bytes += position - part.bytes.end;
            }
            position += frame.bytes;
            part.bytes.end = position;
            *frames_left = frames_left.saturating_sub(1);
            if let Some(counted_s) = &mut part.counted_s {
                *counted_s += f64::from(frame.samples) / f64::from(frame.format.rate_hz);
            }
        }
    }
    Ok(parts)
}

fn starts_with_tag(bytes: &[u8]) -> bool {
    let marks: [&[u8]; 4] = [b"ID3", b"TAG", b"APETAGEX", b"LYRICSBEGIN"];
    marks.iter().any(|mark| bytes.starts_with(mark))
}

/// The page is that of RFC 3533. A link starts at a first page that follows an ordinary one.
fn ogg_links(window: &mut ScanBuffer) -> io::Result<Vec<Part>> {
    const FIRST_PAGE: u8 = 2;
    let end = window.file.length_bytes();
    let mut starts = vec![0];
    let mut position = 0;
    let mut was_first = true;
    if end > QUICK_WALK_BYTES && ends_as_it_starts(window.file)? {
        position = end;
    }
    while position < end && starts.len() < MAX_PARTS {
        let head = window.at(position)?;
        let sizes = head
            .get(OGG_HEADER_BYTES - 1)
            .filter(|_| head.starts_with(b"OggS\0"))
            .and_then(|&count| head[OGG_HEADER_BYTES..].get(..usize::from(count)));
        let Some(sizes) = sizes else {
            position += 1;
            continue;
        };
        let is_first = head[5] & FIRST_PAGE != 0;
        if is_first && !was_first {
            starts.push(position);
        }
        was_first = is_first;
        let body_bytes: usize = sizes.iter().map(|&size| usize::from(size)).sum();
        position += (OGG_HEADER_BYTES + sizes.len() + body_bytes) as u64;
    }
    starts.push(end);
    let segment = |ends: &[u64]| Part {
        bytes: ends[0]..ends[1],
        ..Part::default()
    };
    Ok(starts.windows(2).map(segment).collect())
}

fn ends_as_it_starts(file: &FileSlice) -> io::Result<bool> {
    let serial = file.read_at(14, 4)?;
    let tail_start = file.length_bytes() - LONGEST_OGG_PAGE_BYTES;
    let tail = file.read_at(tail_start, LONGEST_OGG_PAGE_BYTES)?;
    let last_page = tail.windows(18).rfind(|head| head.starts_with(b"OggS\0"));
    Ok(last_page.is_some_and(|head| head[14..] == serial))
}
