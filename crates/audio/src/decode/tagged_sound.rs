//! A file's sound, with the tags that playing it needs.

use tonescope_dsp::meters::ChannelPosition;

use crate::{AnalysisTags, Error, Sound};

pub(super) struct TaggedSound {
    pub sound: Box<dyn Sound>,
    pub tags: AnalysisTags,
}

impl Sound for TaggedSound {
    fn rate_hz(&self) -> u32 {
        self.sound.rate_hz()
    }

    fn channels(&self) -> usize {
        self.sound.channels()
    }

    fn channel_layout(&self) -> Vec<ChannelPosition> {
        self.sound.channel_layout()
    }

    fn duration_s(&self) -> Option<f64> {
        self.sound.duration_s()
    }

    fn run_in_s(&self) -> f64 {
        self.sound.run_in_s()
    }

    fn encoder_delay_s(&self) -> f64 {
        self.sound.encoder_delay_s()
    }

    fn analysis_tags(&self) -> AnalysisTags {
        self.tags.clone()
    }

    fn omission(&self) -> Option<Error> {
        self.sound.omission()
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        self.sound.read(block)
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.sound.seek(time_s)
    }
}
