//! What a job is.

use std::time::Duration;

/// Work that is done a step at a time. It is cancelled between two steps, by being dropped.
pub trait Job: Send + 'static {
    /// What it gives when it is done.
    type Output: Send + 'static;

    /// Does a few milliseconds of the work, or makes one call that cannot be divided.
    fn step(&mut self) -> Step<Self::Output>;

    /// The share of the work that is done, if that is known.
    fn progress(&self) -> Option<f32> {
        None
    }

    /// Runs it to its end on this thread, for a command that has nothing else to do. None if
    /// `wanted` turns false first, or if the job goes idle, since nothing could resume it.
    fn run_while(mut self, wanted: impl Fn() -> bool) -> Option<Self::Output>
    where
        Self: Sized,
    {
        while wanted() {
            match self.step() {
                Step::Continue => {}
                Step::Done(output) => return Some(output),
                Step::Idle | Step::IdleFor(_) => return None,
            }
        }
        None
    }
}

/// What a job wants after a step.
#[derive(Debug, PartialEq)]
pub enum Step<T> {
    /// Another step, once the other jobs have had theirs.
    Continue,
    /// No step until it is [resumed](super::Task::resume).
    Idle,
    /// The same, for at most this long.
    IdleFor(Duration),
    /// It is finished.
    Done(T),
}

impl<T> Step<T> {
    /// The same, with the output passed through `change`.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Step<U> {
        match self {
            Self::Continue => Step::Continue,
            Self::Idle => Step::Idle,
            Self::IdleFor(pause) => Step::IdleFor(pause),
            Self::Done(output) => Step::Done(change(output)),
        }
    }
}

/// A job that calls `step` for each step.
pub fn from_fn<T: Send + 'static>(
    step: impl FnMut() -> Step<T> + Send + 'static,
) -> impl Job<Output = T> {
    FromFn(step)
}

/// A job of one step.
pub fn once<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> impl Job<Output = T> {
    let mut work = Some(work);
    from_fn(move || work.take().map_or(Step::Idle, |work| Step::Done(work())))
}

/// The job that `make` gives, which is called in the first step, since it may block. Without one, the
/// output is None.
pub fn deferred<J: Job>(
    make: impl FnOnce() -> Option<J> + Send + 'static,
) -> impl Job<Output = Option<J::Output>> {
    let mut make = Some(make);
    let mut made = None;
    from_fn(move || {
        if let Some(make) = make.take() {
            made = make();
        }
        match &mut made {
            Some(job) => job.step().map(Some),
            None => Step::Done(None),
        }
    })
}

struct FromFn<F>(F);

impl<T: Send + 'static, F: FnMut() -> Step<T> + Send + 'static> Job for FromFn<F> {
    type Output = T;

    fn step(&mut self) -> Step<T> {
        (self.0)()
    }
}
