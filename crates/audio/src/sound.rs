//! Anything that can be played or analysed from start to end.

use tonescope_dsp::{demo, meters::ChannelPosition};

use crate::{AnalysisTags, Error};

/// A file, or anything else that gives its samples on demand.
pub trait Sound: Send {
    /// Frames a second.
    fn rate_hz(&self) -> u32;

    /// Samples a frame, in the order that WAV has them.
    fn channels(&self) -> usize;

    /// Where each channel is meant to be played.
    #[doc(hidden)]
    fn channel_layout(&self) -> Vec<ChannelPosition> {
        ChannelPosition::usual(self.channels())
    }

    /// What the header claims, if it says.
    fn duration_s(&self) -> Option<f64>;

    /// How much that the file stores before the recording is left out as AAC's delay, or by an MP4's edit.
    #[doc(hidden)]
    fn run_in_s(&self) -> f64 {
        0.0
    }

    /// How much an MP3 or AAC decoder gives before the recording, if it knows nothing of gapless playback.
    #[doc(hidden)]
    fn encoder_delay_s(&self) -> f64 {
        0.0
    }

    /// The tempo, key and ReplayGain in its tags.
    #[doc(hidden)]
    fn analysis_tags(&self) -> AnalysisTags {
        AnalysisTags::default()
    }

    /// Why some of the sound so far could not be read, if that is so.
    fn omission(&self) -> Option<Error> {
        None
    }

    /// Replaces `block` with the next interleaved frames. False at the end.
    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error>;

    /// Makes the next read start at `time_s`.
    fn seek(&mut self, time_s: f64) -> Result<(), Error>;
}

/// The built-in demo: a groove with drums, bass, chords and a melody.
pub struct DemoSound {
    length_s: Option<f64>,
    is_stereo: bool,
    position: u64,
}

impl DemoSound {
    /// The demo in mono for `length_s`, or for ever.
    pub fn new(length_s: Option<f64>) -> Self {
        Self {
            length_s,
            is_stereo: false,
            position: 0,
        }
    }

    /// The demo as the app plays it: in stereo, and for ever.
    #[doc(hidden)]
    pub fn in_stereo() -> Self {
        Self {
            is_stereo: true,
            ..Self::new(None)
        }
    }
}

impl Sound for DemoSound {
    fn rate_hz(&self) -> u32 {
        demo::RATE_HZ
    }

    fn channels(&self) -> usize {
        1 + usize::from(self.is_stereo)
    }

    fn duration_s(&self) -> Option<f64> {
        self.length_s
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        let end = self.length_s.map_or(u64::MAX, |length_s| {
            (length_s * f64::from(demo::RATE_HZ)).round() as u64
        });
        let frames = end.saturating_sub(self.position).min(1024);
        block.resize(frames as usize * self.channels(), 0.0);
        match self.is_stereo {
            true => demo::fill_stereo(self.position, block),
            false => demo::fill(self.position, block),
        }
        self.position += frames;
        Ok(!block.is_empty())
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.position = (time_s * f64::from(demo::RATE_HZ)) as u64;
        Ok(())
    }
}
