//! WAV and AIFF, which hold an ID3v2 tag in a chunk.

use std::{
    io::{self, Seek, SeekFrom, Write},
    ops::Range,
};

use tonescope_runtime::files::OpenFile;

use super::{
    bytes::{damaged, read_at, splice},
    entries::{Entry, Item},
    id3,
};

const HEADER_BYTES: u64 = 8;
const FIRST_CHUNK_AT: u64 = 12;
const MOST_CHUNKS: usize = 1000;

pub struct Iff {
    sound_chunk: &'static [u8],
    tag_chunk: &'static [u8],
    read_size: fn([u8; 4]) -> u32,
    write_size: fn(u32) -> [u8; 4],
}

pub const WAVE: Iff = Iff {
    sound_chunk: b"data",
    tag_chunk: b"id3 ",
    read_size: u32::from_le_bytes,
    write_size: u32::to_le_bytes,
};
pub const AIFF: Iff = Iff {
    sound_chunk: b"SSND",
    tag_chunk: b"ID3 ",
    read_size: u32::from_be_bytes,
    write_size: u32::to_be_bytes,
};

struct Chunk {
    name: Vec<u8>,
    content: Range<u64>,
}

impl Chunk {
    fn read(&self, file: &OpenFile) -> io::Result<Vec<u8>> {
        read_at(
            file,
            self.content.start,
            self.content.end - self.content.start,
        )
    }

    /// The last one's pad byte may be missing.
    fn padded_end(&self) -> u64 {
        self.content.end.next_multiple_of(2)
    }
}

impl Iff {
    /// None at the end of the file, or for what is no chunk.
    fn chunk_at(&self, file: &OpenFile, at: u64) -> io::Result<Option<Chunk>> {
        let header = read_at(file, at, HEADER_BYTES)?;
        let ([name, size], []) = header.as_chunks::<4>() else {
            return Ok(None);
        };
        let start = at + HEADER_BYTES;
        Ok(Some(Chunk {
            name: name.into(),
            content: start..start + u64::from((self.read_size)(*size)),
        }))
    }

    /// Bytes that follow the last, such as an ID3v1 tag, are no part of them.
    fn chunks(&self, file: &OpenFile) -> io::Result<Vec<Chunk>> {
        let stated_end = self.chunk_at(file, 0)?.map_or(0, |whole| whole.content.end);
        let is_whole = |chunk: &Chunk| {
            chunk.content.end <= file.size_bytes()
                && chunk.name.iter().all(|byte| (b' '..=b'~').contains(byte))
        };
        let mut chunks = Vec::new();
        let mut at = FIRST_CHUNK_AT;
        while let Some(chunk) = self
            .chunk_at(file, at)?
            .filter(is_whole)
            .filter(|_| chunks.len() < MOST_CHUNKS)
        {
            at = chunk.padded_end();
            chunks.push(chunk);
        }
        let has_sound = chunks
            .iter()
            .any(|chunk| chunk.name == self.sound_chunk && !chunk.content.is_empty());
        if !has_sound || at + HEADER_BYTES <= stated_end.min(file.size_bytes()) {
            return Err(damaged("the size of one of its chunks"));
        }
        Ok(chunks)
    }

    pub fn items(&self, file: &OpenFile) -> io::Result<Vec<Item>> {
        let mut items = Vec::new();
        for chunk in self
            .chunks(file)?
            .iter()
            .filter(|chunk| chunk.name != self.sound_chunk)
        {
            let value = chunk.read(file)?;
            match chunk.name.eq_ignore_ascii_case(self.tag_chunk) {
                true => items.extend(id3::Tag::parse(&value)?.items()),
                false => items.push(Item {
                    name: format!("{} chunk", String::from_utf8_lossy(&chunk.name)),
                    value,
                }),
            }
        }
        Ok(items)
    }

    pub fn write(
        &self,
        file: &OpenFile,
        copy: &mut (impl Write + Seek),
        entries: &[Entry],
    ) -> io::Result<()> {
        let chunks = self.chunks(file)?;
        let padded_end = chunks.last().map_or(FIRST_CHUNK_AT, Chunk::padded_end);
        let end = padded_end.min(file.size_bytes());
        let old = chunks
            .iter()
            .find(|chunk| chunk.name.eq_ignore_ascii_case(self.tag_chunk));
        let old_bytes = old.map(|chunk| chunk.read(file)).transpose()?;
        let mut tag = id3::Tag::parse(&old_bytes.unwrap_or_default())?;
        tag.set(entries)?;
        let tag = tag.to_bytes();
        let place = old.map_or(end..end, |chunk| {
            chunk.content.start - HEADER_BYTES..chunk.padded_end().min(end)
        });
        let pad = vec![0; place.start as usize % 2];
        let name = old.map_or(self.tag_chunk, |chunk| &chunk.name);
        let new = [&pad, name, &(self.write_size)(tag.len() as u32), &tag].concat();
        let size = end - (place.end - place.start) + new.len() as u64 - HEADER_BYTES;
        let size = u32::try_from(size)
            .map_err(|_| io::Error::other("a tag would take it past its format's limit of 4 GB"))?;
        splice(file, place, &new, copy)?;
        copy.seek(SeekFrom::Start(4))?;
        copy.write_all(&(self.write_size)(size))
    }
}
