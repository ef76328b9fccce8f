//! Plays the parts of a joined file as one sound, at the highest rate and most channels among them.

use tonescope_dsp::meters::ChannelPosition;

use super::{FoundTags, format_converter::FormatConverter, open_source, packets::Source};
use crate::{Error, Sound};

struct Segment {
    source: Source,
    duration_s: f64,
}

pub(super) struct Concatenated {
    segments: Vec<Segment>,
    rate_hz: u32,
    channel_layout: Vec<ChannelPosition>,
    run_in_s: f64,
    encoder_delay_s: f64,
    index: usize,
    current: Box<dyn Sound>,
    omission: Option<Error>,
}

impl Concatenated {
    /// The tags are those of the first part that has any.
    pub fn open(sources: &[Source], tags: &mut FoundTags) -> Result<Self, Error> {
        let mut segments = Vec::new();
        let mut first = None;
        let mut rate_hz = 0;
        let mut channel_layout = Vec::new();
        let mut omission = None;
        for (source, number) in sources.iter().zip(1..) {
            let sound = match open_source(source, tags) {
                Ok(sound) => sound,
                Err(error) => {
                    let count = sources.len();
                    let cause = format!("part {number} of its {count} is left out: {error}");
                    omission.get_or_insert(Error::Incomplete(cause));
                    continue;
                }
            };
            rate_hz = rate_hz.max(sound.rate_hz());
            if sound.channels() > channel_layout.len() {
                channel_layout = sound.channel_layout();
            }
            let duration_s = sound.duration_s().unwrap_or(0.0);
            segments.push(Segment {
                source: source.clone(),
                duration_s,
            });
            first.get_or_insert(sound);
        }
        let first = first.ok_or_else(|| Error::Damaged("no sound could be decoded".into()))?;
        Ok(Self {
            run_in_s: first.run_in_s(),
            encoder_delay_s: first.encoder_delay_s(),
            current: FormatConverter::to(rate_hz, channel_layout.len(), first),
            segments,
            rate_hz,
            channel_layout,
            index: 0,
            omission,
        })
    }

    fn move_to(&mut self, index: usize) -> Result<(), Error> {
        let sound = open_source(&self.segments[index].source, &mut FoundTags::default())?;
        self.omission = self.omission();
        self.current = FormatConverter::to(self.rate_hz, self.channels(), sound);
        self.index = index;
        Ok(())
    }
}

impl Sound for Concatenated {
    fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    fn channels(&self) -> usize {
        self.channel_layout.len()
    }

    fn channel_layout(&self) -> Vec<ChannelPosition> {
        self.channel_layout.clone()
    }

    fn duration_s(&self) -> Option<f64> {
        Some(self.segments.iter().map(|segment| segment.duration_s).sum())
            .filter(|&sum_s| sum_s > 0.0)
    }

    fn run_in_s(&self) -> f64 {
        self.run_in_s
    }

    fn encoder_delay_s(&self) -> f64 {
        self.encoder_delay_s
    }

    fn omission(&self) -> Option<Error> {
        self.omission.clone().or_else(|| self.current.omission())
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        while !self.current.read(block)? {
            if self.index + 1 == self.segments.len() {
                return Ok(false);
            }
            self.move_to(self.index + 1)?;
        }
        Ok(true)
    }

    fn seek(&mut self, mut time_s: f64) -> Result<(), Error> {
        let mut index = 0;
        while index + 1 < self.segments.len() && time_s >= self.segments[index].duration_s {
            time_s -= self.segments[index].duration_s;
            index += 1;
        }
        if index != self.index {
            self.move_to(index)?;
        }
        self.current.seek(time_s)
    }
}
