//! Opens a compressed file's container: its packets, its tags, and what it says of its sound.

use std::io::Read;

use symphonia::core::{
    codecs::audio::{
        AudioCodecId,
        well_known::{CODEC_ID_AAC, CODEC_ID_FLAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3},
    },
    formats::well_known::{
        FORMAT_ID_ADTS, FORMAT_ID_FLAC, FORMAT_ID_ISOMP4, FORMAT_ID_MKV, FORMAT_ID_OGG,
    },
    io::ReadOnlySource,
    meta::MetadataRevision,
};

use super::{
    FoundTags,
    demuxer::{Demuxer, SymphoniaDemuxer},
    file_slice::FileSlice,
    flac,
    frame_reader::FrameReader,
    gapless::{self, Edit, ITUNES_KEY, MP3_DECODER_DELAY_FRAMES},
    look_ahead::{MatroskaDemuxer, OggDemuxer},
    matroska, mp4, ogg,
    stream_boundaries::Part,
};
use crate::Error;

/// The times of a browser's recording stray by up to this, and a pipe's Ogg has only its times.
const LOOSE_CLOCK_S: f64 = 0.1;

/// One stream in a file.
#[derive(Clone)]
pub(super) struct Source {
    pub file: FileSlice,
    pub part: Part,
    /// From an ID3 tag before it.
    pub itunes_gapless: Option<String>,
}

pub(super) struct Packets {
    pub demuxer: Box<dyn Demuxer>,
    pub about: About,
}

#[derive(Default)]
pub(super) struct About {
    pub duration_s: Option<f64>,
    /// The duration is the file's own word, and not a guess from its size.
    pub is_duration_stated: bool,
    pub edit: Option<Edit>,
    /// As WAV numbers the places, where a tag says so.
    pub channel_mask: Option<u64>,
    /// A packet that is later than its due by more than this follows a loss. None if times cannot tell.
    pub clock_error_s: Option<f64>,
    /// A first packet that is later than time zero follows a loss.
    pub starts_at_zero: bool,
    pub needs_minimp3: bool,
    /// The container does not show whether a packet is damaged.
    pub has_no_checksums: bool,
}

impl Source {
    pub fn bytes(&self) -> FileSlice {
        self.file.part(self.part.bytes.clone())
    }
}

impl Packets {
    pub fn open(source: &Source, tags: &mut FoundTags) -> Result<Self, Error> {
        let file = source.bytes();
        if source.part.is_framed {
            return Self::of_frames(&file, source);
        }
        match &file.read_at(0, 4)?[..] {
            flac::MARK => Self::of_flac(&flac::Stream::read(&file)?, tags),
            ogg::MARK => Self::of_ogg(file, tags),
            matroska::MARK => {
                matroska::absorb_title(&file, tags)?;
                Self::of_file(file, tags)
            }
            _ => Self::of_file(file.clone(), tags).map_err(|error| match mp4::is_cut(&file) {
                true => Error::Damaged("it is cut short, and its index is missing".into()),
                false => error,
            }),
        }
    }

    pub fn arriving(
        bytes: impl Read + Send + Sync + 'static,
        tags: &mut FoundTags,
    ) -> Result<Self, Error> {
        let mut demuxer = SymphoniaDemuxer::probe(ReadOnlySource::new(bytes))?;
        let mut about = describe(&mut demuxer, tags)?;
        if demuxer.reader.format_info().format == FORMAT_ID_OGG {
            about.clock_error_s = Some(LOOSE_CLOCK_S);
        }
        Ok(Self {
            demuxer: Box::new(demuxer),
            about,
        })
    }

    fn of_file(file: FileSlice, tags: &mut FoundTags) -> Result<Self, Error> {
        let mut inner = probe(&file)?;
        let mut about = describe(&mut inner, tags)?;
        let demuxer: Box<dyn Demuxer> = match inner.reader.format_info().format {
            FORMAT_ID_OGG => Box::new(OggDemuxer::new(inner, file)?),
            FORMAT_ID_MKV => Box::new(MatroskaDemuxer::new(inner, file)),
            format => {
                if format == FORMAT_ID_ISOMP4 && about.edit.is_none() {
                    about.edit = mp4::edit_list(&file, inner.track()?.id);
                }
                Box::new(inner)
            }
        };
        Ok(Self { demuxer, about })
    }

    fn of_ogg(file: FileSlice, tags: &mut FoundTags) -> Result<Self, Error> {
        let repaired = ogg::without_large_comments(&file, tags)?;
        // Symphonia gives up on damage near either end, though it passes over any between.
        let mut inner = match SymphoniaDemuxer::probe(repaired.clone()) {
            Ok(inner) if inner.duration_s().is_some() => inner,
            first => probe(&ogg::intact_pages(&repaired)?).or(first)?,
        };
        Ok(Self {
            about: describe(&mut inner, tags)?,
            demuxer: Box::new(OggDemuxer::new(inner, file)?),
        })
    }

