//! Anything that can be played or analysed from start to end.

use tonescope_dsp::{demo, math::clean_sample};

use crate::Error;

pub trait Sound: Send {
    fn rate_hz(&self) -> u32;

    fn channels(&self) -> usize;

    /// What the header claims, if it says.
    fn duration_s(&self) -> Option<f64>;

    /// Replaces `block` with the next interleaved frames. False at the end.
    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error>;

    fn seek(&mut self, time_s: f64) -> Result<(), Error>;
}

/// Appends the mean of the channels, with broken samples as silence.
pub fn mix_to_mono(interleaved: &[f32], channels: usize, mono: &mut Vec<f32>) {
    match channels {
        1 => mono.extend(interleaved.iter().map(|&sample| clean_sample(sample))),
        2 => {
            let frames = interleaved.as_chunks::<2>().0.iter();
            mono.extend(frames.map(|&[left, right]| 0.5 * (clean_sample(left) + clean_sample(right))));
        }
        _ => {
            let mean = |frame: &[f32]| {
                frame.iter().map(|&sample| clean_sample(sample)).sum::<f32>() / channels as f32
            };
            mono.extend(interleaved.chunks_exact(channels).map(mean));
        }
    }
}

/// Reads a sound as the mean of its channels.
pub struct MonoReader {
    pub sound: Box<dyn Sound>,
    block: Vec<f32>,
    mono: Vec<f32>,
}

impl MonoReader {
    pub fn new(sound: Box<dyn Sound>) -> Self {
        Self { sound, block: Vec::new(), mono: Vec::new() }
    }

    pub fn next_block(&mut self) -> Result<Option<&[f32]>, Error> {
        if !self.sound.read(&mut self.block)? {
            return Ok(None);
        }
        self.mono.clear();
        mix_to_mono(&self.block, self.sound.channels(), &mut self.mono);
        Ok(Some(&self.mono))
    }
}

pub struct DemoSound {
    length_s: Option<f64>,
    position: u64,
}

impl DemoSound {
    /// The demo for `length_s`, or for ever.
    pub fn new(length_s: Option<f64>) -> Self {
        Self { length_s, position: 0 }
    }
}

impl Sound for DemoSound {
    fn rate_hz(&self) -> u32 {
        demo::RATE_HZ
    }

    fn channels(&self) -> usize {
        1
    }

    fn duration_s(&self) -> Option<f64> {
        self.length_s
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        let end =
            self.length_s.map_or(u64::MAX, |length_s| (length_s * f64::from(demo::RATE_HZ)).round() as u64);
        block.resize(end.saturating_sub(self.position).min(1024) as usize, 0.0);
        demo::fill(self.position, block);
        self.position += block.len() as u64;
        Ok(!block.is_empty())
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.position = (time_s * f64::from(demo::RATE_HZ)) as u64;
        Ok(())
    }
}
