//! Decoded sound that has yet to be heard. It runs on without a break round a loop, and into the next sound.

use std::{
    collections::VecDeque,
    ops::Range,
    task::{Poll, ready},
};

use super::decoder::Decoder;
use crate::Error;

/// The end of a loop fades into its start over this long.
const CROSSFADE_S: f64 = 0.004;

/// What happens when playback gets to a place in the buffer.
enum Splice {
    /// It is back at this frame of the sound.
    Loop(u64),
    NextSound,
}

pub(super) struct DecodeBuffer {
    /// The sound that is being heard.
    pub current: Decoder,
    next: Option<Decoder>,
    /// A next sound is being opened, so the end of this one is not yet the end.
    pub awaits_next: bool,
    block: Vec<f32>,
    /// Interleaved frames. Those before `heard_samples` are spent.
    samples: Vec<f32>,
    heard_samples: usize,
    /// Each with the number of unheard frames before it.
    splices: VecDeque<(usize, Splice)>,
    /// How far the sound has been heard, and how far read.
    position_frames: u64,
    read_frames: u64,
    /// Where a seek that is under way leads.
    seek_frame: Option<u64>,
    looped: Option<Range<u64>>,
    /// How often playback has gone round the loop.
    pub passes: usize,
    /// What would have followed the loop's end.
    overhang: Vec<f32>,
    /// The overhang is still being read, and reading then goes back to `read_frames`.
    is_wrapping: bool,
    /// Some once reading has stopped, with the fault if one cut it short.
    ending: Option<Result<(), Error>>,
    /// The sound that playback has just left for the next.
    pub finished: Option<Decoder>,
}

impl DecodeBuffer {
    pub fn new(current: Decoder) -> Self {
        Self {
            current,
            next: None,
            awaits_next: false,
            block: Vec::new(),
            samples: Vec::new(),
            heard_samples: 0,
            splices: VecDeque::new(),
            position_frames: 0,
            read_frames: 0,
            seek_frame: None,
            looped: None,
            passes: 0,
            overhang: Vec::new(),
            is_wrapping: false,
            ending: None,
            finished: None,
        }
    }

    pub fn frames_in(&self, time_s: f64) -> u64 {
        (time_s * f64::from(self.current.rate_hz)).round() as u64
    }

    pub fn time_s(&self, frame: u64) -> f64 {
        frame as f64 / f64::from(self.current.rate_hz)
    }

    pub fn position_frames(&self) -> u64 {
        self.seek_frame.unwrap_or(self.position_frames)
    }

    pub fn is_seeking(&self) -> bool {
        self.seek_frame.is_some()
    }

    pub fn ending(&self) -> Option<Result<(), Error>> {
        self.ending
            .clone()
            .filter(|_| self.unheard().is_empty() && !self.is_seeking())
    }

    pub fn unheard(&self) -> &[f32] {
        &self.samples[self.heard_samples..]
    }

    fn unheard_frames(&self) -> usize {
        self.unheard().len() / self.current.channels()
    }

    /// How often it will have gone round the loop, once `frames` more have been heard.
    pub fn passes_before(&self, frames: usize) -> usize {
        let ahead = self.splices.iter().take_while(|splice| splice.0 <= frames);
        self.passes
            + ahead
                .filter(|splice| matches!(splice.1, Splice::Loop(_)))
                .count()
    }

    /// The sound and the frame of it that playback will be at, once `frames` more have been heard.
    pub fn place_after(&self, frames: usize) -> (&Decoder, u64) {
        let mut passed = self.splices.iter().filter(|splice| splice.0 <= frames);
        match passed.next_back() {
            None => (&self.current, self.position_frames + frames as u64),
            Some((at, Splice::Loop(start))) => (&self.current, start + (frames - at) as u64),
            Some((at, Splice::NextSound)) => (
                self.next.as_ref().unwrap_or(&self.current),
                (frames - at) as u64,
            ),
        }
    }

    pub fn has_next(&self) -> bool {
        self.next.is_some()
    }

    fn is_reading_next(&self) -> bool {
        matches!(self.splices.back(), Some((_, Splice::NextSound)))
    }

    /// False if it is too late to change what follows, or `next` has another format.
    pub fn set_next(&mut self, next: Option<Decoder>) -> bool {
        let fits = next.as_ref().is_none_or(|next| {
            next.rate_hz == self.current.rate_hz && next.layout == self.current.layout
        });
        let accepted = fits && self.ending.is_none() && !self.is_reading_next();
        if accepted {
            self.next = next;
        }
        accepted
    }

    /// Gives the frame to seek to, if what has been read no longer fits.
    pub fn set_loop(&mut self, looped: Option<Range<u64>>) -> Option<u64> {
        self.passes = 0;
        self.looped = looped.filter(|looped| !looped.is_empty());
        let position = self.position_frames();
        let unspliced = self.splices.is_empty() && !self.is_wrapping && self.ending.is_none();
        match &self.looped {
            // It keeps the beat, as if the loop had been there in time.
            Some(looped) if position >= looped.end => {
                Some(looped.start + (position - looped.end) % (looped.end - looped.start))
            }
            Some(looped) if self.read_frames >= looped.end => Some(position),
            _ => (!unspliced).then_some(position),
        }
    }

