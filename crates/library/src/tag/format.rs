//! The kinds of file that can be tagged, known by their content.

use std::{
    fs::File,
    io::{self, BufReader, BufWriter, Write},
};

use lofty::{file::FileType, probe::Probe};
use tonescope_audio::decode::Tags;
use tonescope_runtime::files::OpenFile;

use super::{
    bytes::{read_at, reader_at},
    entries::{Dialect, Entry, Item},
    flac, id3,
    iff::{self, Iff},
    mp4, mpeg, ogg,
};

#[derive(Clone, Copy)]
pub enum Format {
    Mpeg,
    Iff(&'static Iff),
    Flac,
    Ogg(&'static ogg::Codec),
    Mp4,
}

impl Format {
    pub fn of(file: &OpenFile) -> io::Result<Self> {
        let start = id3::length_bytes(&read_at(file, 0, id3::HEADER_BYTES as u64)?);
        let head = read_at(file, start, 4)?;
        let probe = || Probe::new(BufReader::new(reader_at(file, 0)?)).guess_file_type();
        Ok(match (probe()?.file_type(), start) {
            _ if head == flac::MARK => Self::Flac,
            // lofty also takes a file for MPEG if it holds what looks like a frame somewhere near its start.
            (Some(FileType::Mpeg), _)
                if start > 0 || matches!(head[..], [0xff, ..] | [0, 0, 0, 0]) =>
            {
                Self::Mpeg
            }
            (Some(FileType::Wav), 0) if head == b"RIFF" => Self::Iff(&iff::WAVE),
            (Some(FileType::Aiff), 0) => Self::Iff(&iff::AIFF),
            (Some(FileType::Vorbis), 0) => Self::Ogg(&ogg::VORBIS),
            (Some(FileType::Opus), 0) => Self::Ogg(&ogg::OPUS),
            (Some(FileType::Mp4), 0) => Self::Mp4,
            _ => {
                return Err(io::Error::other(
                    "tags are written only to MP3, FLAC, Ogg Vorbis, Opus, M4A, AIFF and WAV files",
                ));
            }
        })
    }

    pub fn dialect(self) -> Dialect {
        match self {
            Self::Mpeg | Self::Iff(_) => Dialect::Id3,
            Self::Flac => Dialect::VorbisComments,
            Self::Ogg(codec) => codec.dialect,
            Self::Mp4 => Dialect::Mp4,
        }
    }

    /// Its tags, and whatever else lies among them.
    pub fn items(self, file: &OpenFile) -> io::Result<Vec<Item>> {
        match self {
            Self::Mpeg => mpeg::items(file),
            Self::Iff(iff) => iff.items(file),
            Self::Flac => flac::items(file),
            Self::Ogg(codec) => codec.items(file),
            Self::Mp4 => mp4::items(file),
        }
    }

    /// Fills the empty `copy`. `names` are the file's own.
    pub fn write(
        self,
        file: &OpenFile,
        copy: &mut File,
        entries: &[Entry],
        names: &Tags,
    ) -> io::Result<()> {
        const BUFFER_BYTES: usize = 1 << 18;
        let mut buffered = BufWriter::with_capacity(BUFFER_BYTES, copy);
        match self {
            Self::Mpeg => mpeg::write(file, &mut buffered, entries, names),
            Self::Iff(iff) => iff.write(file, &mut buffered, entries),
            Self::Flac => flac::write(file, &mut buffered, entries),
            Self::Ogg(codec) => codec.write(file, &mut buffered, entries),
            Self::Mp4 => mp4::write(file, buffered.get_mut(), entries),
        }?;
        buffered.flush()
    }
}
