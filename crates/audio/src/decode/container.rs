//! Everything that symphonia can unwrap.

use std::io::{ErrorKind, Read};

use symphonia::core::{
    codecs::audio::well_known::CODEC_ID_AAC,
    errors::Error as SymphoniaError,
    formats::{
        FormatReader, SeekMode, SeekTo, Track, TrackType,
        probe::Hint,
        well_known::{FORMAT_ID_ADTS, FORMAT_ID_FLAC, FORMAT_ID_ISOMP4},
    },
    io::{MediaSource, MediaSourceStream, ReadOnlySource},
    meta::{MetadataRevision, well_known::METADATA_ID_ID3V1},
    units::Time,
};
use tonescope_dsp::meters::ChannelPosition;

use super::{
    Tags,
    catch_panic::without_panics,
    check_limits,
    file_slice::FileSlice,
    mp4,
    track_decoder::{TrackDecoder, explain, is_mpeg},
};
use crate::{Error, Sound};

/// After this many faults in a row a reader is getting nowhere.
const MAX_FAULTS: u32 = 200;
/// Lossy codecs need a run-up before their output is right.
const SEEK_RUN_UP_S: f64 = 0.15;
/// Headers round their length by less than this.
const LENGTH_SLACK_S: f64 = 0.1;

pub(super) struct Container {
    /// None for sound that is read as it arrives.
    file: Option<FileSlice>,
    reader: Box<dyn FormatReader>,
    stream: TrackDecoder,
    rate_hz: u32,
    channels: usize,
    duration_s: Option<f64>,
    duration_is_guessed: bool,
    /// Where the recording starts on the container's clock, and how long it is if padding follows it.
    origin_s: f64,
    length_frames: Option<u64>,
    run_in_frames: u64,
    /// Of the next block that is read, in the recording.
    position_frames: u64,
    /// The first block, decoded early because headers are often wrong about rate and channels.
    first_block: Option<Vec<f32>>,
    /// Where the latest block starts, on the container's clock.
    block_start_s: f64,
    sought_s: Option<f64>,
    /// Frames still to pass over: the encoder's delay, or the way to where a seek is to land.
    unwanted_frames: u64,
    bad_packets: u64,
    ended: bool,
}

