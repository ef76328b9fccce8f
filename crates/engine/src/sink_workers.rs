//! Runs the sinks. Each has a thread and a queue of its own, so none can hold up another.

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
    thread::JoinHandle,
};

use parking_lot::Mutex;
use tonescope_dsp::{Config, Frame};
use tonescope_runtime::thread;

use crate::{
    SinkFault, Subscription,
    frame_queue::FrameQueue,
    sink::{PlannedSink, Sink},
};

type SharedFault = Arc<Mutex<Option<io::Error>>>;

/// A sink at work. Dropping this lets it finish what it has, without waiting for it.
struct Worker {
    name: String,
    needs: Config,
    queue: Arc<FrameQueue>,
    fault: SharedFault,
    thread: Option<JoinHandle<()>>,
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.queue.close();
    }
}

fn work(name: &str, mut sink: Box<dyn Sink>, queue: &FrameQueue, fault: &SharedFault) {
    let report = |error: Option<io::Error>| {
        let was_failing = fault.lock().is_some();
        match &error {
            Some(error) if !was_failing => tracing::warn!(sink = name, "output failed: {error}"),
            None if was_failing => tracing::info!(sink = name, "output works again"),
            _ => {}
        }
        *fault.lock() = error;
    };
    while let Some(frames) = queue.wait_for_frames() {
        match catch_unwind(AssertUnwindSafe(|| sink.receive(&frames))) {
            Ok(outcome) => report(outcome.err()),
            Err(_) => {
                report(Some(io::Error::other("it panicked, and has stopped")));
                return queue.close();
            }
        }
    }
}

#[derive(Default)]
pub struct Sinks {
    workers: Vec<Worker>,
    planned: Vec<PlannedSink>,
    subscriptions: Vec<Arc<FrameQueue>>,
}

impl Sinks {
    pub fn add(&mut self, name: &str, sink: Box<dyn Sink>) {
        let queue = Arc::<FrameQueue>::default();
        let fault = SharedFault::default();
        let mut worker = Worker {
            name: name.into(),
            needs: sink.needs(),
            queue: queue.clone(),
            fault: fault.clone(),
            thread: None,
        };
        let own_name = name.to_owned();
        let run = move || work(&own_name, sink, &queue, &fault);
        worker.thread = Some(thread::spawn(&format!("sink {name}"), run));
        tracing::info!(sink = name, "output started");
        self.remove(name);
        self.workers.push(worker);
    }

    /// Stops the planned sinks that are no longer listed, and starts the new ones.
    pub fn follow(&mut self, planned: Vec<PlannedSink>) {
        let before = std::mem::take(&mut self.planned);
        for gone in before.iter().filter(|sink| !planned.contains(sink)) {
            self.remove(gone.name);
        }
        for new in planned.iter().filter(|sink| !before.contains(sink)) {
            self.add(new.name, (new.open)(&new.destination));
        }
        self.planned = planned;
    }

    /// `config`, and whatever else the sinks need.
    pub fn with_needs(&self, config: Config) -> Config {
        self.workers
            .iter()
            .fold(config, |config, worker| config.or(&worker.needs))
    }

    fn remove(&mut self, name: &str) {
        self.workers.retain(|worker| worker.name != name);
    }

    pub fn subscribe(&mut self) -> Subscription {
        let queue = Arc::<FrameQueue>::default();
        self.subscriptions.push(queue.clone());
        Subscription(queue)
    }

    /// Hands out `frames`, and leaves it empty.
    pub fn deliver(&mut self, frames: &mut Vec<Frame>) {
        self.subscriptions
            .retain(|queue| Arc::strong_count(queue) > 1);
        let mut queues = self
            .workers
            .iter()
            .map(|worker| &worker.queue)
            .chain(&self.subscriptions);
        // The last reader gets the frames themselves, so that a lone one costs no copy.
        if let Some(last) = queues.next_back().filter(|_| !frames.is_empty()) {
            queues.for_each(|queue| queue.push(frames.clone()));
            last.push(frames.drain(..));
        }
        frames.clear();
    }

    pub fn faults(&self) -> Vec<SinkFault> {
        let fault_of = |worker: &Worker| {
            let fault = worker.fault.lock();
            let error = fault.as_ref()?;
            Some(SinkFault {
                name: worker.name.clone(),
                kind: error.kind(),
                cause: error.to_string(),
            })
        };
        self.workers.iter().filter_map(fault_of).collect()
    }

    pub fn wait_for_room(&self) {
        self.workers
            .iter()
            .for_each(|worker| worker.queue.wait_for_room());
    }

    pub fn finish(&mut self) {
        for worker in &mut self.workers {
            worker.queue.close();
            drop(worker.thread.take().map(JoinHandle::join));
        }
    }
}
