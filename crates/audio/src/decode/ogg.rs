//! Ogg pages, as RFC 3533 has them: where links start, where pages are lost, and headers that are
//! too large for symphonia.

use std::io;

use symphonia::core::{checksum::Crc32, io::Monitor};

use super::{
    FoundTags,
    chunks::little_endian,
    file_slice::{FileSlice, MAX_PARTS},
    scan_buffer::ScanBuffer,
};

pub(super) const MARK: &[u8] = b"OggS";
pub(super) const LONGEST_PAGE_BYTES: u64 = 65_307;
const HEADER_BYTES: usize = 27;
const CHECKSUM_AT: std::ops::Range<usize> = 22..26;
const CONTINUED: u8 = 1;
const FIRST_PAGE: u8 = 2;
const LAST_PAGE: u8 = 4;
/// A longer file is walked only if its two ends belong to different streams.
const QUICK_WALK_BYTES: u64 = 32 << 20;
/// Symphonia takes no packet over 16 MB, and is slow to gather one that is nearly that.
const LARGE_COMMENTS_BYTES: usize = 4 << 20;
/// More than the largest cover that is kept takes in base64.
const KEPT_COMMENTS_BYTES: usize = 24 << 20;

#[derive(Clone, Copy)]
pub(super) struct Page {
    flags: u8,
    /// The time at the end of its last whole packet, or -1 if it ends none.
    pub granule: i64,
    serial: u32,
    sequence: u32,
    segments: usize,
    bytes: u64,
}

impl Page {
    fn parse(head: &[u8]) -> Option<Self> {
        let header = head.first_chunk::<HEADER_BYTES>()?;
        let segments = usize::from(header[26]);
        let sizes = head[HEADER_BYTES..].get(..segments)?;
        header.starts_with(b"OggS\0").then(|| Self {
            flags: header[5],
            granule: little_endian(&header[6..14]) as i64,
            serial: little_endian(&header[14..18]) as u32,
            sequence: little_endian(&header[18..22]) as u32,
            segments,
            bytes: (HEADER_BYTES + segments) as u64
                + sizes.iter().copied().map(u64::from).sum::<u64>(),
        })
    }

    /// The page at `position`, if it is whole and its checksum is right.
    fn intact_at(buffer: &mut ScanBuffer, position: u64) -> io::Result<Option<Self>> {
        let Some(page) = Self::parse(buffer.at(position)?) else {
            return Ok(None);
        };
        let is_right = |bytes: &[u8]| bytes[CHECKSUM_AT] == checksum(bytes);
        let bytes = buffer.exactly(position, page.bytes)?;
        Ok(bytes.is_some_and(is_right).then_some(page))
    }

    pub fn is_last(&self) -> bool {
        self.flags & LAST_PAGE != 0
    }
}

fn checksum(page: &[u8]) -> [u8; 4] {
    let mut crc = Crc32::new(0);
    crc.process_buf_bytes(&page[..CHECKSUM_AT.start]);
    crc.process_buf_bytes(&[0; 4]);
    crc.process_buf_bytes(&page[CHECKSUM_AT.end..]);
    crc.crc().to_le_bytes()
}

/// The last intact page near the end of `file`, of any stream or of the one with this serial number.
pub(super) fn last_page(file: &FileSlice, serial: Option<u32>) -> io::Result<Option<Page>> {
    let tail = file.tail(2 * LONGEST_PAGE_BYTES)?;
    let mut buffer = ScanBuffer::new(&tail.clone().into());
    for position in memchr::memmem::rfind_iter(&tail, MARK) {
        let page = Page::intact_at(&mut buffer, position as u64)?;
        if page.is_some_and(|page| serial.is_none_or(|serial| page.serial == serial)) {
            return Ok(page);
        }
    }
    Ok(None)
}

/// A link of a chained file starts at a first page that follows an ordinary one.
pub(super) fn link_starts(file: &FileSlice) -> io::Result<Vec<u64>> {
    let mut buffer = ScanBuffer::new(file);
    let mut starts = vec![0];
    if file.length_bytes() > QUICK_WALK_BYTES {
        let first = Page::parse(buffer.at(0)?).map(|page| page.serial);
        if first == last_page(file, None)?.map(|page| page.serial) {
            return Ok(starts);
        }
    }
    let mut position = 0;
    let mut was_first = true;
    while position < file.length_bytes() && starts.len() < MAX_PARTS {
        let Some(page) = Page::parse(buffer.at(position)?) else {
            position += 1;
            continue;
        };
        let is_first = page.flags & FIRST_PAGE != 0;
        if is_first && Page::intact_at(&mut buffer, position)?.is_none() {
            position += 1;
            continue;
        }
        if is_first && !was_first {
            starts.push(position);
        }
        was_first = is_first;
        position += page.bytes;
    }
    Ok(starts)
}

/// The file without whatever is not an intact page. It reads all of it.
pub(super) fn intact_pages(file: &FileSlice) -> io::Result<FileSlice> {
    let mut buffer = ScanBuffer::new(file);
    let mut runs: Vec<std::ops::Range<u64>> = Vec::new();
    let mut position = 0;
    while position < file.length_bytes() && runs.len() < MAX_PARTS {
        let Some(page) = Page::intact_at(&mut buffer, position)? else {
            position += 1;
            continue;
        };
        match runs.last_mut() {
            Some(run) if run.end == position => run.end += page.bytes,
            _ => runs.push(position..position + page.bytes),
        }
        position += page.bytes;
    }
    Ok(FileSlice::joined(
        runs.into_iter().map(|run| file.part(run)).collect(),
    ))
}

