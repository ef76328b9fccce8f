//! Audio files, recognised by their content.

mod aiff;
mod apple_layout;
mod caf;
mod chunks;
mod container;
mod guard;
mod opus;
mod pcm;
mod surround_vorbis;
mod tags;
mod wave;

use std::{
    fs::File,
    io::{Read, Seek},
    path::Path,
};

pub use tags::Tags;

use tonescope_dsp::math::clean_sample;

use crate::{
    Error, Sound,
    limits::{MAX_CHANNELS, RATE_LIMITS_HZ},
};
use container::Container;
use pcm::Pcm;

const MATROSKA: &[u8] = b"\x1a\x45\xdf\xa3";

/// A sound file that is decoded as it is read, so its length costs no memory.
pub struct AudioFile {
    sound: Box<dyn Sound>,
    block: Vec<f32>,
}

impl From<Box<dyn Sound>> for AudioFile {
    fn from(sound: Box<dyn Sound>) -> Self {
        Self {
            sound,
            block: Vec::new(),
        }
    }
}

impl AudioFile {
    /// Opens a file of any supported format, whatever its name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(open(path.as_ref())?.0.into())
    }

    /// Frames a second.
    pub fn rate_hz(&self) -> u32 {
        self.sound.rate_hz()
    }

    /// Samples a frame.
    pub fn channels(&self) -> usize {
        self.sound.channels()
    }

    /// The next whole frames, or `None` at the end.
    pub fn read_interleaved(&mut self) -> Result<Option<&[f32]>, Error> {
        Ok(self.sound.read(&mut self.block)?.then_some(&self.block))
    }

    /// The next samples, as the mean of all channels, or `None` at the end. Channels of opposite
    /// polarity cancel in a mean, so for analysis prefer [`read_interleaved`](Self::read_interleaved).
    pub fn read_mono(&mut self) -> Result<Option<&[f32]>, Error> {
        if !self.sound.read(&mut self.block)? {
            return Ok(None);
        }
        let channels = self.channels();
        let frames = self.block.len() / channels;
        for index in 0..frames {
            let frame = &self.block[index * channels..][..channels];
            self.block[index] = frame
                .iter()
                .map(|&sample| clean_sample(sample))
                .sum::<f32>()
                / channels as f32;
        }
        Ok(Some(&self.block[..frames]))
    }
}

/// Opens a file for reading and seeking, and reads its tags.
pub fn open(path: &Path) -> Result<(Box<dyn Sound>, Tags), Error> {
    // Opening a pipe or a device could wait for ever.
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() && !metadata.is_dir() {
        return Err(Error::Unreadable("it is not an ordinary file".into()));
    }
    let mut file = File::open(path)?;
    let mut head = Vec::new();
    (&mut file).take(64).read_to_end(&mut head)?;
    if head.is_empty() {
        return Err(Error::Empty);
    }
    if let Some(refusal) = known_refusal(&head) {
        return Err(refusal);
    }
    let mut tags = Tags::default();
    for find_layout in [wave::layout, aiff::layout, caf::layout] {
        if let Some(layout) = find_layout(&file, &mut tags)? {
            return Ok((Box::new(Pcm::new(file, layout)?), tags));
        }
    }
    if head.starts_with(MATROSKA) {
        tags.absorb_matroska_title(&chunks::read_at(&file, 0, 8192)?);
    }
    let container =
        Container::open(file, &mut tags).map_err(|error| protection(path).unwrap_or(error))?;
    Ok((Box::new(container), tags))
}

fn check_limits(rate_hz: u32, channels: usize) -> Result<(), Error> {
    match channels {
        0 => Err(Error::Damaged("it has no channels".into())),
        _ if channels > MAX_CHANNELS => Err(Error::TooManyChannels(channels)),
        _ if !RATE_LIMITS_HZ.contains(&rate_hz) => Err(Error::BadRate(rate_hz)),
        _ => Ok(()),
    }
}

/// Formats that are plain from their first bytes. Left to the probe, their data could pass for MP3.
fn known_refusal(head: &[u8]) -> Option<Error> {
    const SOUNDS: [(&[u8], &str); 7] = [
        (b"\x30\x26\xb2\x75", "Windows Media audio"),
        (b"MAC ", "Monkey's Audio"),
        (b"wvpk", "WavPack"),
        (b"DSD ", "DSD"),
        (b"MThd", "MIDI"),
        (b"#!AMR", "AMR"),
        (b"\x0b\x77", "Dolby AC-3"),
    ];
    const OTHERS: [&[u8]; 7] = [
        b"\xff\xd8\xff",
        b"\x89PNG",
        b"GIF8",
        b"%PDF",
        b"PK\x03\x04",
        b"\x7fELF",
        b"\x1f\x8b",
    ];
    if let Some((_, name)) = SOUNDS.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Some(Error::Unsupported((*name).into()));
    }
    if matches!(head.get(4..12), Some(b"ftypM4P " | b"ftypaax ")) {
        return Some(Error::Protected);
    }
    OTHERS
        .iter()
        .any(|magic| head.starts_with(magic))
        .then_some(Error::NotAudio)
}

/// Looks for the sample entries of encrypted MP4 audio, at either end of the file.
fn protection(path: &Path) -> Option<Error> {
    const REACH_BYTES: u64 = 1 << 20;
    let mut file = File::open(path).ok()?;
    let mut bytes = Vec::new();
    (&mut file).take(REACH_BYTES).read_to_end(&mut bytes).ok()?;
    file.seek(std::io::SeekFrom::Start(
        file.metadata().ok()?.len().saturating_sub(REACH_BYTES),
    ))
    .ok()?;
    file.read_to_end(&mut bytes).ok()?;
    let encrypted = bytes
        .windows(4)
        .any(|word| matches!(word, b"drms" | b"enca"));
    (bytes.get(4..8) == Some(b"ftyp") && encrypted).then_some(Error::Protected)
}
