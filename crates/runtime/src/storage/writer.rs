//! Writes to a storage in the background, in order, and again after a failure.

use std::{
    collections::{BTreeMap, VecDeque},
    io,
    sync::Arc,
    time::Duration,
};

use parking_lot::{Condvar, Mutex};

use super::interface::Storage;
use crate::{
    clock::{self, Instant},
    job::{self, Executor, Step, Task},
};

const RETRY_AFTER: Duration = Duration::from_secs(2);

/// Queues changes to a [`Storage`], and returns at once. Clones share the queue.
///
/// An entry's changes are made in order. One that fails stays first in that entry's line, and holds
/// up no other entry.
#[derive(Clone)]
pub struct Writer {
    shared: Arc<Shared>,
    task: Arc<Task<()>>,
    executor: Executor,
}

/// Why an entry cannot be written. It is told once, until a write to that entry has worked.
#[derive(Debug)]
#[non_exhaustive]
pub struct WriteFault {
    /// The entry's name.
    pub name: String,
    /// The first error.
    pub error: io::Error,
}

#[derive(Clone)]
enum Change {
    Replace(Arc<[u8]>),
    Append(Vec<u8>),
    Edit(Arc<dyn Fn(&dyn Storage) -> io::Result<()> + Send + Sync>),
}

#[derive(Default)]
struct Entry {
    /// The first stays here while it is tried, and so must not be merged with a later one.
    changes: VecDeque<Change>,
    is_failing: bool,
    waits_for_retry: bool,
}

#[derive(Default)]
struct State {
    /// Only those with something unwritten.
    entries: BTreeMap<String, Entry>,
    faults: Vec<WriteFault>,
}

struct Shared {
    storage: Box<dyn Storage>,
    state: Mutex<State>,
    tried: Condvar,
    on_fault: fn(),
}

impl Writer {
    /// `on_fault` is called when there is something for [`take_faults`](Self::take_faults).
    pub fn new(storage: impl Storage + 'static, executor: &Executor, on_fault: fn()) -> Self {
        let shared = Arc::new(Shared {
            storage: Box::new(storage),
            state: Mutex::default(),
            tried: Condvar::new(),
            on_fault,
        });
        let for_job = shared.clone();
        let mut retry_at = None;
        let job = job::from_fn(move || for_job.step(&mut retry_at));
        Self {
            shared,
            task: Arc::new(executor.spawn(job)),
            executor: executor.clone(),
        }
    }

    /// Reads an entry, as its latest [`replace`](Self::replace) left it even if that has yet to be
    /// written. It may block, so it is for jobs.
    pub fn read(&self, name: &str, limit_bytes: u64) -> io::Result<Vec<u8>> {
        let state = self.shared.state.lock();
        let latest = state
            .entries
            .get(name)
            .and_then(|entry| entry.changes.back());
        if let Some(Change::Replace(bytes)) = latest {
            return Ok(bytes.to_vec());
        }
        drop(state);
        self.shared.storage.read(name, limit_bytes)
    }

    /// See [`Storage::write`].
    pub fn replace(&self, name: &str, bytes: Vec<u8>) {
        self.push(name, Change::Replace(bytes.into()));
    }

    /// See [`Storage::append`].
    pub fn append(&self, name: &str, bytes: Vec<u8>) {
        self.push(name, Change::Append(bytes));
    }

    /// Has `edit` change the entry, for a change that depends on what is stored at the time. It is
    /// called again until it works.
    pub fn edit(
        &self,
        name: &str,
        edit: impl Fn(&dyn Storage) -> io::Result<()> + Send + Sync + 'static,
    ) {
        self.push(name, Change::Edit(Arc::new(edit)));
    }

    /// See [`Storage::clear_leftovers`].
    pub fn clear_leftovers(&self) {
        self.edit("", |storage| {
            storage.clear_leftovers();
            Ok(())
        });
    }

