//! What symphonia does not pass on of a Matroska or WebM file. The elements are those of RFC 9559.

use std::io;

use super::{FoundTags, chunks::big_endian, file_slice::FileSlice, tags::offer};

pub(super) const MARK: &[u8] = b"\x1a\x45\xdf\xa3";
const SEGMENT: u64 = 0x1853_8067;
const INFO: u64 = 0x1549_a966;
const TITLE: u64 = 0x7ba9;
const CLUSTER: u64 = 0x1f43_b675;
const BLOCK_GROUP: u64 = 0xa0;
const BLOCK: u64 = 0xa1;
const DISCARD_PADDING: u64 = 0x75a2;
/// In a video, the sound's last block may not be in the very last cluster.
const LAST_CLUSTERS: usize = 3;
const MAX_TITLE_BYTES: u64 = 4096;

/// A number of variable length, with its length marker, and how many bytes it has.
fn variable_number(bytes: &[u8]) -> Option<(u64, usize)> {
    let length = bytes.first().filter(|&&first| first > 0)?.leading_zeros() as usize + 1;
    Some((big_endian(bytes.get(..length)?), length))
}

fn without_marker((number, length): (u64, usize)) -> u64 {
    number ^ 1 << (7 * length)
}

/// The ids and contents of the elements in `parent`. One of unknown size has the rest of it.
fn elements(parent: &FileSlice) -> impl Iterator<Item = (u64, FileSlice)> + use<> {
    let parent = parent.clone();
    let mut position = 0;
    std::iter::from_fn(move || {
        let head = parent.read_at(position, 12).ok()?;
        let (id, id_bytes) = variable_number(&head)?;
        let size = variable_number(&head[id_bytes..])?;
        let start = position + (id_bytes + size.1) as u64;
        let bytes = without_marker(size);
        let is_unknown = bytes + 1 == 1 << (7 * size.1);
        position = match (is_unknown, id) {
            // Its blocks are then listed as if they stood beside it.
            (true, CLUSTER) => start,
            (true, _) => parent.length_bytes(),
            (false, _) => start + bytes,
        };
        Some((id, parent.part(start..position)))
    })
}

fn child(parent: &FileSlice, wanted: u64) -> Option<FileSlice> {
    let (_, content) = elements(parent).find(|(id, _)| *id == wanted)?;
    Some(content)
}

/// The title is kept apart from the tags.
pub(super) fn absorb_title(file: &FileSlice, tags: &mut FoundTags) -> io::Result<()> {
    let find = || {
        let mut before_sound =
            elements(&child(file, SEGMENT)?).take_while(|(id, _)| *id != CLUSTER);
        child(&before_sound.find(|(id, _)| *id == INFO)?.1, TITLE)
    };
    if let Some(title) = find() {
        let bytes = title.read_at(0, MAX_TITLE_BYTES)?;
        offer(&mut tags.title, &String::from_utf8_lossy(&bytes));
    }
    Ok(())
}

/// How much of a track's last block is padding.
pub(super) fn end_padding_s(file: &FileSlice, track: u32) -> io::Result<f64> {
    let mut last = Vec::new();
    for element in child(file, SEGMENT).iter().flat_map(elements) {
        if matches!(element.0, CLUSTER | BLOCK_GROUP) {
            last.drain(..last.len().saturating_sub(LAST_CLUSTERS - 1));
            last.push(element);
        }
    }
    let blocks = last.into_iter().flat_map(|(id, content)| match id {
        CLUSTER => elements(&content).collect(),
        _ => vec![(id, content)],
    });
    let mut padding_s = 0.0;
    for (_, group) in blocks.filter(|(id, _)| *id == BLOCK_GROUP) {
        let Some((block, padding)) = child(&group, BLOCK).zip(child(&group, DISCARD_PADDING))
        else {
            continue;
        };
        let nanoseconds = padding.read_at(0, 8)?;
        // A negative one is at the block's start.
        let is_positive = nanoseconds.first().is_some_and(u8::is_ascii);
        let own_track = variable_number(&block.read_at(0, 8)?).map(without_marker);
        if is_positive && own_track == Some(track.into()) {
            padding_s = big_endian(&nanoseconds) as f64 * 1e-9;
        }
    }
    Ok(padding_s)
}
