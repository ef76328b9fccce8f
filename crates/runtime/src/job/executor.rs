//! Steps jobs, on a thread pool or on the caller's thread.

use std::{
    sync::{Arc, Weak},
    time::Duration,
};

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::{
    run_queue::RunQueue,
    step::{Job, Step},
    task::Task,
};
use crate::{HAS_THREADS, clock, thread};

/// Runs jobs. Clones share them, and the pool's threads end when the last clone is dropped.
#[derive(Clone)]
pub struct Executor(Arc<Owner>);

struct Owner(Arc<Shared>);

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    has_work: Condvar,
}

#[derive(Default)]
struct State {
    queue: RunQueue,
    pool: Option<Pool>,
    is_closed: bool,
}

/// It grows whenever a job is ready and every thread is in a step, so that a step which blocks on a
/// slow disk holds up no other job.
struct Pool {
    name: &'static str,
    max_threads: usize,
    threads: usize,
    busy_threads: usize,
    on_done: fn(),
}

impl Executor {
    /// One with no threads. Its jobs move only in [`run_while`](Self::run_while) and
    /// [`run_for`](Self::run_for).
    pub fn stepped() -> Self {
        Self(Arc::new(Owner(Arc::default())))
    }

    /// One with a pool. See [`start_pool`](Self::start_pool).
    pub fn pooled(name: &'static str, max_threads: usize, on_done: fn()) -> Self {
        let executor = Self::stepped();
        executor.start_pool(name, max_threads, on_done);
        executor
    }

    /// From now on, threads of this name step the jobs, and call `on_done` when one has ended.
    /// Where there are no threads, it stays a stepped one.
    pub fn start_pool(&self, name: &'static str, max_threads: usize, on_done: fn()) {
        if !HAS_THREADS {
            return;
        }
        let shared = self.shared();
        let mut state = shared.state.lock();
        state.pool.get_or_insert(Pool {
            name,
            max_threads,
            threads: 0,
            busy_threads: 0,
            on_done,
        });
        shared.offer_work(&mut state);
    }

    /// Queues `job`.
    pub fn spawn<J: Job>(&self, job: J) -> Task<J::Output> {
        let shared = self.shared();
        Task::start(job, |job| {
            let mut state = shared.state.lock();
            let id = state.queue.add(job);
            shared.offer_work(&mut state);
            let shared = Arc::downgrade(shared);
            move || resume(&shared, id)
        })
    }

    /// Steps the jobs on this thread, for as long as `wanted` holds and one is ready. With a pool it
    /// does nothing, so code that calls it before polling works the same under both.
    pub fn run_while(&self, mut wanted: impl FnMut() -> bool) {
        while wanted() {
            let mut state = self.shared().state.lock();
            if state.pool.is_some() || step_next(&mut state).is_none() {
                return;
            }
        }
    }

    /// Steps the jobs on this thread until `budget` is spent, and calls `on_done` when one has ended.
    /// Gives how soon there is more to do, if there is.
    pub fn run_for(&self, budget: Duration, on_done: impl Fn()) -> Option<Duration> {
        let started = clock::now();
        let mut state = self.shared().state.lock();
        while let Some(step) = step_next(&mut state) {
            if step == Step::Done(()) {
                MutexGuard::unlocked(&mut state, &on_done);
            }
            if clock::since(started) >= budget && state.queue.ready_count() > 0 {
                return Some(Duration::ZERO);
            }
        }
        let due = state.queue.next_due()?;
        Some(due.saturating_duration_since(clock::now()))
    }

    fn shared(&self) -> &Arc<Shared> {
        &self.0.0
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        self.0.state.lock().is_closed = true;
        self.0.has_work.notify_all();
    }
}

fn resume(shared: &Weak<Shared>, id: u64) {
    if let Some(shared) = shared.upgrade() {
        let mut state = shared.state.lock();
        state.queue.resume(id);
        shared.offer_work(&mut state);
    }
}

/// Takes one step, with the lock let go meanwhile. None if no job is ready.
fn step_next(state: &mut MutexGuard<State>) -> Option<Step<()>> {
    let (id, mut job) = state.queue.take_next(clock::now())?;
    let step = MutexGuard::unlocked(state, &mut job);
    if step == Step::Done(()) {
        state.queue.remove(id);
        // It may hold tasks, which take the lock as they go.
        MutexGuard::unlocked(state, || drop(job));
    } else {
        state.queue.put_back(id, job, &step, clock::now());
    }
    Some(step)
}

impl Shared {
    fn offer_work(self: &Arc<Self>, state: &mut State) {
        let Some(pool) = &mut state.pool else { return };
        let ready = state.queue.ready_count();
        while pool.threads < (pool.busy_threads + ready).min(pool.max_threads) {
            let shared = self.clone();
            let on_done = pool.on_done;
            // If the system refuses, the threads that there are will do, and the next job asks again.
            if thread::try_spawn(pool.name, move || shared.work(on_done)).is_err() {
                break;
            }
            pool.threads += 1;
        }
        if ready > 0 {
            self.has_work.notify_one();
        }
    }

    fn work(&self, on_done: fn()) {
        let mut state = self.state.lock();
        while !state.is_closed {
            state.count_busy(1);
            let step = step_next(&mut state);
            if step == Some(Step::Done(())) {
                MutexGuard::unlocked(&mut state, on_done);
            }
            state.count_busy(-1);
            match (step, state.queue.next_due()) {
                // This thread may block in its next step, so another has to learn of the timer.
                (Some(Step::IdleFor(_)), _) => _ = self.has_work.notify_one(),
                (Some(_), _) => {}
                (None, Some(due)) => _ = self.has_work.wait_for(&mut state, due - clock::now()),
                (None, None) => self.has_work.wait(&mut state),
            }
        }
    }
}

impl State {
    fn count_busy(&mut self, change: isize) {
        if let Some(pool) = &mut self.pool {
            pool.busy_threads = pool.busy_threads.saturating_add_signed(change);
        }
    }
}