    fn of_flac(stream: &flac::Stream, tags: &mut FoundTags) -> Result<Self, Error> {
        // A damaged tag does not cost the sound.
        let without_tags = |_| Self::of_file(stream.repaired(false), &mut FoundTags::default());
        let mut packets = Self::of_file(stream.repaired(true), tags).or_else(without_tags)?;
        packets.about.starts_at_zero = stream.starts_at_zero();
        Ok(packets)
    }

    fn of_frames(file: &FileSlice, source: &Source) -> Result<Self, Error> {
        let mut reader = FrameReader::open(file)?;
        let mut about = About {
            duration_s: source.part.counted_s,
            needs_minimp3: reader.needs_minimp3(),
            ..About::default()
        };
        if reader.has_summary()
            && let Ok(understood) = SymphoniaDemuxer::probe(file.clone())
        {
            reader.take_gapless_data(understood.track()?);
            about.duration_s = about.duration_s.or(understood.duration_s());
            about.is_duration_stated = source.part.counted_s.is_none();
        }
        let track = reader.track()?;
        let params = track
            .codec_params
            .as_ref()
            .and_then(|params| params.audio());
        if let Some((text, params)) = source.itunes_gapless.as_ref().zip(params)
            && params.codec == CODEC_ID_MP3
            && track.delay.is_none()
        {
            let rate_hz = f64::from(params.sample_rate.unwrap_or(1));
            about.edit = gapless::itunes_edit(text, rate_hz, about.duration_s).map(|edit| Edit {
                start_s: edit.start_s + MP3_DECODER_DELAY_FRAMES as f64 / rate_hz,
                ..edit
            });
        }
        Ok(Self {
            demuxer: Box::new(reader),
            about,
        })
    }
}

fn probe(file: &FileSlice) -> Result<SymphoniaDemuxer, Error> {
    // Looking for the end of a cut file fails, but as a stream it plays as far as it goes.
    let as_stream =
        |error| SymphoniaDemuxer::probe(ReadOnlySource::new(file.clone())).or(Err(error));
    SymphoniaDemuxer::probe(file.clone()).or_else(as_stream)
}

fn raw_tag(revisions: &[MetadataRevision], key: &str) -> Option<String> {
    let key = key.to_ascii_lowercase();
    let of_tracks = revisions.iter().flat_map(|revision| &revision.per_track);
    let containers = (revisions.iter().map(|revision| &revision.media))
        .chain(of_tracks.map(|track| &track.metadata));
    let mut tags = containers.flat_map(|container| &container.tags);
    let tag = tags.find(|tag| tag.raw.key.to_ascii_lowercase().ends_with(&key))?;
    Some(tag.raw.value.to_string())
}

fn describe(demuxer: &mut SymphoniaDemuxer, tags: &mut FoundTags) -> Result<About, Error> {
    let revisions = demuxer.take_metadata();
    revisions.iter().for_each(|revision| tags.absorb(revision));
    let format = demuxer.reader.format_info().format;
    let track = demuxer.track()?;
    let params = track
        .codec_params
        .as_ref()
        .and_then(|params| params.audio());
    let codec = params.ok_or(Error::NotAudio)?.codec;
    let duration_s = demuxer.duration_s();
    let is_duration_stated = format != FORMAT_ID_ADTS && !(is_mpeg(codec) && track.delay.is_none());
    let edit = || {
        // For HE-AAC it counts at the rate of the MP4's clock, which may be the core's.
        let rate_hz = match track.time_base.filter(|_| format == FORMAT_ID_ISOMP4) {
            Some(base) => f64::from(base.denom.get()) / f64::from(base.numer.get()),
            None => f64::from(params?.sample_rate?),
        };
        let text = raw_tag(&revisions, ITUNES_KEY).filter(|_| codec == CODEC_ID_AAC)?;
        gapless::itunes_edit(&text, rate_hz, duration_s.filter(|_| is_duration_stated))
    };
    let channel_mask = || {
        let text = raw_tag(&revisions, "WAVEFORMATEXTENSIBLE_CHANNEL_MASK")?.to_ascii_lowercase();
        u64::from_str_radix(text.trim().strip_prefix("0x")?, 16).ok()
    };
    Ok(About {
        duration_s,
        is_duration_stated,
        edit: edit(),
        has_no_checksums: ![FORMAT_ID_FLAC, FORMAT_ID_OGG].contains(&format),
        channel_mask: channel_mask().filter(|_| codec == CODEC_ID_FLAC),
        clock_error_s: match format {
            FORMAT_ID_FLAC => Some(0.0),
            FORMAT_ID_MKV => Some(LOOSE_CLOCK_S),
            _ => None,
        },
        ..About::default()
    })
}

pub(super) fn is_mpeg(codec: AudioCodecId) -> bool {
    [CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3].contains(&codec)
}
