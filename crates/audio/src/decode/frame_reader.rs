//! Takes the frames of an MPEG or raw AAC file one by one. Their headers have no time, so symphonia
//! would close up a damaged stretch, and play all that follows it early.

use std::io;

use symphonia::core::{
    codecs::{
        CodecParameters,
        audio::{AudioCodecParameters, well_known::*},
    },
    formats::Track,
    packet::{Packet, PacketBuilder},
    units::Timestamp,
};

use super::{
    demuxer::{Demuxed, Demuxer},
    file_slice::FileSlice,
    id3,
    mpeg_frames::{AAC_RATES_HZ, EncodedFrame, FrameScanner, XingHeader},
    scan_buffer::ScanBuffer,
    trailing_tags::starts_with_tag,
};
use crate::Error;

/// A frame, and what follows it up to the next.
struct Span {
    frame: EncodedFrame,
    next_position: u64,
    /// The frame and the rest together, if that rest is not a tag. Otherwise zero.
    damaged_bytes: u64,
}

/// What a walk through the whole file has found.
#[derive(Clone, Copy, Default)]
struct Totals {
    whole_frames: u64,
    whole_bytes: u64,
    damaged_bytes: u64,
}

pub(super) struct FrameReader {
    scanner: FrameScanner,
    track: Track,
    first: EncodedFrame,
    start: u64,
    position: u64,
    /// In frames of the file's, with those that are lost.
    index: u64,
    follows_loss: bool,
    /// Only worked out once there is damage.
    totals: Option<Totals>,
    damaged_bytes_passed: u64,
    lost_frames: u64,
}

impl FrameReader {
    /// `file` starts with a frame.
    pub fn open(file: &FileSlice) -> Result<Self, Error> {
        let mut scanner = FrameScanner::new(ScanBuffer::new(file), 0)?;
        let first = scanner.frame_at(0)?.ok_or(Error::NotAudio)?;
        let start = first.summary.map_or(0, |_| first.bytes);
        Ok(Self {
            track: track_of(&first, scanner.buffer.at(0)?),
            scanner,
            first,
            start,
            position: start,
            index: 0,
            follows_loss: false,
            totals: None,
            damaged_bytes_passed: 0,
            lost_frames: 0,
        })
    }

    /// Symphonia has no decoder for it. It refuses the Layer II bit rates that the standard forbids
    /// for a channel mode, and ffmpeg writes one of those by default.
    pub fn needs_minimp3(&self) -> bool {
        self.first.format.layer == 2 || self.scanner.is_free_format()
    }

    /// Takes the encoder's delay and the length from a reader that has understood the first frame.
    pub fn take_gapless_data(&mut self, understood: &Track) {
        self.track.delay = understood.delay;
        self.track.num_frames = understood.num_frames;
    }

    pub fn has_summary(&self) -> bool {
        self.first.summary.is_some()
    }

    /// Without an encoder's first frame.
    pub fn sound_start(&self) -> u64 {
        self.start
    }

    fn own_frame_at(&mut self, position: u64) -> io::Result<Option<EncodedFrame>> {
        let frame = self.scanner.frame_at(position)?;
        Ok(frame.filter(|frame| frame.format == self.first.format))
    }

    fn span_at(&mut self, position: u64) -> io::Result<Option<Span>> {
        let Some(frame) = self.own_frame_at(position)? else {
            return Ok(None);
        };
        let end = position + frame.bytes;
        let mut span = Span {
            frame,
            next_position: end,
            damaged_bytes: 0,
        };
        if self.own_frame_at(end)?.is_some() {
            return Ok(Some(span));
        }
        let after = self.scanner.buffer.at(end)?;
        let is_tag = starts_with_tag(after);
        // It may be this frame's own length that is damaged.
        let search_from = match is_tag {
            true => end + id3::tag_bytes(after).unwrap_or(0),
            false => position + 1,
        };
        for candidate in search_from..self.scanner.buffer.length_bytes() {
            let run = self.scanner.run_at(candidate)?;
            if run.is_some_and(|frame| frame.format == self.first.format) {
                span.next_position = candidate;
                span.damaged_bytes = if is_tag { 0 } else { candidate - position };
                break;
            }
        }
        Ok(Some(span))
    }

    fn count(&mut self) -> io::Result<Totals> {
        let mut totals = Totals::default();
        let mut position = self.start;
        while let Some(span) = self.span_at(position)? {
            if span.damaged_bytes == 0 {
                totals.whole_frames += 1;
                totals.whole_bytes += span.frame.bytes;
            }
            totals.damaged_bytes += span.damaged_bytes;
            position = span.next_position;
        }
        Ok(totals)
    }

