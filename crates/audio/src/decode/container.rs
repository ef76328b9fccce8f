//! Compressed sound: a container's packets, decoded, trimmed to the recording and kept at their times.

use std::io::Read;

use symphonia::core::codecs::audio::well_known::CODEC_ID_AAC;
use tonescope_dsp::meters::ChannelPosition;

use super::{
    FoundTags, check_limits,
    demuxer::{Demuxer, MAX_FAULTS},
    gaps::Gaps,
    packets::{About, Packets, Source, is_mpeg},
    track_decoder::TrackDecoder,
};
use crate::{Error, Sound};

/// Lossy codecs need a run-up before their output is right.
const SEEK_RUN_UP_S: f64 = 0.15;
/// Headers round their length by less than this.
const LENGTH_SLACK_S: f64 = 0.1;
const SILENT_BLOCK_FRAMES: u64 = 4096;

pub(super) struct Container {
    /// None for sound that is read as it arrives.
    source: Option<Source>,
    demuxer: Box<dyn Demuxer>,
    about: About,
    stream: TrackDecoder,
    rate_hz: u32,
    channels: usize,
    /// Where the recording starts on the container's clock, and how long it is if padding follows it.
    origin_s: f64,
    length_frames: Option<u64>,
    run_in_frames: u64,
    encoder_delay_frames: u64,
    /// Of the next block that is read, in the recording.
    position_frames: u64,
    /// A block that waits its turn: behind silence, or since opening, as headers are often wrong
    /// about rate and channels.
    held: Option<Vec<f32>>,
    silent_frames: u64,
    /// Where the next block starts, on the container's clock.
    block_start_s: f64,
    sought_s: Option<f64>,
    /// Frames still to pass over: the encoder's delay, or the way to where a seek is to land.
    unwanted_frames: u64,
    gaps: Gaps,
    bad_packets: u64,
    ended: bool,
}

impl Container {
    pub fn open(source: Source, tags: &mut FoundTags) -> Result<Self, Error> {
        let packets = Packets::open(&source, tags)?;
        Self::start(Some(source), packets)
    }

    pub fn arriving(
        bytes: impl Read + Send + Sync + 'static,
        tags: &mut FoundTags,
    ) -> Result<Self, Error> {
        Self::start(None, Packets::arriving(bytes, tags)?)
    }

    fn start(source: Option<Source>, Packets { demuxer, about }: Packets) -> Result<Self, Error> {
        let mut container = Self {
            stream: TrackDecoder::new(demuxer.track()?, &about, source.is_none())?,
            gaps: Gaps::new(&about),
            source,
            demuxer,
            about,
            rate_hz: 0,
            channels: 0,
            origin_s: 0.0,
            length_frames: None,
            run_in_frames: 0,
            encoder_delay_frames: 0,
            position_frames: 0,
            held: None,
            silent_frames: 0,
            block_start_s: 0.0,
            sought_s: None,
            unwanted_frames: 0,
            bad_packets: 0,
            ended: false,
        };
        if !container.decode_next(Vec::new())? {
            return Err(Error::Damaged("no sound could be decoded".into()));
        }
        container.leave_out_padding();
        Ok(container)
    }

    fn frames_in(&self, time_s: f64) -> u64 {
        (time_s * f64::from(self.rate_hz)).round() as u64
    }