    /// Whether the latest try at this entry failed.
    pub fn is_failing(&self, name: &str) -> bool {
        let state = self.shared.state.lock();
        state
            .entries
            .get(name)
            .is_some_and(|entry| entry.is_failing)
    }

    /// The entries that have begun to fail since the last call.
    pub fn take_faults(&self) -> Vec<WriteFault> {
        std::mem::take(&mut self.shared.state.lock().faults)
    }

    /// Tries everything that is unwritten now, and waits up to `patience` for that. Gives the
    /// entries that are still unwritten.
    pub fn flush(&self, patience: Duration) -> Vec<String> {
        let shared = &self.shared;
        shared.state.lock().end_retry_wait();
        self.task.resume();
        self.executor.run_while(|| shared.state.lock().has_work());
        let mut state = shared.state.lock();
        // Even a wait that is over at once reads the standard library's clock, which a browser lacks.
        if state.has_work() {
            let has_work = |state: &mut State| state.has_work();
            shared.tried.wait_while_for(&mut state, has_work, patience);
        }
        state.entries.keys().cloned().collect()
    }

    fn push(&self, name: &str, change: Change) {
        let mut state = self.shared.state.lock();
        let changes = &mut state.entries.entry(name.into()).or_default().changes;
        match (changes.iter_mut().skip(1).next_back(), change) {
            (Some(Change::Replace(last)), Change::Replace(bytes)) => *last = bytes,
            (Some(Change::Append(last)), Change::Append(bytes)) => last.extend(bytes),
            (_, change) => changes.push_back(change),
        }
        drop(state);
        self.task.resume();
    }
}

impl State {
    fn has_work(&self) -> bool {
        self.entries.values().any(|entry| !entry.waits_for_retry)
    }

    fn next_change(&self) -> Option<(String, Change)> {
        let (name, entry) = self
            .entries
            .iter()
            .find(|(_, entry)| !entry.waits_for_retry)?;
        Some((name.clone(), entry.changes.front()?.clone()))
    }

    fn end_retry_wait(&mut self) {
        for entry in self.entries.values_mut() {
            entry.waits_for_retry = false;
        }
    }

    /// Gives whether the entry was failing before.
    fn record(&mut self, name: &str, worked: bool) -> bool {
        let entry = self.entries.entry(name.into()).or_default();
        let was_failing = std::mem::replace(&mut entry.is_failing, !worked);
        entry.waits_for_retry = !worked;
        if worked {
            entry.changes.pop_front();
        }
        if entry.changes.is_empty() {
            self.entries.remove(name);
        }
        was_failing
    }
}

impl Shared {
    fn step(&self, retry_at: &mut Option<Instant>) -> Step<()> {
        let now = clock::now();
        let mut state = self.state.lock();
        if retry_at.take_if(|due| *due <= now).is_some() {
            state.end_retry_wait();
        }
        let Some((name, change)) = state.next_change() else {
            if state.entries.is_empty() {
                return Step::Idle;
            }
            return Step::IdleFor(*retry_at.get_or_insert(now + RETRY_AFTER) - now);
        };
        drop(state);
        self.attempt(name, change);
        Step::Continue
    }

    fn attempt(&self, name: String, change: Change) {
        let outcome = match change {
            Change::Replace(bytes) => self.storage.write(&name, &bytes),
            Change::Append(bytes) => self.storage.append(&name, &bytes),
            Change::Edit(edit) => edit(self.storage.as_ref()),
        };
        let mut state = self.state.lock();
        let was_failing = state.record(&name, outcome.is_ok());
        // The log is written through a writer too, so nothing is logged under the lock.
        match (outcome, was_failing) {
            (Ok(()), true) => {
                drop(state);
                tracing::info!("{name} can be written again");
            }
            (Err(error), false) => {
                state.faults.push(WriteFault { name, error });
                drop(state);
                (self.on_fault)();
            }
            _ => drop(state),
        }
        self.tried.notify_all();
    }
}
