//! A part of a sound, exact to the frame, so that a sheet's tracks join without a gap.

use tonescope_audio::{AnalysisTags, Error, Sound};
use tonescope_dsp::meters::ChannelPosition;

use super::parser::SECTORS_PER_S;

pub struct Excerpt {
    whole: Box<dyn Sound>,
    first_frame: u64,
    /// None runs to the end.
    length_frames: Option<u64>,
    position_frames: u64,
    /// The file has ended before the excerpt.
    is_cut: bool,
}

impl Excerpt {
    pub fn new(
        whole: Box<dyn Sound>,
        start_sectors: u64,
        end_sectors: Option<u64>,
    ) -> Result<Self, Error> {
        let frame_at = |sectors: u64| sectors * u64::from(whole.rate_hz()) / SECTORS_PER_S;
        let first_frame = frame_at(start_sectors);
        let mut excerpt = Self {
            first_frame,
            length_frames: end_sectors.map(|end| frame_at(end) - first_frame),
            position_frames: 0,
            is_cut: false,
            whole,
        };
        if excerpt.rest_s().is_some_and(|rest_s| rest_s <= 0.0) {
            return Err(Error::Unreadable(
                "the track starts after the end of its file".into(),
            ));
        }
        if first_frame > 0 {
            excerpt.seek(0.0)?;
        }
        Ok(excerpt)
    }

    fn seconds(&self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.rate_hz())
    }

    /// From its start to the end of the file.
    fn rest_s(&self) -> Option<f64> {
        Some(self.whole.duration_s()? - self.seconds(self.first_frame))
    }
}

impl Sound for Excerpt {
    fn rate_hz(&self) -> u32 {
        self.whole.rate_hz()
    }

    fn channels(&self) -> usize {
        self.whole.channels()
    }

    fn channel_layout(&self) -> Vec<ChannelPosition> {
        self.whole.channel_layout()
    }

    fn duration_s(&self) -> Option<f64> {
        let own_s = self.length_frames.map(|frames| self.seconds(frames));
        own_s.into_iter().chain(self.rest_s()).reduce(f64::min)
    }

    /// The file's gain levels all of its tracks alike. Its tempo and key are none of theirs.
    fn analysis_tags(&self) -> AnalysisTags {
        AnalysisTags {
            bpm: None,
            key: None,
            ..self.whole.analysis_tags()
        }
    }

    fn omission(&self) -> Option<Error> {
        let cut = || Error::Incomplete("its file ends before the track does".into());
        self.whole.omission().or(self.is_cut.then(cut))
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        let left = self
            .length_frames
            .unwrap_or(u64::MAX)
            .saturating_sub(self.position_frames);
        if left == 0 || !self.whole.read(block)? {
            self.is_cut = left > 0 && self.length_frames.is_some();
            return Ok(false);
        }
        let frames = left.min((block.len() / self.channels()) as u64);
        block.truncate(frames as usize * self.channels());
        self.position_frames += frames;
        Ok(true)
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        let frames = (time_s * f64::from(self.rate_hz())).round() as u64;
        self.whole
            .seek(self.seconds(self.first_frame.saturating_add(frames)))?;
        self.position_frames = frames;
        Ok(())
    }
}
