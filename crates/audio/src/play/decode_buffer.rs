//! Decoded sound that has yet to be heard. It runs on without a break round a loop, and into the next sound.

use std::{collections::VecDeque, ops::Range};

use crate::{Error, Sound};

/// The end of a loop fades into its start over this long.
const CROSSFADE_S: f64 = 0.004;

/// What happens when listening gets to a place on the reel.
enum Splice {
    /// It is back at this frame of the sound.
    Loop(u64),
    NextSound,
}

pub(super) struct DecodeBuffer {
    /// The one that is being heard.
    pub sound: Box<dyn Sound>,
    next: Option<Box<dyn Sound>>,
    block: Vec<f32>,
    /// Interleaved frames. Those before `heard_samples` are spent.
    samples: Vec<f32>,
    heard_samples: usize,
    /// Each with the number of unheard frames before it.
    splices: VecDeque<(usize, Splice)>,
    /// How far the sound has been heard, and how far read.
    pub position_frames: u64,
    read_frames: u64,
    looped: Option<Range<u64>>,
    /// What would have followed the loop's end.
    overhang: Vec<f32>,
    /// Some once reading has stopped, with the fault if one cut it short.
    ending: Option<Result<(), Error>>,
    /// The sound that listening has just left for the next.
    pub finished: Option<Box<dyn Sound>>,
}

impl DecodeBuffer {
    pub fn new(sound: Box<dyn Sound>) -> Self {
        Self {
            sound,
            next: None,
            block: Vec::new(),
            samples: Vec::new(),
            heard_samples: 0,
            splices: VecDeque::new(),
            position_frames: 0,
            read_frames: 0,
            looped: None,
            overhang: Vec::new(),
            ending: None,
            finished: None,
        }
    }

    pub fn frames_in(&self, time_s: f64) -> u64 {
        (time_s * f64::from(self.sound.rate_hz())).round() as u64
    }

    pub fn ending(&self) -> Option<Result<(), Error>> {
        self.ending.clone().filter(|_| self.unheard().is_empty())
    }

    pub fn unheard(&self) -> &[f32] {
        &self.samples[self.heard_samples..]
    }

    fn unheard_frames(&self) -> usize {
        self.unheard().len() / self.sound.channels()
    }

    pub fn has_next(&self) -> bool {
        self.next.is_some()
    }

    fn is_reading_next(&self) -> bool {
        matches!(self.splices.back(), Some((_, Splice::NextSound)))
    }

    /// False if it is too late to change what follows, or `next` has another format.
    pub fn set_next(&mut self, next: Option<Box<dyn Sound>>) -> bool {
        let format = |sound: &dyn Sound| (sound.rate_hz(), sound.speakers());
        let fits = next
            .as_deref()
            .is_none_or(|next| format(next) == format(self.sound.as_ref()));
        let accepted = fits && self.ending.is_none() && !self.is_reading_next();
        if accepted {
            self.next = next;
        }
        accepted
    }

    /// Gives the frame to seek to, if what has been read no longer fits.
    pub fn set_loop(&mut self, looped: Option<Range<u64>>) -> Option<u64> {
        self.looped = looped.filter(|looped| !looped.is_empty());
        let position = self.position_frames;
        let unspliced = self.splices.is_empty() && self.ending.is_none();
        match &self.looped {
            // It keeps the beat, as if the loop had been there in time.
            Some(looped) if position >= looped.end => {
                Some(looped.start + (position - looped.end) % (looped.end - looped.start))
            }
            Some(looped) if self.read_frames >= looped.end => Some(position),
            _ => (!unspliced).then_some(position),
        }
    }

