//! Everything that symphonia can unwrap.

use std::{
    fs::File,
    io::{ErrorKind, Seek},
};

use symphonia::core::{
    audio::Channels,
    codecs::audio::{
        AudioDecoder, AudioDecoderOptions,
        well_known::{
            CODEC_ID_ADPCM_IMA_QT, CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS, CODEC_ID_MP1,
            CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_OPUS, CODEC_ID_VORBIS,
        },
    },
    errors::Error as SymphoniaError,
    formats::{FormatReader, SeekMode, SeekTo, Track, TrackType, probe::Hint},
    io::{MediaSource, MediaSourceStream, ReadOnlySource},
    meta::well_known::METADATA_ID_ID3V1,
    packet::Packet,
    units::{Time, TimeBase},
};
use tonescope_dsp::meters::Speaker;

use super::{
    Tags, check_limits,
    guard::without_panics,
    opus::{self, Opus},
    surround_vorbis::SurroundVorbis,
};
use crate::{Error, Sound};

/// This many bad packets in a row is the end of the usable sound.
const MAX_BAD_PACKETS: u32 = 200;
/// Lossy codecs need a run-up before their output is right.
const SEEK_RUN_UP_S: f64 = 0.15;

enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Box<Opus>),
    SurroundVorbis(Box<SurroundVorbis>),
}

/// One track of the file, and its decoder.
struct Stream {
    id: u32,
    time_base: Option<TimeBase>,
    codec: Codec,
    /// Encoder delay that the container does not trim.
    skip_frames: u64,
    /// Symphonia seeks to the wrong place in ADPCM.
    seekable: bool,
}

pub(super) struct Container {
    file: File,
    reader: Box<dyn FormatReader>,
    stream: Stream,
    rate_hz: u32,
    channels: usize,
    duration_s: Option<f64>,
    /// The first block, decoded early because headers are often wrong about rate and channels.
    first_block: Option<Vec<f32>>,
    sought_s: Option<f64>,
    /// Frames still to pass over, when a seek has to be made by reading from the start.
    unwanted_frames: usize,
    ended: bool,
}

fn explain(error: SymphoniaError) -> Error {
    match error {
        SymphoniaError::IoError(error) => error.into(),
        SymphoniaError::Unsupported(what) if what.contains("probe") => Error::NotAudio,
        SymphoniaError::Unsupported(what) => Error::Unsupported(format!("its encoding ({what})")),
        other => Error::Damaged(other.to_string()),
    }
}

fn probe(
    mut file: &File,
    wrap: fn(File) -> Box<dyn MediaSource>,
) -> Result<Box<dyn FormatReader>, Error> {
    file.rewind()?;
    let source = MediaSourceStream::new(wrap(file.try_clone()?), Default::default());
    let probe = symphonia::default::get_probe();
    without_panics(|| probe.probe(&Hint::new(), source, Default::default(), Default::default()))?
        .map_err(explain)
}

fn audio_track(reader: &dyn FormatReader) -> Result<&Track, Error> {
    reader.default_track(TrackType::Audio).ok_or_else(|| {
        match reader.first_track(TrackType::Audio) {
            Some(_) => Error::Unsupported("its codec".into()),
            None => Error::Unreadable("the file has no sound track that can be played".into()),
        }
    })
}

impl Stream {
    fn new(track: &Track) -> Result<Self, Error> {
        let params = track
            .codec_params
            .as_ref()
            .and_then(|params| params.audio())
            .ok_or(Error::NotAudio)?;
        // Refused here, before a decoder sizes its buffers by them. Zero stands for "not stated".
        let channels = params
            .channels
            .as_ref()
            .map_or(1, |channels| channels.count().max(1));
        check_limits(
            params
                .sample_rate
                .filter(|&rate_hz| rate_hz > 0)
                .unwrap_or(opus::RATE_HZ),
            channels,
        )?;
        if params
            .max_frames_per_packet
            .is_some_and(|frames| frames > 1 << 20)
        {
            return Err(Error::Damaged("its packets are impossibly long".into()));
        }
        let (codec, skip_frames) = if params.codec == CODEC_ID_OPUS {
            let opus = Opus::new(params.extra_data.as_deref().unwrap_or_default())?;
            let pre_skip = opus.pre_skip;
            (Codec::Opus(Box::new(opus)), pre_skip)
        } else if params.codec == CODEC_ID_VORBIS && channels > 2 {
            let vorbis = SurroundVorbis::new(params.extra_data.as_deref().unwrap_or_default())?;
            (Codec::SurroundVorbis(Box::new(vorbis)), 0)
        } else {
            // With no encoder header, an MPEG file's length is a guess, and trimming to it would cut the end.
            let guessed = [CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3].contains(&params.codec)
                && track.delay.is_none();
            let options = AudioDecoderOptions::default().gapless(!guessed);
            let decoder = without_panics(|| {
                symphonia::default::get_codecs().make_audio_decoder(params, &options)
            })?;
            (Codec::Symphonia(decoder.map_err(explain)?), 0)
        };
        let seekable = ![
            CODEC_ID_ADPCM_IMA_QT,
            CODEC_ID_ADPCM_IMA_WAV,
            CODEC_ID_ADPCM_MS,
        ]
        .contains(&params.codec);
        Ok(Self {
            id: track.id,
            time_base: track.time_base,
            codec,
            skip_frames,
            seekable,
        })
    }

