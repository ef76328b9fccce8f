//! Brings a sound to another rate, and to more channels.

use crate::{
    Error, Sound,
    resample::{CHUNK_FRAMES, RateConverter},
};

pub(super) struct FormatConverter {
    sound: Box<dyn Sound>,
    rate_hz: u32,
    channels: usize,
    converter: RateConverter,
    /// In the sound's own rate and channels.
    waiting: Vec<f32>,
    read_frames: u64,
    given_frames: u64,
    ended: bool,
}

impl FormatConverter {
    /// `sound` itself if it needs no change.
    pub fn to(rate_hz: u32, channels: usize, sound: Box<dyn Sound>) -> Box<dyn Sound> {
        if (sound.rate_hz(), sound.channels()) == (rate_hz, channels) {
            return sound;
        }
        Box::new(Self::new(rate_hz, channels, sound))
    }

    fn new(rate_hz: u32, channels: usize, sound: Box<dyn Sound>) -> Self {
        Self {
            converter: RateConverter::new(sound.rate_hz(), rate_hz, sound.channels()),
            sound,
            rate_hz,
            channels,
            waiting: Vec::new(),
            read_frames: 0,
            given_frames: 0,
            ended: false,
        }
    }
}

impl Sound for FormatConverter {
    fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    fn channels(&self) -> usize {
        self.channels
    }

    fn duration_s(&self) -> Option<f64> {
        self.sound.duration_s()
    }

    fn omission(&self) -> Option<Error> {
        self.sound.omission()
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        let own_channels = self.sound.channels();
        let chunk_samples = CHUNK_FRAMES * own_channels;
        while !self.ended && self.waiting.len() < chunk_samples {
            self.ended = !self.sound.read(block)?;
            if !self.ended {
                self.waiting.extend_from_slice(block);
                self.read_frames += (block.len() / own_channels) as u64;
            }
        }
        let due_frames =
            self.read_frames * u64::from(self.rate_hz) / u64::from(self.sound.rate_hz());
        let left_frames = due_frames - self.given_frames;
        // Past the end, silence flushes the filter.
        self.waiting
            .resize(self.waiting.len().max(chunk_samples), 0.0);
        let converted = self.converter.convert(&self.waiting[..chunk_samples]);
        block.clear();
        for frame in converted.chunks(own_channels).take(left_frames as usize) {
            block.extend((0..self.channels).map(|channel| match frame {
                [mono] if channel < 2 => *mono,
                _ => frame.get(channel).copied().unwrap_or(0.0),
            }));
        }
        self.waiting.drain(..chunk_samples);
        self.given_frames += (block.len() / self.channels) as u64;
        Ok(!self.ended || left_frames > 0)
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.sound.seek(time_s)?;
        self.converter.reset();
        self.waiting.clear();
        self.read_frames = 0;
        self.given_frames = 0;
        self.ended = false;
        Ok(())
    }
}