    pub fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.sound.seek(time_s)?;
        if self.is_reading_next() {
            self.next = None;
        }
        self.samples.clear();
        self.heard_samples = 0;
        self.splices.clear();
        self.overhang.clear();
        self.ending = None;
        self.position_frames = self.frames_in(time_s);
        self.read_frames = self.position_frames;
        Ok(())
    }

    /// Up to `frames` more have been heard. It stops at a splice, so that they are all from one place.
    pub fn hear(&mut self, frames: usize) -> &[f32] {
        // Spent frames go once they are the larger part, so that little is ever moved.
        if 2 * self.heard_samples > self.samples.len() {
            self.samples
                .drain(..std::mem::take(&mut self.heard_samples));
        }
        self.read_until(frames);
        let before_splice = self.splices.front().map_or(usize::MAX, |splice| splice.0);
        let frames = frames.min(before_splice).min(self.unheard_frames());
        let start = self.heard_samples;
        self.heard_samples += frames * self.sound.channels();
        self.position_frames += frames as u64;
        self.splices
            .iter_mut()
            .for_each(|splice| splice.0 -= frames);
        match self.splices.pop_front_if(|splice| splice.0 == 0) {
            Some((_, Splice::Loop(start))) => self.position_frames = start,
            Some((_, Splice::NextSound)) => {
                let next = self.next.take();
                self.finished = next.map(|next| std::mem::replace(&mut self.sound, next));
                self.position_frames = 0;
                self.looped = None;
            }
            None => {}
        }
        &self.samples[start..self.heard_samples]
    }

    pub fn read_until(&mut self, frames: usize) {
        while self.ending.is_none() && self.unheard_frames() < frames {
            match self.read_block() {
                Ok(true) => {}
                end => self.ending = Some(end.map(drop)),
            }
        }
    }

    fn read_block(&mut self) -> Result<bool, Error> {
        let channels = self.sound.channels();
        let is_reading_next = self.is_reading_next();
        let sound = match &mut self.next {
            Some(next) if is_reading_next => next,
            _ => &mut self.sound,
        };
        let more = sound.read(&mut self.block)?;
        if !more {
            self.block.clear();
        }
        self.fade_out_overhang(channels);
        self.samples.extend_from_slice(&self.block);
        self.read_frames += (self.block.len() / channels) as u64;
        match self.looped.clone().filter(|_| !is_reading_next) {
            // A loop may end past the end of the sound, but not start there.
            Some(looped)
                if self.read_frames >= looped.end || (!more && self.read_frames > looped.start) =>
            {
                self.wrap_loop(looped)?;
            }
            _ if more => {}
            _ if self.next.is_some() && !is_reading_next => {
                self.splices
                    .push_back((self.unheard_frames(), Splice::NextSound));
                self.read_frames = 0;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn wrap_loop(&mut self, looped: Range<u64>) -> Result<(), Error> {
        let channels = self.sound.channels();
        let past_frames = self.read_frames.saturating_sub(looped.end) as usize;
        let past_samples = (past_frames * channels).min(self.block.len());
        self.overhang = self.samples.split_off(self.samples.len() - past_samples);
        let seam_samples = self.frames_in(CROSSFADE_S) as usize * channels;
        while self.overhang.len() < seam_samples && self.sound.read(&mut self.block)? {
            self.overhang.extend_from_slice(&self.block);
        }
        self.overhang.resize(seam_samples, 0.0);
        self.sound
            .seek(looped.start as f64 / f64::from(self.sound.rate_hz()))?;
        self.read_frames = looped.start;
        self.splices
            .push_back((self.unheard_frames(), Splice::Loop(looped.start)));
        Ok(())
    }

    fn fade_out_overhang(&mut self, channels: usize) {
        let seam_frames = self.frames_in(CROSSFADE_S) as f32;
        let left_frames = self.overhang.len() / channels;
        let count = self.overhang.len().min(self.block.len());
        let pairs = self.block.iter_mut().zip(self.overhang.drain(..count));
        for (index, (sample, old)) in pairs.enumerate() {
            *sample += (old - *sample) * (left_frames - index / channels) as f32 / seam_frames;
        }
    }
}