    fn seconds(&self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.rate_hz)
    }

    fn leave_out_padding(&mut self) {
        let edit = self.about.edit;
        let delay_frames = self.stream.delay_frames(self.rate_hz);
        self.unwanted_frames = edit.map_or(delay_frames, |edit| self.frames_in(edit.start_s));
        self.run_in_frames = match self.stream.codec_id {
            CODEC_ID_AAC => self.unwanted_frames,
            _ => self.unwanted_frames.saturating_sub(delay_frames),
        };
        self.encoder_delay_frames = match self.stream.codec_id {
            CODEC_ID_AAC => self.unwanted_frames,
            codec if is_mpeg(codec) => self.unwanted_frames + self.stream.trimmed_delay_frames,
            _ => 0,
        };
        self.origin_s = self.block_start_s + self.seconds(self.unwanted_frames);
        let length_s = edit.and_then(|edit| edit.length_s);
        self.length_frames = length_s.map(|length_s| self.frames_in(length_s));
        self.about.duration_s = length_s.or(self.about.duration_s);
    }

    /// Holds the next block that has any sound in it, made in `block`. False at the end.
    fn decode_next(&mut self, mut block: Vec<f32>) -> Result<bool, Error> {
        let mut faults = 0;
        while faults < MAX_FAULTS {
            let Some(next) = self.demuxer.next_packet()? else {
                return Ok(false);
            };
            if next.starts_stream {
                self.restart_decoder()?;
                self.unwanted_frames = self.stream.delay_frames(self.rate_hz);
            }
            // The run-up to a seek lacks what came before it, which is no fault of the file's.
            let is_seeking = self.sought_s.is_some();
            if next.follows_loss && !is_seeking {
                self.gaps.lose(0.0);
            }
            let start_s = self.stream.start_s(&next.packet);
            let format = self.stream.decode(&next.packet, &mut block);
            if let (Some((rate_hz, channels)), 0) = (format, self.rate_hz) {
                check_limits(rate_hz, channels)?;
                self.rate_hz = rate_hz;
                self.channels = channels;
            }
            if format != Some((self.rate_hz, self.channels)) {
                if !is_seeking {
                    self.bad_packets += 1;
                    self.gaps.lose(start_s);
                }
                // Bad packets are passed over for as long as it takes, once any has been good.
                faults += u32::from(self.rate_hz == 0);
            } else if !block.is_empty() {
                self.hold(block, start_s);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn hold(&mut self, block: Vec<f32>, start_s: f64) {
        let length_s = self.seconds((block.len() / self.channels) as u64);
        let position_s = self.seconds(self.position_frames);
        let gap_s = match self.sought_s {
            // A seek can lead into a gap.
            Some(sought_s) => {
                self.gaps.restart();
                self.gaps.before(start_s, length_s, position_s);
                (start_s - sought_s).clamp(0.0, self.gaps.longest_s)
            }
            None => self.gaps.before(start_s, length_s, position_s),
        };
        self.silent_frames = self.frames_in(gap_s);
        self.block_start_s = start_s - gap_s;
        self.held = Some(block);
    }

    /// False at the end.
    fn next_block(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        if self.held.is_none() && !self.decode_next(std::mem::take(block))? {
            return Ok(false);
        }
        let frames = self.silent_frames.min(SILENT_BLOCK_FRAMES);
        self.silent_frames -= frames;
        match frames {
            0 => *block = self.held.take().unwrap_or_default(),
            _ => *block = vec![0.0; frames as usize * self.channels],
        }
        Ok(true)
    }

    fn restart_decoder(&mut self) -> Result<(), Error> {
        self.stream = TrackDecoder::new(self.demuxer.track()?, &self.about, self.source.is_none())?;
        self.gaps.restart();
        Ok(())
    }

    /// Cuts from `block` what lies before the wanted place or after the recording's end.
    fn trim(&mut self, block: &mut Vec<f32>) {
        let frames = (block.len() / self.channels) as u64;
        if let Some(sought_s) = self.sought_s {
            self.unwanted_frames = self.frames_in(sought_s - self.block_start_s);
            self.sought_s.take_if(|_| self.unwanted_frames < frames);
        }
        self.block_start_s += self.seconds(frames);
        let dropped = self.unwanted_frames.min(frames);
        self.unwanted_frames -= dropped;
        let left = self.length_frames.unwrap_or(u64::MAX);
        let kept = (frames - dropped).min(left.saturating_sub(self.position_frames));
        self.position_frames += kept;
        block.truncate((dropped + kept) as usize * self.channels);
        block.drain(..dropped as usize * self.channels);
    }

    fn reopen(&mut self) -> Result<(), Error> {
        let source = self.source.clone().ok_or_else(Error::not_seekable)?;
        let reopened = Self::open(source, &mut FoundTags::default())?;
        if (reopened.rate_hz, reopened.channels) != (self.rate_hz, self.channels) {
            return Err(Error::Damaged("it changed while it was playing".into()));
        }
        *self = reopened;
        Ok(())
    }

    fn seek_by_index(&mut self, time_s: f64) -> Result<(), Error> {
        let sought_s = self.origin_s + time_s;
        self.demuxer.seek(sought_s - SEEK_RUN_UP_S)?;
        self.restart_decoder()?;
        self.held = None;
        self.silent_frames = 0;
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
        let mask = self
            .about
            .channel_mask
            .unwrap_or(self.stream.channel_mask());
        ChannelPosition::from_mask(mask, self.channels)
    }

    fn duration_s(&self) -> Option<f64> {
        self.about.duration_s
    }

    fn run_in_s(&self) -> f64 {
        self.seconds(self.run_in_frames)
    }

    fn encoder_delay_s(&self) -> f64 {
        self.seconds(self.encoder_delay_frames)
    }

    fn omission(&self) -> Option<Error> {
        let read_s = self.seconds(self.position_frames);
        let stated_s = self.about.duration_s.filter(|stated_s| {
            self.ended && self.about.is_duration_stated && stated_s - read_s > LENGTH_SLACK_S
        });
        if let Some(stated_s) = stated_s {
            return Some(Error::shorter_than(stated_s, read_s));
        }
        let count = self.bad_packets;
        let bad = || (count > 0).then(|| format!("{count} of its packets cannot be decoded"));
        let cause = self.gaps.describe().or_else(|| self.demuxer.fault());
        cause.or_else(bad).map(Error::Incomplete)
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        while !self.ended {
            let more = self.next_block(block);
            self.ended = more != Ok(true);
            if !more? {
                break;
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