fn probe(source: Box<dyn MediaSource>) -> Result<Box<dyn FormatReader>, Error> {
    let source = MediaSourceStream::new(source, Default::default());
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

/// Without ID3v1, which [`id3`](super::id3) reads.
fn revisions(reader: &mut dyn FormatReader) -> Vec<MetadataRevision> {
    let mut log = reader.metadata();
    let mut revisions: Vec<_> = std::iter::from_fn(|| log.pop()).collect();
    revisions.extend(log.current().cloned());
    revisions.retain(|revision| revision.info.metadata != METADATA_ID_ID3V1);
    revisions
}

impl Container {
    pub fn open(file: FileSlice, tags: &mut Tags) -> Result<Self, Error> {
        // Looking for the end of a cut file fails, but as a stream it plays as far as it goes.
        let as_stream = |error| probe(Box::new(ReadOnlySource::new(file.clone()))).or(Err(error));
        let reader = probe(Box::new(file.clone())).or_else(as_stream)?;
        Self::start(Some(file), reader, tags)
    }

    pub fn arriving(
        bytes: impl Read + Send + Sync + 'static,
        tags: &mut Tags,
    ) -> Result<Self, Error> {
        Self::start(None, probe(Box::new(ReadOnlySource::new(bytes)))?, tags)
    }

    fn start(
        file: Option<FileSlice>,
        mut reader: Box<dyn FormatReader>,
        tags: &mut Tags,
    ) -> Result<Self, Error> {
        let revisions = revisions(reader.as_mut());
        revisions.iter().for_each(|revision| tags.absorb(revision));
        let track = audio_track(reader.as_ref())?;
        let media = reader.media_info();
        let length = track
            .time_base
            .zip(track.duration)
            .or(media.time_base.zip(media.duration));
        let duration_s =
            length.map(|(base, duration)| base.calc_duration_saturating(duration).as_secs_f64());
        let stream = TrackDecoder::new(track, file.is_none())?;
        let mut container = Self {
            duration_is_guessed: reader.format_info().format == FORMAT_ID_ADTS
                || (is_mpeg(stream.codec_id) && track.delay.is_none()),
            file,
            reader,
            stream,
            rate_hz: 0,
            channels: 0,
            duration_s: duration_s.filter(|&duration_s| duration_s > 0.0),
            origin_s: 0.0,
            length_frames: None,
            run_in_frames: 0,
            position_frames: 0,
            first_block: None,
            block_start_s: 0.0,
            sought_s: None,
            unwanted_frames: 0,
            bad_packets: 0,
            ended: false,
        };
        let mut block = Vec::new();
        if !container.decode_next(&mut block)? {
            return Err(Error::Damaged("no sound could be decoded".into()));
        }
        container.first_block = Some(block);
        container.leave_out_padding(&revisions);
        Ok(container)
    }

    /// Asked at the end, when the file has been read once and is quick to search.
    fn is_flac_with_more(&self) -> bool {
        const PIECE_BYTES: u64 = 1 << 20;
        /// A stream's mark and the header of its first block, with other blocks to follow or none.
        const MARKS: [&[u8; 8]; 2] = [b"fLaC\0\0\0\x22", b"fLaC\x80\0\0\x22"];
        let is_flac = self.reader.format_info().format == FORMAT_ID_FLAC;
        let Some(file) = self.file.as_ref().filter(|_| is_flac) else {
            return false;
        };
        (1..file.length_bytes())
            .step_by(PIECE_BYTES as usize)
            .any(|start| {
                let piece = file
                    .read_at(start, PIECE_BYTES + MARKS[0].len() as u64)
                    .unwrap_or_default();
                MARKS
                    .iter()
                    .any(|mark| memchr::memmem::find(&piece, *mark).is_some())
            })
    }

    fn frames_in(&self, time_s: f64) -> u64 {
        (time_s * f64::from(self.rate_hz)).round() as u64
    }

    fn leave_out_padding(&mut self, revisions: &[MetadataRevision]) {
        let is_mp4 = self.reader.format_info().format == FORMAT_ID_ISOMP4;
        let stated_frames = self.duration_s.filter(|_| !self.duration_is_guessed);
        let stated_frames = stated_frames.map(|duration_s| self.frames_in(duration_s));
        let by_tag = revisions
            .iter()
            .flat_map(|revision| &revision.media.tags)
            .filter(|tag| self.stream.codec_id == CODEC_ID_AAC && tag.raw.key.ends_with("iTunSMPB"))
            .find_map(|tag| {
                mp4::itunes_edit(&tag.raw.value.to_string(), self.rate_hz, stated_frames)
            });
        let by_list = || mp4::edit_list(self.file.as_ref().filter(|_| is_mp4)?, self.stream.id);
        let edit = by_tag.or_else(by_list);
        self.unwanted_frames = edit.map_or(self.stream.delay_frames, |edit| {
            self.frames_in(edit.start_s)
        });
        self.run_in_frames = match self.stream.codec_id {
            CODEC_ID_AAC => self.unwanted_frames,
            _ => self
                .unwanted_frames
                .saturating_sub(self.stream.delay_frames),
        };
        self.origin_s = self.block_start_s + self.unwanted_frames as f64 / f64::from(self.rate_hz);
        let length_s = edit.and_then(|edit| edit.length_s);
        self.length_frames = length_s.map(|length_s| self.frames_in(length_s));
        self.duration_s = length_s.or(self.duration_s);
    }

    /// The next block that has any sound in it. False at the end.
    fn decode_next(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        let mut faults = 0;
        while faults < MAX_FAULTS {
            let packet = match without_panics(|| self.reader.next_packet())? {
                Ok(Some(packet)) if packet.track_id == self.stream.id => packet,
                Ok(Some(_)) => continue,
                Ok(None) => return Ok(false),
                Err(SymphoniaError::IoError(error)) if error.raw_os_error().is_some() => {
                    return Err(error.into());
                }
                // A cut file plays as far as it goes.
                Err(SymphoniaError::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    return Ok(false);
                }
                Err(error) => {
                    if matches!(error, SymphoniaError::ResetRequired) {
                        self.restart_decoder()?;
                        self.unwanted_frames = self.stream.delay_frames;
                    }
                    faults += 1;
                    continue;
                }
            };
            let format = self.stream.decode(&packet, block);
            if let (Some((rate_hz, channels)), 0) = (format, self.rate_hz) {
                check_limits(rate_hz, channels)?;
                self.rate_hz = rate_hz;
                self.channels = channels;
            }
            if format != Some((self.rate_hz, self.channels)) {
                // The run-up to a seek lacks what came before it, which is no fault of the file's.
                self.bad_packets += u64::from(self.sought_s.is_none());
                // Bad packets are passed over for as long as it takes, once any has been good.
                faults += u32::from(self.rate_hz == 0);
            } else if !block.is_empty() {
                self.block_start_s = self.stream.start_s(&packet);
                return Ok(true);
            }
        }
        self.bad_packets += 1;
        Ok(false)
    }

    fn restart_decoder(&mut self) -> Result<(), Error> {
        self.stream = TrackDecoder::new(audio_track(self.reader.as_ref())?, self.file.is_none())?;
        Ok(())
    }

    /// Cuts from `block` what lies before the wanted place or after the recording's end.
    fn trim(&mut self, block: &mut Vec<f32>) {
        let frames = (block.len() / self.channels) as u64;
        if let Some(sought_s) = self.sought_s {
            self.unwanted_frames = self.frames_in(sought_s - self.block_start_s);
            self.sought_s.take_if(|_| self.unwanted_frames < frames);
        }
        let dropped = self.unwanted_frames.min(frames);
        self.unwanted_frames -= dropped;
        let left = self.length_frames.unwrap_or(u64::MAX);
        let kept = (frames - dropped).min(left.saturating_sub(self.position_frames));
        self.position_frames += kept;
        block.truncate((dropped + kept) as usize * self.channels);
        block.drain(..dropped as usize * self.channels);
    }

    fn reopen(&mut self) -> Result<(), Error> {
        let file = self.file.clone().ok_or_else(Error::not_seekable)?;
        let reopened = Self::open(file, &mut Tags::default())?;
        if (reopened.rate_hz, reopened.channels) != (self.rate_hz, self.channels) {
            return Err(Error::Damaged("it changed while it was playing".into()));
        }
        *self = reopened;
        Ok(())
    }

    fn seek_by_index(&mut self, time_s: f64) -> Result<(), Error> {
        let sought_s = self.origin_s + time_s;
        let target = SeekTo::Time {
            time: Time::try_from_secs_f64(sought_s - SEEK_RUN_UP_S).unwrap_or_default(),
            track_id: Some(self.stream.id),
        };
        without_panics(|| self.reader.seek(SeekMode::Accurate, target))?.map_err(explain)?;
        self.restart_decoder()?;
        self.first_block = None;
        self.sought_s = Some(sought_s);
        Ok(())
    }
}

impl Sound for Container {
    fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    fn channels(&self) -> usize {
        self.channels
    }

    fn channel_layout(&self) -> Vec<ChannelPosition> {
        ChannelPosition::from_mask(self.stream.channel_mask(), self.channels)
    }

    fn duration_s(&self) -> Option<f64> {
        self.duration_s
    }

    fn run_in_s(&self) -> f64 {
        self.run_in_frames as f64 / f64::from(self.rate_hz)
    }

    fn omission(&self) -> Option<Error> {
        let read_s = self.position_frames as f64 / f64::from(self.rate_hz);
        let stated_s = self
            .duration_s
            .filter(|_| self.ended && !self.duration_is_guessed);
        match (stated_s, self.bad_packets) {
            (Some(stated_s), _) if stated_s - read_s > LENGTH_SLACK_S => {
                Some(Error::shorter_than(stated_s, read_s))
            }
            (Some(_), 0) if self.is_flac_with_more() => Some(Error::Incomplete(
                "another FLAC file is joined to its end".into(),
            )),
            (_, 0) => None,
            (_, count) => Some(Error::Incomplete(format!(
                "{count} of its packets cannot be decoded"
            ))),
        }
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        while !self.ended {
            if let Some(first) = self.first_block.take() {
                *block = first;
            } else {
                let more = self.decode_next(block);
                self.ended = more != Ok(true);
                if !more? {
                    break;
                }
            }
            self.trim(block);
            if !block.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        // Some readers never start again once they have reached the end, so each seek takes a new one.
        self.reopen()?;
        let by_index = self.stream.is_seekable() && time_s > SEEK_RUN_UP_S;
        if by_index && self.seek_by_index(time_s).is_err() {
            self.reopen()?;
        }
        self.position_frames = self.frames_in(time_s);
        self.unwanted_frames += self.position_frames;
        Ok(())
    }
}