    /// Decodes into `block` and gives its rate and channels, or None for a bad packet.
    fn decode(&mut self, packet: &Packet, block: &mut Vec<f32>) -> Option<(u32, usize)> {
        match &mut self.codec {
            Codec::Symphonia(decoder) => {
                let decode = || {
                    let decoded = decoder.decode(packet).ok()?;
                    decoded.copy_to_vec_interleaved(block);
                    Some((decoded.spec().rate(), decoded.spec().channels().count()))
                };
                without_panics(decode).ok()?
            }
            Codec::SurroundVorbis(vorbis) => {
                *block = vorbis.decode(&packet.data)?;
                let channels = vorbis.channels();
                block.truncate(
                    block
                        .len()
                        .saturating_sub(packet.trim_end.get() as usize * channels),
                );
                block.drain(..block.len().min(packet.trim_start.get() as usize * channels));
                Some((vorbis.rate_hz(), channels))
            }
            Codec::Opus(opus) => {
                *block = opus.decode(&packet.data)?;
                let channels = opus.channels();
                block.truncate(
                    block
                        .len()
                        .saturating_sub(packet.trim_end.get() as usize * channels),
                );
                let skipped = self.skip_frames.min((block.len() / channels) as u64);
                self.skip_frames -= skipped;
                block.drain(..skipped as usize * channels);
                Some((opus::RATE_HZ, channels))
            }
        }
    }
}

impl Container {
    pub fn open(file: File, tags: &mut Tags) -> Result<Self, Error> {
        // Looking for the end of a cut file fails, but as a stream it plays as far as it goes.
        let as_stream =
            |error| probe(&file, |file| Box::new(ReadOnlySource::new(file))).map_err(|_| error);
        let mut reader = probe(&file, |file| Box::new(file)).or_else(as_stream)?;
        read_tags(reader.as_mut(), tags);
        let track = audio_track(reader.as_ref())?;
        let media = reader.media_info();
        let length = track
            .time_base
            .zip(track.duration)
            .or(media.time_base.zip(media.duration));
        let duration_s =
            length.map(|(base, duration)| base.calc_duration_saturating(duration).as_secs_f64());
        let stream = Stream::new(track)?;
        let mut container = Self {
            file,
            reader,
            stream,
            unwanted_frames: 0,
            rate_hz: 0,
            channels: 0,
            duration_s: duration_s.filter(|&duration_s| duration_s > 0.0),
            first_block: None,
            sought_s: None,
            ended: false,
        };
        let mut block = Vec::new();
        if !container.decode_next(&mut block)? {
            return Err(Error::Damaged("no sound could be decoded".into()));
        }
        container.first_block = Some(block);
        Ok(container)
    }

