//! MPEG Layer II. Symphonia refuses the bit rates that the standard forbids for a channel mode, and
//! ffmpeg writes one of those by default.

use nanomp3_core::{Decoder, MAX_SAMPLES_PER_FRAME};

use super::file_slice::FileSlice;
use crate::{Error, Sound};

const FRAME_SAMPLES: u64 = 1152;
/// The decoder trusts a frame once it has seen those after it.
const AHEAD_BYTES: usize = 1 << 15;

pub(super) struct Layer2 {
    file: FileSlice,
    decoder: Box<Decoder>,
    rate_hz: u32,
    channels: usize,
    duration_s: f64,
    ahead: Vec<u8>,
    /// Of `ahead`, and how much of the file has been read into it.
    used_bytes: usize,
    read_bytes: u64,
    /// Samples to pass over after a seek.
    unwanted: usize,
}

impl Layer2 {
    /// `file` has frames of one format, and nothing else.
    pub fn open(file: FileSlice, duration_s: f64) -> Result<Self, Error> {
        let mut samples = [0f32; MAX_SAMPLES_PER_FRAME];
        let head = file.read_at(0, AHEAD_BYTES as u64)?;
        let first = Decoder::new().decode(&head, &mut samples).1;
        let first = first.map_err(|error| Error::Damaged(error.to_string()))?;
        Ok(Self {
            file,
            decoder: Box::default(),
            rate_hz: first.sample_rate,
            channels: first.channels.num().into(),
            duration_s,
            ahead: Vec::new(),
            used_bytes: 0,
            read_bytes: 0,
            unwanted: 0,
        })
    }
}

impl Sound for Layer2 {
    fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    fn channels(&self) -> usize {
        self.channels
    }

    fn duration_s(&self) -> Option<f64> {
        Some(self.duration_s)
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        block.clear();
        while block.is_empty() {
            if self.ahead.len() - self.used_bytes < AHEAD_BYTES / 2 {
                let more = self.file.read_at(self.read_bytes, AHEAD_BYTES as u64)?;
                self.read_bytes += more.len() as u64;
                self.ahead.drain(..std::mem::take(&mut self.used_bytes));
                self.ahead.extend(more);
            }
            block.resize(MAX_SAMPLES_PER_FRAME, 0.0);
            let (used_bytes, frame) = self.decoder.decode(&self.ahead[self.used_bytes..], block);
            self.used_bytes += used_bytes;
            let frame = frame
                .ok()
                .filter(|frame| usize::from(frame.channels.num()) == self.channels);
            block.truncate(frame.map_or(0, |frame| frame.samples_produced * self.channels));
            let passed = self.unwanted.min(block.len());
            block.drain(..passed);
            self.unwanted -= passed;
            if used_bytes == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Its frames are all of one length, give or take a byte.
    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        let wanted = (time_s * f64::from(self.rate_hz)).round() as u64;
        // One frame early, to fill the filters.
        let frame = (wanted / FRAME_SAMPLES).saturating_sub(1);
        let share = (frame * FRAME_SAMPLES) as f64 / (self.duration_s * f64::from(self.rate_hz));
        self.read_bytes = ((share * self.file.length_bytes() as f64) as u64).saturating_sub(4);
        self.unwanted = (wanted - frame * FRAME_SAMPLES) as usize * self.channels;
        self.ahead.clear();
        self.used_bytes = 0;
        *self.decoder = Decoder::new();
        Ok(())
    }
}