    /// Nothing may be read or heard until [`poll_seek`](Self::poll_seek) is ready.
    pub fn start_seek(&mut self, time_s: f64) {
        self.seek_frame = Some(self.frames_in(time_s));
        self.current.start_seek(time_s);
    }

    /// After a seek that failed, the sound goes on from where it was.
    pub fn poll_seek(&mut self) -> Poll<Result<(), Error>> {
        if !self.is_seeking() {
            return Poll::Ready(Ok(()));
        }
        let outcome = ready!(self.current.poll_seek());
        self.seek_frame = None;
        if let Some(time_s) = outcome.landed_s {
            self.restart_at(self.frames_in(time_s));
        }
        Poll::Ready(outcome.error.map_or(Ok(()), Err))
    }

    fn restart_at(&mut self, frame: u64) {
        if self.is_reading_next() {
            self.next = None;
        }
        self.samples.clear();
        self.heard_samples = 0;
        self.splices.clear();
        self.overhang.clear();
        self.is_wrapping = false;
        self.ending = None;
        self.position_frames = frame;
        self.read_frames = frame;
    }

    /// Up to `frames` more have been heard; gives how many. It stops at a splice, so that they are all
    /// from one place.
    pub fn hear(&mut self, frames: usize) -> usize {
        // Spent frames go once they are the larger part, so that little is ever moved.
        if 2 * self.heard_samples > self.samples.len() {
            self.samples
                .drain(..std::mem::take(&mut self.heard_samples));
        }
        self.read_until(frames);
        let before_splice = self.splices.front().map_or(usize::MAX, |splice| splice.0);
        let frames = frames.min(before_splice).min(self.unheard_frames());
        self.heard_samples += frames * self.current.channels();
        self.position_frames += frames as u64;
        self.splices
            .iter_mut()
            .for_each(|splice| splice.0 -= frames);
        match self.splices.pop_front_if(|splice| splice.0 == 0) {
            Some((_, Splice::Loop(start))) => {
                self.position_frames = start;
                self.passes += 1;
            }
            Some((_, Splice::NextSound)) => {
                let next = self.next.take();
                self.finished = next.map(|next| std::mem::replace(&mut self.current, next));
                self.position_frames = 0;
                self.looped = None;
                self.passes = 0;
            }
            None => {}
        }
        frames
    }

    /// The last `frames` that have been heard, as many as [`hear`](Self::hear) has just given.
    pub fn last_heard(&self, frames: usize) -> &[f32] {
        &self.samples[self.heard_samples - frames * self.current.channels()..self.heard_samples]
    }

    /// Reads until `frames` are unheard, or the sound has ended. False if the decoder is behind.
    pub fn read_until(&mut self, frames: usize) -> bool {
        while self.ending.is_none() && self.unheard_frames() < frames {
            match self.poll_block() {
                Poll::Pending => return false,
                Poll::Ready(Ok(true)) => {}
                Poll::Ready(end) => self.ending = Some(end.map(drop)),
            }
        }
        true
    }

    fn poll_block(&mut self) -> Poll<Result<bool, Error>> {
        ready!(self.poll_overhang())?;
        let channels = self.current.channels();
        let is_reading_next = self.is_reading_next();
        let decoder = match &mut self.next {
            Some(next) if is_reading_next => next,
            _ => &mut self.current,
        };
        let more = ready!(decoder.poll_read(&mut self.block))?;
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
                self.wrap_loop(looped);
            }
            _ if more => {}
            _ if self.next.is_some() && !is_reading_next => {
                self.splices
                    .push_back((self.unheard_frames(), Splice::NextSound));
                self.read_frames = 0;
            }
            _ if self.awaits_next => return Poll::Pending,
            _ => return Poll::Ready(Ok(false)),
        }
        Poll::Ready(Ok(true))
    }

    fn wrap_loop(&mut self, looped: Range<u64>) {
        let past_frames = self.read_frames.saturating_sub(looped.end) as usize;
        let past_samples = (past_frames * self.current.channels()).min(self.block.len());
        self.overhang = self.samples.split_off(self.samples.len() - past_samples);
        self.is_wrapping = true;
        self.read_frames = looped.start;
        self.splices
            .push_back((self.unheard_frames(), Splice::Loop(looped.start)));
    }

    /// Reads on past a loop's end for the crossfade, and then goes back to its start.
    fn poll_overhang(&mut self) -> Poll<Result<(), Error>> {
        if self.is_wrapping {
            let samples = self.frames_in(CROSSFADE_S) as usize * self.current.channels();
            while self.overhang.len() < samples && ready!(self.current.poll_read(&mut self.block))?
            {
                self.overhang.extend_from_slice(&self.block);
            }
            self.overhang.resize(samples, 0.0);
            self.is_wrapping = false;
            self.current.start_seek(self.time_s(self.read_frames));
        }
        Poll::Ready(Ok(()))
    }

    fn fade_out_overhang(&mut self, channels: usize) {
        let fade_frames = self.frames_in(CROSSFADE_S) as f32;
        let left_frames = self.overhang.len() / channels;
        let count = self.overhang.len().min(self.block.len());
        let pairs = self.block.iter_mut().zip(self.overhang.drain(..count));
        for (index, (sample, old)) in pairs.enumerate() {
            *sample += (old - *sample) * (left_frames - index / channels) as f32 / fade_frames;
        }
    }
}
