//! Decodes a sound ahead as a job, so that whoever plays it never waits for a disk.

use std::{collections::VecDeque, sync::Arc, task::Poll};

use parking_lot::Mutex;
use tonescope_dsp::meters::ChannelPosition;
use tonescope_runtime::job::{Executor, Job, Step, Task};

use crate::{Error, Sound};

/// 2.7 s of stereo at 48 kHz.
const AHEAD_SAMPLES: usize = 1 << 18;

/// What came of the seeks since the last look.
#[derive(Default)]
pub(super) struct SeekOutcome {
    /// Where the latest that worked has left the sound.
    pub landed_s: Option<f64>,
    pub error: Option<Error>,
}

#[derive(Default)]
struct Queue {
    blocks: VecDeque<Vec<f32>>,
    samples: usize,
    /// Blocks that have been read, to be filled again.
    spare: Vec<Vec<f32>>,
    /// What follows the blocks, once decoding has stopped.
    ending: Option<Result<(), Error>>,
    omission: Option<Error>,
    wanted_seek_s: Option<f64>,
    is_seeking: bool,
    seek_outcome: SeekOutcome,
}

/// A sound whose reads and seeks never block. They are pending until its job has done them.
pub struct Decoder {
    /// Frames a second.
    pub rate_hz: u32,
    /// Where each channel is meant to be played.
    pub layout: Vec<ChannelPosition>,
    /// The factor that its tags ask for.
    pub(super) replay_gain: Option<f32>,
    queue: Arc<Mutex<Queue>>,
    task: Task<()>,
    executor: Executor,
}

impl Decoder {
    /// Starts decoding `sound` on `executor`.
    pub fn new(sound: Box<dyn Sound>, executor: &Executor) -> Self {
        let queue = Arc::<Mutex<Queue>>::default();
        Self {
            rate_hz: sound.rate_hz(),
            layout: sound.channel_layout(),
            replay_gain: sound.analysis_tags().replay_gain(),
            queue: queue.clone(),
            task: executor.spawn(DecodeJob { sound, queue }),
            executor: executor.clone(),
        }
    }

    /// Samples a frame.
    pub fn channels(&self) -> usize {
        self.layout.len()
    }

    /// Once it has been read to its end: why some of it could not be, if that is so.
    pub fn omission(&self) -> Option<Error> {
        self.queue.lock().omission.clone()
    }

    /// As [`Sound::read`]. It also gives the fault of a seek that nobody has polled.
    pub(super) fn poll_read(&mut self, block: &mut Vec<f32>) -> Poll<Result<bool, Error>> {
        if let Some(error) = std::task::ready!(self.poll_seek()).error {
            return Poll::Ready(Err(error));
        }
        self.run_while(|queue| queue.blocks.is_empty() && queue.ending.is_none());
        let mut queue = self.queue.lock();
        let Some(next) = queue.blocks.pop_front() else {
            return match &queue.ending {
                Some(ending) => Poll::Ready(ending.clone().map(|()| false)),
                None if self.task.is_running() => Poll::Pending,
                None => Poll::Ready(Err(decoder_failed())),
            };
        };
        queue.samples -= next.len();
        queue.spare.push(std::mem::replace(block, next));
        // Refilling by halves wakes the job seldom.
        let is_low = queue.samples < AHEAD_SAMPLES / 2 && queue.ending.is_none();
        drop(queue);
        if is_low {
            self.task.resume();
        }
        Poll::Ready(Ok(true))
    }

    /// In place of any seek that has not begun.
    pub(super) fn start_seek(&mut self, time_s: f64) {
        let mut queue = self.queue.lock();
        queue.wanted_seek_s = Some(time_s);
        queue.is_seeking = true;
        drop(queue);
        self.task.resume();
    }

    pub(super) fn poll_seek(&mut self) -> Poll<SeekOutcome> {
        self.run_while(|queue| queue.is_seeking);
        let mut queue = self.queue.lock();
        match queue.is_seeking {
            false => Poll::Ready(std::mem::take(&mut queue.seek_outcome)),
            true if self.task.is_running() => Poll::Pending,
            true => Poll::Ready(SeekOutcome {
                landed_s: None,
                error: Some(decoder_failed()),
            }),
        }
    }

    fn run_while(&self, waits: fn(&Queue) -> bool) {
        self.executor.run_while(|| waits(&self.queue.lock()));
    }
}

/// For a job that has panicked.
fn decoder_failed() -> Error {
    Error::Damaged("its decoder failed".into())
}

struct DecodeJob {
    sound: Box<dyn Sound>,
    queue: Arc<Mutex<Queue>>,
}

impl Job for DecodeJob {
    type Output = ();

    fn step(&mut self) -> Step<()> {
        let mut queue = self.queue.lock();
        if let Some(time_s) = queue.wanted_seek_s.take() {
            drop(queue);
            self.seek(time_s);
        } else if queue.ending.is_none() && queue.samples < AHEAD_SAMPLES {
            let block = queue.spare.pop().unwrap_or_default();
            drop(queue);
            self.read(block);
        } else {
            return Step::Idle;
        }
        Step::Continue
    }
}

impl DecodeJob {
    fn seek(&mut self, time_s: f64) {
        let error = self.sound.seek(time_s).err();
        let queue = &mut *self.queue.lock();
        if error.is_none() {
            queue.spare.extend(queue.blocks.drain(..));
            queue.samples = 0;
            queue.ending = None;
            queue.seek_outcome.landed_s = Some(time_s);
        }
        queue.seek_outcome.error = error;
        queue.is_seeking = queue.wanted_seek_s.is_some();
    }

    fn read(&mut self, mut block: Vec<f32>) {
        let outcome = self.sound.read(&mut block);
        let mut queue = self.queue.lock();
        if outcome == Ok(true) {
            queue.samples += block.len();
            queue.blocks.push_back(block);
        } else {
            queue.ending = Some(outcome.map(drop));
            queue.omission = self.sound.omission();
        }
    }
}
