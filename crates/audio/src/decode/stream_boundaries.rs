//! Finds where files were joined end to end: MPEG audio, raw AAC, Ogg, FLAC and WAV.
//! Symphonia stops at the length that the first one states, or at a change of format.

use std::{io, ops::Range};

use super::{
    file_slice::{FileSlice, MAX_PARTS},
    flac, id3,
    mpeg_frames::{FrameFormat, FrameScanner},
    ogg,
    scan_buffer::ScanBuffer,
    trailing_tags,
};

/// Room at the end of a file for a small tag of an unknown kind.
const TRAILER_BYTES: u64 = 512;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Part {
    pub bytes: Range<u64>,
    /// By counting its frames. None where its own header says.
    pub counted_s: Option<f64>,
    /// It starts with a frame of MPEG audio or raw AAC.
    pub is_framed: bool,
}

impl Part {
    pub fn of(bytes: Range<u64>) -> Self {
        Self {
            bytes,
            ..Self::default()
        }
    }
}

/// There is always one.
pub(super) fn find(file: &FileSlice) -> io::Result<Vec<Part>> {
    let head = file.read_at(0, 4)?;
    let starts = match &head[..] {
        ogg::MARK => ogg::link_starts(file)?,
        flac::MARK => flac::stream_starts(file)?,
        _ => return find_frames(file),
    };
    let ends = starts.iter().skip(1).copied().chain([file.length_bytes()]);
    let part = |(&start, end)| Part::of(start..end);
    Ok(starts.iter().zip(ends).map(part).collect())
}

fn find_frames(file: &FileSlice) -> io::Result<Vec<Part>> {
    let end = trailing_tags::start_in(file)?;
    let mut buffer = ScanBuffer::new(file);
    // Some taggers leave zeros between their tag and the sound.
    let zeros = buffer.at(0)?.iter().take_while(|&&byte| byte == 0);
    let start = zeros.count() as u64;
    let mut scanner = FrameScanner::new(buffer, start)?;
    let Some(first) = scanner.run_at(start)? else {
        return Ok(vec![Part::of(0..file.length_bytes())]);
    };
    match first.summary.and_then(|summary| summary.bytes) {
        Some(bytes) if start + bytes + TRAILER_BYTES >= end => Ok(vec![Part {
            is_framed: true,
            ..Part::of(start..end)
        }]),
        _ => framed_parts(&mut scanner, start, end.max(start + 1)),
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
        parts.push(Part::of(start..end));
        start = end;
    }
    Ok(if parts.len() > 1 { parts } else { Vec::new() })
}

fn framed_parts(scanner: &mut FrameScanner, mut position: u64, end: u64) -> io::Result<Vec<Part>> {
    let mut parts: Vec<Part> = Vec::new();
    // The format of the part that is being read, and how many more frames it says that it has.
    let mut open: Option<(FrameFormat, u64)> = None;
    while position < end {
        if let Some(tag_bytes) = id3::tag_bytes(scanner.buffer.at(position)?) {
            position += tag_bytes;
            continue;
        }
        let follows = parts.last().is_some_and(|part| part.bytes.end == position);
        let frame = match (scanner.frame_at(position)?, open) {
            (Some(frame), Some((format, 1..))) if follows && frame.format == format => Some(frame),
            _ => scanner.run_at(position)?,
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
                is_framed: true,
            });
        }
        if let (Some(part), Some((_, frames_left))) = (parts.last_mut(), &mut open) {
            // Damage is played as silence, of the length that so many bytes have had.
            if !trailing_tags::starts_with_tag(scanner.buffer.at(part.bytes.end)?)
                && let Some(counted_s) = &mut part.counted_s
                && !part.bytes.is_empty()
            {
                let so_far_bytes = part.bytes.end - part.bytes.start;
                *counted_s *= (position - part.bytes.start) as f64 / so_far_bytes as f64;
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