    fn decode_next(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        let mut bad_packets = 0;
        while bad_packets < MAX_BAD_PACKETS {
            let packet = match without_panics(|| self.reader.next_packet())? {
                Ok(Some(packet)) if packet.track_id == self.stream.id => packet,
                Ok(Some(_)) => continue,
                Ok(None) => break,
                Err(SymphoniaError::IoError(error)) if error.raw_os_error().is_some() => {
                    return Err(error.into());
                }
                // A cut file plays as far as it goes.
                Err(SymphoniaError::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    break;
                }
                Err(error) => {
                    if matches!(error, SymphoniaError::ResetRequired) {
                        self.stream = Stream::new(audio_track(self.reader.as_ref())?)?;
                    }
                    bad_packets += 1;
                    continue;
                }
            };
            let Some((rate_hz, channels)) = self.stream.decode(&packet, block) else {
                bad_packets += 1;
                continue;
            };
            if self.rate_hz == 0 {
                check_limits(rate_hz, channels)?;
                self.rate_hz = rate_hz;
                self.channels = channels;
            }
            if (rate_hz, channels) != (self.rate_hz, self.channels) {
                bad_packets += 1;
                continue;
            }
            self.drop_run_up(&packet, block);
            if !block.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn drop_run_up(&mut self, packet: &Packet, block: &mut Vec<f32>) {
        if let Some((sought_s, base)) = self.sought_s.take().zip(self.stream.time_base) {
            let start_s = base.calc_time_saturating(packet.pts).as_secs_f64().max(0.0);
            self.unwanted_frames =
                ((sought_s - start_s) * f64::from(self.rate_hz)).round() as usize;
            // A decoder that has just been reset may give nothing for its first packet.
            self.sought_s =
                (block.len() / self.channels <= self.unwanted_frames).then_some(sought_s);
        }
        self.drop_unwanted(block);
    }

    fn drop_unwanted(&mut self, block: &mut Vec<f32>) {
        let dropped = self.unwanted_frames.min(block.len() / self.channels);
        block.drain(..dropped * self.channels);
        self.unwanted_frames -= dropped;
    }

    fn reopen(&mut self) -> Result<(), Error> {
        let reopened = Self::open(self.file.try_clone()?, &mut Tags::default())?;
        if (reopened.rate_hz, reopened.channels) != (self.rate_hz, self.channels) {
            return Err(Error::Damaged("it changed while it was playing".into()));
        }
        *self = reopened;
        Ok(())
    }

    fn seek_by_index(&mut self, time_s: f64) -> Result<(), Error> {
        let time = Time::try_from_secs_f64(time_s - SEEK_RUN_UP_S).unwrap_or_default();
        let target = SeekTo::Time {
            time,
            track_id: Some(self.stream.id),
        };
        without_panics(|| self.reader.seek(SeekMode::Accurate, target))?.map_err(explain)?;
        self.stream = Stream {
            skip_frames: 0,
            ..Stream::new(audio_track(self.reader.as_ref())?)?
        };
        self.first_block = None;
        self.sought_s = Some(time_s);
        Ok(())
    }
}

fn read_tags(reader: &mut dyn FormatReader, tags: &mut Tags) {
    let mut log = reader.metadata();
    let mut revisions: Vec<_> = std::iter::from_fn(|| log.pop()).collect();
    revisions.extend(log.current().cloned());
    // ID3v1 cuts titles at 30 bytes, so it only fills gaps.
    revisions.sort_by_key(|revision| revision.info.metadata == METADATA_ID_ID3V1);
    revisions.iter().for_each(|revision| tags.absorb(revision));
}

impl Sound for Container {
    fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    fn channels(&self) -> usize {
        self.channels
    }

    fn speakers(&self) -> Vec<Speaker> {
        let channel_mask = match &self.stream.codec {
            // Symphonia numbers its positions as WAV does.
            Codec::Symphonia(decoder) => match decoder.last_decoded().spec().channels() {
                Channels::Positioned(positions) => positions.bits(),
                _ => 0,
            },
            Codec::Opus(_) | Codec::SurroundVorbis(_) => 0,
        };
        Speaker::from_mask(channel_mask, self.channels)
    }

    fn duration_s(&self) -> Option<f64> {
        self.duration_s
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        if let Some(first) = self.first_block.take() {
            *block = first;
            self.drop_unwanted(block);
            return Ok(true);
        }
        if !self.ended {
            let more = self.decode_next(block);
            self.ended = more != Ok(true);
            return more;
        }
        Ok(false)
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        // Some readers never start again once they have reached the end, so each seek takes a new one.
        self.reopen()?;
        if self.stream.seekable && time_s > SEEK_RUN_UP_S {
            if self.seek_by_index(time_s).is_ok() {
                return Ok(());
            }
            self.reopen()?;
        }
        self.unwanted_frames = (time_s * f64::from(self.rate_hz)).round() as usize;
        Ok(())
    }
}
