//! Audio files, recognised by their content.

mod aiff;
mod apple_layout;
mod au;
mod audio_key;
mod caf;
mod catch_panic;
mod chunks;
mod concatenated;
mod container;
mod demuxer;
mod extended_aac;
mod file_slice;
mod flac;
mod format_converter;
mod frame_reader;
mod gapless;
mod gaps;
mod id3;
mod look_ahead;
mod matroska;
mod minimp3;
mod mp4;
mod mpeg_frames;
mod ogg;
mod opus;
mod packets;
mod pcm;
mod piped;
mod scan_buffer;
mod stream_boundaries;
mod surround_vorbis;
mod tagged_sound;
mod tags;
mod track_decoder;
mod trailing_tags;
mod unsupported;
mod wave;

use std::{io::Read, path::Path};

use concatenated::Concatenated;
use container::Container;
use file_slice::FileSlice;
use packets::Source;
use pcm::{Pcm, PcmLayout};
use stream_boundaries::Part;
use tagged_sound::TaggedSound;
use tags::FoundTags;
use tonescope_dsp::math::clean_sample;
use tonescope_runtime::{
    clock::{self, Instant},
    files::{self, OpenFile},
};

use crate::{
    Error, Sound,
    limits::{MAX_CHANNELS, RATE_LIMITS_HZ},
};

#[doc(hidden)]
pub use audio_key::AudioKey;
pub use tags::Tags;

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

/// Opens a file for its tags and the length that it claims, without reading through it as [`open`] may.
/// Of a joined file, the sound may be only the first part.
#[doc(hidden)]
pub fn describe(path: &Path) -> Result<(Box<dyn Sound>, Tags), Error> {
    let as_one = |file: &FileSlice| Ok(vec![Part::of(0..file.length_bytes())]);
    open_with(whole_file(path)?, as_one).or_else(|_| open(path))
}

/// Opens a file's bytes.
#[doc(hidden)]
pub fn open_file(file: OpenFile) -> Result<(Box<dyn Sound>, Tags), Error> {
    open_slice(FileSlice::whole(file))
}

fn whole_file(path: &Path) -> Result<FileSlice, Error> {
    Ok(FileSlice::whole(files::open(path)?))
}

fn open_slice(file: FileSlice) -> Result<(Box<dyn Sound>, Tags), Error> {
    open_with(file, stream_boundaries::find)
}

type FindParts = fn(&FileSlice) -> std::io::Result<Vec<Part>>;

fn open_with(file: FileSlice, find_parts: FindParts) -> Result<(Box<dyn Sound>, Tags), Error> {
    let mut tags = FoundTags::default();
    let sound = match &sources(&file, find_parts, &mut tags)?[..] {
        [only] => open_source(only, &mut tags)
            .map_err(|error| unsupported::protection(&file).unwrap_or(error))?,
        several => Box::new(Concatenated::open(several, &mut tags)?),
    };
    trailing_tags::absorb(&file, &mut tags)?;
    let sound = TaggedSound {
        sound,
        tags: tags.analysis,
    };
    Ok((Box::new(sound), tags.names))
}

/// The streams in a file, past any tags before them.
fn sources(
    file: &FileSlice,
    find_parts: FindParts,
    tags: &mut FoundTags,
) -> Result<Vec<Source>, Error> {
    if file.length_bytes() == 0 {
        return Err(Error::Empty);
    }
    let mut content = file.clone();
    let mut itunes_gapless = None;
    for _ in 0..MAX_LEADING_TAGS {
        let Some(tag_bytes) = id3::tag_bytes(&content.read_at(0, 10)?) else {
            break;
        };
        itunes_gapless =
            itunes_gapless.or(id3::absorb_version_2(tags, &content.part(0..tag_bytes))?);
        content = content.part(tag_bytes..u64::MAX);
    }
    if let Some(refusal) =
        unsupported::by_first_bytes(&content.read_at(0, unsupported::HEAD_BYTES)?)
    {
        return Err(refusal);
    }
    let mut parts = stream_boundaries::waves(&content)?;
    if parts.is_empty() {
        content = wave::mpeg_within(&content, tags)?.unwrap_or(content);
        parts = find_parts(&content)?;
    }
    let itunes_gapless = itunes_gapless.filter(|_| parts.len() == 1);
    let source = |part| Source {
        file: content.clone(),
        part,
        itunes_gapless: itunes_gapless.clone(),
    };
    Ok(parts.into_iter().map(source).collect())
}

fn open_source(source: &Source, tags: &mut FoundTags) -> Result<Box<dyn Sound>, Error> {
    let file = source.bytes();
    Ok(match pcm_layout(&file, tags)? {
        Some(layout) => Box::new(Pcm::new(&file, layout)),
        None => Box::new(Container::open(source.clone(), tags)?),
    })
}

/// None for a file whose samples are compressed.
fn pcm_layout(file: &FileSlice, tags: &mut FoundTags) -> Result<Option<PcmLayout>, Error> {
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
