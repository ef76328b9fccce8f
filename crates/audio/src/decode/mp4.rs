//! Which of an MP4's samples are the recording, and which only the encoder's run-in and padding.
//! Symphonia reads the edit list but does not pass it on.

use super::{chunks::big_endian, file_slice::FileSlice};

/// A limit on what a header can make us walk through.
const MAX_BOXES: usize = 1000;
/// No encoder pads its end by more. A tag that says so was copied from another file.
const MAX_PADDING_FRAMES: u64 = 8192;

/// The part of the decoded sound that is played.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Edit {
    pub start_s: f64,
    /// None runs to the end.
    pub length_s: Option<f64>,
}

/// The contents of the boxes with this name in `parent`.
fn boxes(parent: &FileSlice, name: &[u8; 4]) -> Vec<FileSlice> {
    let mut found = Vec::new();
    let mut position = 0u64;
    for _ in 0..MAX_BOXES {
        let head = parent.read_at(position, 16).unwrap_or_default();
        let (header_bytes, bytes) = match head.get(..4).map(big_endian) {
            Some(0) => (8, parent.length_bytes() - position),
            Some(1) => (16, head.get(8..).map_or(0, big_endian)),
            bytes => (8, bytes.unwrap_or(0)),
        };
        if bytes < header_bytes {
            break;
        }
        let end = position.saturating_add(bytes);
        if head.get(4..8) == Some(name) {
            found.push(parent.part(position + header_bytes..end));
        }
        position = end;
    }
    found
}

fn content(parent: &FileSlice, path: &[&[u8; 4]]) -> Option<Vec<u8>> {
    let descend = |parent: FileSlice, name: &&[u8; 4]| boxes(&parent, name).into_iter().next();
    let found = path.iter().try_fold(parent.clone(), descend)?;
    found.read_at(0, found.length_bytes()).ok()
}

/// The number that follows a header's two dates, which are twice as long in version 1.
fn after_dates(header: &[u8]) -> Option<u64> {
    let at = if header.first()? == &1 { 20 } else { 12 };
    header.get(at..at + 4).map(big_endian)
}

/// What the edit list of the track with this id says, if the file is an MP4 that has one.
pub(super) fn edit_list(file: &FileSlice, track_id: u32) -> Option<Edit> {
    let movie = boxes(file, b"moov").into_iter().next()?;
    let is_wanted = |track: &FileSlice| {
        content(track, &[b"tkhd"]).and_then(|header| after_dates(&header)) == Some(track_id.into())
    };
    let track = boxes(&movie, b"trak").into_iter().find(is_wanted)?;
    let tick_s = |header: Vec<u8>| Some(1.0 / after_dates(&header).filter(|&hz| hz > 0)? as f64);
    let movie_tick_s = tick_s(content(&movie, &[b"mvhd"])?)?;
    let media_tick_s = tick_s(content(&track, &[b"mdia", b"mdhd"])?)?;
    let list = content(&track, &[b"edts", b"elst"])?;
    let size = if list.first()? == &1 { 8 } else { 4 };
    // An edit that starts at -1 is a pause before the sound.
    let mut edits = list
        .get(8..)?
        .chunks_exact(2 * size + 4)
        .filter(|entry| entry[size] < 0x80)
        .map(|entry| Edit {
            start_s: big_endian(&entry[size..2 * size]) as f64 * media_tick_s,
            length_s: Some(big_endian(&entry[..size]) as f64 * movie_tick_s),
        });
    let mut edit = edits.next()?;
    let times = content(&track, &[b"mdia", b"minf", b"stbl", b"stts"])?;
    let runs = times.get(8..)?.chunks_exact(8);
    let ticks: f64 = runs
        .map(|run| big_endian(&run[..4]) as f64 * big_endian(&run[4..]) as f64)
        .sum();
    let rest_s = ticks * media_tick_s - edit.start_s;
    edit.length_s = match edit.length_s {
        // Several edits are not followed, and a file in fragments does not know its length.
        _ if edits.next().is_some() || !boxes(&movie, b"mvex").is_empty() => None,
        // The movie's clock often counts milliseconds, where the samples' own times are exact.
        Some(length_s) if length_s > 0.0 && length_s < rest_s - movie_tick_s => Some(length_s),
        _ => Some(rest_s.max(0.0)),
    };
    Some(edit)
}

/// What Apple's `iTunSMPB` tag says: in hexadecimal, a zero, the run-in, the padding and the length.
pub(super) fn itunes_edit(text: &str, rate_hz: u32, all_frames: Option<u64>) -> Option<Edit> {
    let number = |index| u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok();
    let start = number(1).filter(|&start| start <= MAX_PADDING_FRAMES)?;
    let length = number(3)?;
    let fits = |all: u64| all.abs_diff(start.saturating_add(length)) <= MAX_PADDING_FRAMES;
    let seconds = |frames: u64| frames as f64 / f64::from(rate_hz);
    all_frames.is_none_or(fits).then(|| Edit {
        start_s: seconds(start),
        length_s: Some(seconds(length)).filter(|&length_s| length_s > 0.0),
    })
}
