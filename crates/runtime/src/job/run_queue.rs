//! Which job takes the next step. It has no thread, lock or clock of its own.

use std::collections::{HashMap, VecDeque};

use super::step::Step;
use crate::clock::Instant;

/// A job whose output has been dealt with.
pub type BoxedJob = Box<dyn FnMut() -> Step<()> + Send>;

enum State {
    Ready(BoxedJob),
    /// With the time at which it is ready again by itself.
    Idle(BoxedJob, Option<Instant>),
    /// Some thread has it. A resume in the middle of a step must not be lost.
    Stepping {
        resumed: bool,
    },
}

#[derive(Default)]
pub struct RunQueue {
    jobs: HashMap<u64, State>,
    /// Round robin.
    ready: VecDeque<u64>,
    last_id: u64,
}

impl RunQueue {
    pub fn add(&mut self, job: BoxedJob) -> u64 {
        self.last_id += 1;
        self.make_ready(self.last_id, job);
        self.last_id
    }

    pub fn resume(&mut self, id: u64) {
        match self.jobs.remove(&id) {
            Some(State::Idle(job, _)) => self.make_ready(id, job),
            Some(State::Stepping { .. }) => {
                self.jobs.insert(id, State::Stepping { resumed: true });
            }
            Some(ready) => _ = self.jobs.insert(id, ready),
            None => {}
        }
    }

    pub fn ready_count(&self) -> usize {
        self.ready.len()
    }

    /// When the first idle job is ready by itself.
    pub fn next_due(&self) -> Option<Instant> {
        self.timers().map(|(due, _)| due).min()
    }

    /// Hands out the job whose turn it is, until [`put_back`](Self::put_back) or [`remove`](Self::remove).
    pub fn take_next(&mut self, now: Instant) -> Option<(u64, BoxedJob)> {
        if let Some((_, id)) = self.timers().filter(|(due, _)| *due <= now).min() {
            self.resume(id);
        }
        let id = self.ready.pop_front()?;
        match self.jobs.insert(id, State::Stepping { resumed: false }) {
            Some(State::Ready(job)) => Some((id, job)),
            _ => unreachable!("only ready jobs are queued"),
        }
    }

    pub fn put_back(&mut self, id: u64, job: BoxedJob, step: &Step<()>, now: Instant) {
        let resumed = matches!(self.jobs.get(&id), Some(State::Stepping { resumed: true }));
        let due = match step {
            Step::Idle if !resumed => None,
            Step::IdleFor(pause) if !resumed => Some(now + *pause),
            _ => return self.make_ready(id, job),
        };
        self.jobs.insert(id, State::Idle(job, due));
    }

    /// For a job that has been handed out.
    pub fn remove(&mut self, id: u64) {
        self.jobs.remove(&id);
    }

    fn make_ready(&mut self, id: u64, job: BoxedJob) {
        self.jobs.insert(id, State::Ready(job));
        self.ready.push_back(id);
    }

    fn timers(&self) -> impl Iterator<Item = (Instant, u64)> {
        self.jobs.iter().filter_map(|(&id, state)| match state {
            State::Idle(_, due) => Some(((*due)?, id)),
            _ => None,
        })
    }
}