    /// How many frames a damaged span stands for. The encoder's count says, unless the file is also
    /// cut short. Failing that the mean bit rate does, which is exact where it is constant.
    fn frames_in(&mut self, damaged_bytes: u64) -> io::Result<u64> {
        let totals = match self.totals {
            Some(totals) => totals,
            None => self.count()?,
        };
        self.totals = Some(totals);
        let by_count = match self.first.summary {
            Some(XingHeader {
                frames: Some(frames),
                bytes: Some(bytes),
            }) if bytes <= self.scanner.buffer.length_bytes() => {
                let missing = frames.saturating_sub(totals.whole_frames);
                Some(missing as f64 / totals.damaged_bytes as f64)
            }
            _ => None,
        };
        let by_rate = totals.whole_frames as f64 / totals.whole_bytes.max(1) as f64;
        // No frame is as short as this, so the count is what is damaged.
        let frames_per_byte = by_count.filter(|&rate| rate < 0.05).unwrap_or(by_rate);
        self.damaged_bytes_passed += damaged_bytes;
        let due = (self.damaged_bytes_passed as f64 * frames_per_byte).round() as u64;
        let frames = due.saturating_sub(self.lost_frames).max(1);
        self.lost_frames += frames;
        Ok(frames)
    }

    /// Gives the frame that it has passed, and where that starts.
    fn advance(&mut self) -> io::Result<Option<(EncodedFrame, u64)>> {
        let position = self.position;
        let Some(span) = self.span_at(position)? else {
            return Ok(None);
        };
        self.position = span.next_position;
        self.follows_loss = span.damaged_bytes > 0;
        self.index += match span.damaged_bytes {
            0 => 1,
            bytes => self.frames_in(bytes)?,
        };
        Ok(Some((span.frame, position)))
    }

    fn next_time(&self) -> i64 {
        let delay = self.track.delay.unwrap_or(0);
        (self.index * u64::from(self.first.samples)) as i64 - i64::from(delay)
    }

    fn packet(&self, time: i64, bytes: &[u8]) -> Packet {
        let end = self.track.num_frames.filter(|_| self.track.delay.is_some());
        PacketBuilder::new()
            .track_id(self.track.id)
            .pts(Timestamp::new(time))
            .trimmed_dur(
                u64::from(self.first.samples).into(),
                end.map(|frames| Timestamp::new(frames as i64)),
            )
            .data(bytes)
            .build()
    }
}

fn track_of(first: &EncodedFrame, head: &[u8]) -> Track {
    use symphonia::core::audio::layouts::{CHANNEL_LAYOUT_MONO, CHANNEL_LAYOUT_STEREO};
    let format = first.format;
    let codecs = [CODEC_ID_AAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3];
    let mut params = AudioCodecParameters::new();
    params
        .for_codec(codecs[usize::from(format.layer)])
        .with_sample_rate(format.rate_hz);
    match format.channels {
        1 => _ = params.with_channels(CHANNEL_LAYOUT_MONO),
        2 => _ = params.with_channels(CHANNEL_LAYOUT_STEREO),
        _ => {}
    }
    if format.layer == 0 {
        params.with_extra_data(aac_config(head[2] >> 6, format.rate_hz, format.channels));
    }
    let mut track = Track::new(0);
    track.with_codec_params(CodecParameters::Audio(params));
    track
}

/// The AudioSpecificConfig of ISO/IEC 14496-3 that an ADTS header stands for.
pub(super) fn aac_config(profile: u8, rate_hz: u32, channel_config: u8) -> Box<[u8]> {
    let rate_index = AAC_RATES_HZ.iter().position(|&known| known == rate_hz);
    let word = u16::from(profile + 1) << 11
        | (rate_index.unwrap_or(0) as u16) << 7
        | u16::from(channel_config) << 3;
    word.to_be_bytes().into()
}

impl Demuxer for FrameReader {
    fn track(&self) -> Result<&Track, Error> {
        Ok(&self.track)
    }

    fn next_packet(&mut self) -> Result<Option<Demuxed>, Error> {
        let time = self.next_time();
        let follows_loss = self.follows_loss;
        let Some((frame, position)) = self.advance()? else {
            return Ok(None);
        };
        let is_aac = frame.format.layer == 0;
        let Some(bytes) = self.scanner.buffer.exactly(position, frame.bytes)? else {
            return Ok(None);
        };
        // An ADTS header is two bytes longer if it has a checksum.
        let header_bytes = usize::from(is_aac) * (9 - 2 * usize::from(bytes[1] & 1));
        let payload = bytes.get(header_bytes..).unwrap_or_default().to_vec();
        Ok(Some(Demuxed {
            follows_loss,
            ..self.packet(time, &payload).into()
        }))
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        let wanted = (time_s * f64::from(self.first.format.rate_hz)) as i64;
        self.position = self.start;
        self.index = 0;
        self.damaged_bytes_passed = 0;
        self.lost_frames = 0;
        while self.next_time() + i64::from(self.first.samples) <= wanted
            && self.advance()?.is_some()
        {}
        Ok(())
    }

    fn fault(&self) -> Option<String> {
        let bytes = self.totals?.damaged_bytes;
        Some(format!("{bytes} bytes within it are damaged"))
    }
}
