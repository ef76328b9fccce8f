//! FLAC, which holds its comments in one of the blocks before its frames.

use std::io::{self, Write};

use tonescope_runtime::files::OpenFile;

use super::{
    bytes::{big_endian, damaged, read_at, splice},
    entries::{Entry, Item},
    id3,
    vorbis_comments::Comments,
};

pub const MARK: &[u8] = b"fLaC";
const HEADER_BYTES: u64 = 4;
const IS_LAST: u8 = 0x80;
const COMMENTS: u8 = 4;
const MOST_BLOCKS: usize = 1000;

struct Block {
    kind: u8,
    content: Vec<u8>,
}

/// With where they start and end.
fn blocks(file: &OpenFile) -> io::Result<(Vec<Block>, std::ops::Range<u64>)> {
    let start = id3::length_bytes(&read_at(file, 0, id3::HEADER_BYTES as u64)?) + MARK.len() as u64;
    let mut blocks = Vec::new();
    let mut at = start;
    while blocks.len() < MOST_BLOCKS
        && let [kind, ref size @ ..] = read_at(file, at, HEADER_BYTES)?[..]
    {
        blocks.push(Block {
            kind: kind & !IS_LAST,
            content: read_at(file, at + HEADER_BYTES, big_endian(size))?,
        });
        at += HEADER_BYTES + big_endian(size);
        if kind & IS_LAST != 0 {
            return Ok((blocks, start..at));
        }
    }
    Err(damaged("its header"))
}

pub fn items(file: &OpenFile) -> io::Result<Vec<Item>> {
    let mut items = Vec::new();
    for Block { kind, content } in blocks(file)?.0 {
        match kind {
            COMMENTS => items.extend(Comments::parse(&content)?.items()),
            _ => items.push(Item {
                name: format!("block {kind}"),
                value: content,
            }),
        }
    }
    Ok(items)
}

pub fn write(file: &OpenFile, copy: &mut impl Write, entries: &[Entry]) -> io::Result<()> {
    let (mut blocks, place) = blocks(file)?;
    let index = blocks
        .iter()
        .position(|block| block.kind == COMMENTS)
        .unwrap_or_else(|| {
            let content = Comments::default().to_bytes();
            blocks.insert(
                1,
                Block {
                    kind: COMMENTS,
                    content,
                },
            );
            1
        });
    let mut comments = Comments::parse(&blocks[index].content)?;
    comments.set(entries);
    blocks[index].content = comments.to_bytes();
    let mut new = Vec::new();
    for (count, Block { kind, content }) in (1..).zip(&blocks) {
        let [0, size @ ..] = (content.len() as u32).to_be_bytes() else {
            return Err(io::Error::other(
                "a tag would take its comments past FLAC's limit of 16 MB",
            ));
        };
        new.push(if count == blocks.len() {
            kind | IS_LAST
        } else {
            *kind
        });
        new.extend(size);
        new.extend(content);
    }
    splice(file, place, &new, copy)
}
