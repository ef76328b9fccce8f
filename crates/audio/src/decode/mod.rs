//! Audio files, recognised by their content.

mod aiff;
mod apple_layout;
mod au;
mod caf;
mod catch_panic;
mod chunks;
mod concatenated;
mod container;
mod file_slice;
mod format_converter;
mod id3;
mod layer2;
mod mp4;
mod opus;
mod pcm;
mod piped;
mod stream_boundaries;
mod surround_vorbis;
mod tags;
mod track_decoder;
mod unsupported;
mod wave;

use std::{io::Read, path::Path};

use concatenated::Concatenated;
use container::Container;
use file_slice::FileSlice;
use pcm::{Pcm, PcmLayout};
use tonescope_dsp::math::clean_sample;
use tonescope_runtime::{
    clock::{self, Instant},
    files,
};

use crate::{
    Error, Sound,
    limits::{MAX_CHANNELS, RATE_LIMITS_HZ},
};

pub use tags::Tags;

const MATROSKA: &[u8] = b"\x1a\x45\xdf\xa3";
/// Some taggers put a new tag before the old one.
const MAX_LEADING_TAGS: usize = 8;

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

    /// Why some of the sound so far could not be read, if that is so. The rest is read all the same.
    pub fn omission(&self) -> Option<Error> {
        self.sound.omission()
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
    let opened = whole_file(path).and_then(open_slice);
    match &opened {
        Ok((sound, _)) => tracing::info!(
            ?path,
            rate_hz = sound.rate_hz(),
            channels = sound.channels(),
            "opened"
        ),
        Err(cause) => tracing::info!(?path, "not opened: {cause}"),
    }
    opened
}

/// The same for a reader such as standard input. One that goes on for over a second is decoded as it
/// arrives, and cannot seek.
pub fn open_reader(
    reader: impl Read + Send + Sync + 'static,
) -> Result<(Box<dyn Sound>, Tags), Error> {
    open_reader_on_clock(reader, clock::now)
}

/// The same, with that second measured by `now`.
#[doc(hidden)]
pub fn open_reader_on_clock(
    reader: impl Read + Send + Sync + 'static,
    now: impl Fn() -> Instant,
) -> Result<(Box<dyn Sound>, Tags), Error> {
    tracing::info!("opened a pipe");
    piped::open(reader, now)
}

/// A file's tags and the length that it claims, without reading through it as [`open`] may.
#[doc(hidden)]
pub fn describe(path: &Path) -> Result<(Tags, Option<f64>), Error> {
    let (sound, tags) = open_with(whole_file(path)?, |_| Ok(Vec::new())).or_else(|_| open(path))?;
    Ok((tags, sound.duration_s()))
}

fn whole_file(path: &Path) -> Result<FileSlice, Error> {
    Ok(FileSlice::whole(files::open(path)?))
}

fn open_slice(file: FileSlice) -> Result<(Box<dyn Sound>, Tags), Error> {
    open_with(file, stream_boundaries::find)
}

fn open_with(
    file: FileSlice,
    find_parts: fn(&FileSlice) -> std::io::Result<Vec<stream_boundaries::Part>>,
) -> Result<(Box<dyn Sound>, Tags), Error> {
    if file.length_bytes() == 0 {
        return Err(Error::Empty);
    }
    let mut tags = Tags::default();
    let mut start = 0;
    for _ in 0..MAX_LEADING_TAGS {
        let Some(tag_bytes) = id3::tag_bytes(&file.read_at(start, 10)?) else {
            break;
        };
        id3::absorb_version_2(&mut tags, file.read_at(start, tag_bytes)?);
        start += tag_bytes;
    }
    let content = file.part(start..u64::MAX);
    let head = content.read_at(0, unsupported::HEAD_BYTES)?;
    if let Some(refusal) = unsupported::by_first_bytes(&head) {
        return Err(refusal);
    }
    if let waves @ [_, ..] = &stream_boundaries::waves(&content)?[..] {
        return Ok((
            Box::new(Concatenated::open(&content, waves, &mut tags)?),
            tags,
        ));
    }
    if let Some(layout) = pcm_layout(&content, &mut tags)? {
        return Ok((Box::new(Pcm::new(&content, layout)), tags));
    }
    if head.starts_with(MATROSKA) {
        tags.absorb_matroska_title(&content.read_at(0, 8192)?);
    }
    let content = wave::mpeg_within(&content)?.unwrap_or(content);
    let sound: Box<dyn Sound> = match &find_parts(&content)?[..] {
        [] => Box::new(
            Container::open(content, &mut tags)
                .map_err(|error| unsupported::protection(&file).unwrap_or(error))?,
        ),
        parts => Box::new(Concatenated::open(&content, parts, &mut tags)?),
    };
    // ID3v1 cuts titles at 30 bytes, so it only fills gaps.
    tags.fill_from(id3::version_1(&file).unwrap_or_default());
    Ok((sound, tags))
}

/// None for a file whose samples are compressed.
fn pcm_layout(file: &FileSlice, tags: &mut Tags) -> Result<Option<PcmLayout>, Error> {
    for find_layout in [wave::layout, aiff::layout, caf::layout, au::layout] {
        if let Some(layout) = find_layout(file, tags)? {
            return Ok(Some(layout));
        }
    }
    Ok(None)
}

fn check_limits(rate_hz: u32, channels: usize) -> Result<(), Error> {
    match channels {
        0 => Err(Error::Damaged("it has no channels".into())),
        _ if channels > MAX_CHANNELS => Err(Error::TooManyChannels(channels)),
        _ if !RATE_LIMITS_HZ.contains(&rate_hz) => Err(Error::BadRate(rate_hz)),
        _ => Ok(()),
    }
}
