//! What a recording is known by, whatever its name, its tags and its cover.

use std::{fmt, ops::Range};

use tonescope_runtime::files::OpenFile;

use super::{
    FoundTags,
    file_slice::FileSlice,
    flac,
    frame_reader::FrameReader,
    packets::{Packets, Source},
    pcm_layout, sources, stream_boundaries,
};
use crate::Error;

/// Of sound that lies in one run of bytes, this many pieces are read, from end to end.
const PIECES: u64 = 16;
const PIECE_BYTES: u64 = 1 << 16;
/// Sound that lies among its container's other bytes is read from its start, up to this much.
const MAX_PACKET_BYTES: u64 = 16 << 20;

/// A hash of a bounded part of a file's encoded audio data, and that data's length. Decoded samples
/// would change with the decoder. Stored names depend on it, so how it is made must never change.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AudioKey {
    hash: u64,
    length: u64,
    range_ms: Option<Range<u64>>,
}

/// Adds to a 64-bit FNV-1a hash, which starts from [`AudioKey::EMPTY_HASH`].
fn fnv_1a(hash: u64, bytes: &[u8]) -> u64 {
    let add = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    bytes.iter().fold(hash, add)
}

impl AudioKey {
    const EMPTY_HASH: u64 = 0xcbf2_9ce4_8422_2325;

    /// The 64-bit FNV-1a hash of any bytes.
    pub fn hash_of(bytes: &[u8]) -> u64 {
        fnv_1a(Self::EMPTY_HASH, bytes)
    }

    /// It reads up to some megabytes, so it is for jobs.
    pub fn of(file: OpenFile) -> Result<Self, Error> {
        let mut key = Self {
            hash: Self::EMPTY_HASH,
            length: 0,
            range_ms: None,
        };
        let file = FileSlice::whole(file);
        let sources = sources(&file, stream_boundaries::find, &mut FoundTags::default())?;
        for source in &sources {
            match key.add(source) {
                // A part that is left out of the sound is left out here too.
                Err(Error::Unsupported(_) | Error::Damaged(_) | Error::NotAudio)
                    if sources.len() > 1 => {}
                outcome => outcome?,
            }
        }
        Ok(key)
    }

    /// How much audio data the file has at least.
    pub fn length_bytes(&self) -> u64 {
        self.length
    }

    /// The key of one track of a file that holds several.
    pub fn within(self, range_ms: Range<u64>) -> Self {
        Self {
            range_ms: Some(range_ms),
            ..self
        }
    }

    fn add(&mut self, source: &Source) -> Result<(), Error> {
        let file = source.bytes();
        if let Some(layout) = pcm_layout(&file, &mut FoundTags::default())? {
            self.add_run(&layout.samples_in(&file))
        } else if source.part.is_framed {
            self.add_run(&file.part(FrameReader::open(&file)?.sound_start()..u64::MAX))
        } else if file.read_at(0, 4)? == flac::MARK {
            self.add_run(&flac::Stream::read(&file)?.frames)
        } else {
            self.add_packets(Packets::open(source, &mut FoundTags::default())?)
        }
    }

    fn add_run(&mut self, data: &FileSlice) -> Result<(), Error> {
        let last_start = data.length_bytes().saturating_sub(PIECE_BYTES);
        for index in 0..PIECES {
            let piece = data.read_at(last_start * index / (PIECES - 1), PIECE_BYTES)?;
            self.hash = fnv_1a(self.hash, &piece);
        }
        self.length += data.length_bytes();
        Ok(())
    }

    fn add_packets(&mut self, mut packets: Packets) -> Result<(), Error> {
        let mut bytes = 0;
        while let Some(next) = packets.demuxer.next_packet()? {
            self.hash = fnv_1a(self.hash, &next.packet.data);
            bytes += next.packet.data.len() as u64;
            if bytes >= MAX_PACKET_BYTES {
                // Only the duration tells of the rest. Rewriting a container can move it a little.
                bytes += packets.about.duration_s.unwrap_or(0.0) as u64 % (1 << 32);
                break;
            }
        }
        self.length += bytes;
        Ok(())
    }
}

/// As it stands in a file's name.
impl fmt::Display for AudioKey {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:016x}-{:x}", self.hash, self.length)?;
        match &self.range_ms {
            Some(range) => write!(formatter, "-{}-{}", range.start, range.end),
            None => Ok(()),
        }
    }
}
