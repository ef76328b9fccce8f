//! Which of an MP4's samples are the recording, and which only the encoder's run-in and padding.
//! Symphonia reads the edit list but does not pass it on.

use std::ops::Range;

use super::{chunks::big_endian, file_slice::FileSlice, gapless::Edit};

/// A limit on what a header can make us walk through.
const MAX_BOXES: usize = 1000;

/// The names of the boxes in `parent`, and where each says that its content is.
fn walk(parent: &FileSlice) -> impl Iterator<Item = (Vec<u8>, Range<u64>)> {
    let mut position = 0u64;
    let next = move || {
        let head = parent.read_at(position, 16).ok()?;
        let (header_bytes, bytes) = match big_endian(head.get(..4)?) {
            0 => (8, parent.length_bytes() - position),
            1 => (16, big_endian(head.get(8..)?)),
            bytes => (8, bytes),
        };
        let start = position + header_bytes;
        position = position.saturating_add(bytes);
        (bytes >= header_bytes).then_some((head.get(4..8)?.to_vec(), start..position))
    };
    std::iter::from_fn(next).take(MAX_BOXES)
}

/// The contents of the boxes with this name in `parent`.
fn boxes(parent: &FileSlice, name: &[u8; 4]) -> Vec<FileSlice> {
    let named = walk(parent).filter(|(own, _)| own == name);
    named.map(|(_, bytes)| parent.part(bytes)).collect()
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

/// Whether the file ends within a box, or before its index.
pub(super) fn is_cut(file: &FileSlice) -> bool {
    let is_whole = |movie: &FileSlice| !boxes(movie, b"trak").is_empty();
    let ends_early = walk(file).any(|(_, bytes)| bytes.end > file.length_bytes());
    is_mp4(file) && (ends_early || !boxes(file, b"moov").iter().any(is_whole))
}

pub(super) fn is_mp4(file: &FileSlice) -> bool {
    file.read_at(4, 4).is_ok_and(|name| name == b"ftyp")
}