/// Pages that are damaged or missing, between two granule positions.
#[derive(Clone, Copy)]
pub(super) struct Hole {
    /// Of the last intact page before it.
    pub granule_before: i64,
    /// Of the first intact page after it.
    pub granule_after: i64,
}

/// It reads the whole file.
pub(super) fn holes(file: &FileSlice, serial: u32) -> io::Result<Vec<Hole>> {
    let mut buffer = ScanBuffer::new(file);
    let mut holes = Vec::new();
    let mut position = 0;
    let mut granule = 0;
    let mut sequence = None;
    let mut has_junk = false;
    let mut is_open = false;
    while position < file.length_bytes() {
        let Some(page) = Page::intact_at(&mut buffer, position)? else {
            has_junk = true;
            position += 1;
            continue;
        };
        position += page.bytes;
        if page.serial != serial {
            continue;
        }
        let skips = sequence.is_some_and(|last: u32| last.wrapping_add(1) != page.sequence);
        // A recording of a broadcast goes from its headers straight to wherever the listener joined.
        is_open |= skips && (granule > 0 || has_junk);
        sequence = Some(page.sequence);
        has_junk = false;
        if page.granule > 0 {
            if std::mem::take(&mut is_open) {
                holes.push(Hole {
                    granule_before: granule,
                    granule_after: page.granule,
                });
            }
            granule = page.granule;
        }
    }
    Ok(holes)
}

/// The pages that hold these packets, numbered from `sequence`.
fn pages(serial: u32, mut sequence: u32, packets: &[&[u8]]) -> Vec<u8> {
    let mut segments: Vec<&[u8]> = Vec::new();
    for packet in packets {
        let (full, rest) = packet.as_chunks::<255>();
        segments.extend(full.iter().map(|segment| &segment[..]).chain([rest]));
    }
    let mut bytes = Vec::new();
    let mut flags = 0;
    for segments in segments.chunks(255) {
        let mut page = [MARK, &[0, flags], &[0; 8], &serial.to_le_bytes()].concat();
        page.extend(sequence.to_le_bytes());
        page.extend([0, 0, 0, 0, segments.len() as u8]);
        page.extend(segments.iter().map(|segment| segment.len() as u8));
        page.extend(segments.concat());
        let sum = checksum(&page);
        page[CHECKSUM_AT].copy_from_slice(&sum);
        bytes.extend(page);
        sequence = sequence.wrapping_add(1);
        flags = CONTINUED * u8::from(segments.last().is_some_and(|last| last.len() == 255));
    }
    bytes
}

/// The same Vorbis or Opus stream with no comments, if a cover makes those very large. They are read
/// into `tags` instead.
pub(super) fn without_large_comments(
    file: &FileSlice,
    tags: &mut FoundTags,
) -> io::Result<FileSlice> {
    let mut buffer = ScanBuffer::new(file);
    let Some(first) = Page::parse(buffer.at(0)?) else {
        return Ok(file.clone());
    };
    let identification = buffer.at((HEADER_BYTES + first.segments) as u64)?;
    let (mark, header_count): (&[u8], usize) = match identification.first_chunk() {
        Some(b"\x01vorbis") => (b"\x03vorbis", 2),
        Some(b"OpusHea") => (b"OpusTags", 1),
        _ => return Ok(file.clone()),
    };
    let mut headers = vec![Vec::new()];
    let mut position = first.bytes;
    while headers.len() <= header_count {
        let page = Page::parse(buffer.at(position)?).filter(|page| page.serial == first.serial);
        let Some(page) = page else {
            return Ok(file.clone());
        };
        let bytes = buffer.exactly(position, page.bytes)?.unwrap_or_default();
        let body = bytes.get(HEADER_BYTES..).unwrap_or_default();
        let (sizes, mut body) = body.split_at_checked(page.segments).unwrap_or_default();
        for &size in sizes {
            let segment = body.split_off(..usize::from(size)).unwrap_or_default();
            if let Some(header) = headers
                .last_mut()
                .filter(|header| header.len() < KEPT_COMMENTS_BYTES)
            {
                header.extend(segment);
            }
            if size < 255 {
                headers.push(Vec::new());
            }
        }
        position += page.bytes;
    }
    if headers[0].len() < LARGE_COMMENTS_BYTES {
        return Ok(file.clone());
    }
    tags.absorb_vorbis_comments(&headers[0][mark.len()..]);
    // No vendor, no comments, and Vorbis's framing bit.
    let empty = [mark, &[0; 8], &[1]].concat();
    let mut packets = vec![&empty[..]];
    packets.extend(headers[1..header_count].iter().map(Vec::as_slice));
    Ok(FileSlice::joined(vec![
        file.part(0..first.bytes),
        pages(first.serial, first.sequence.wrapping_add(1), &packets).into(),
        file.part(position..u64::MAX),
    ]))
}
