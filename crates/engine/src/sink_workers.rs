//! Runs the sinks. Each has a thread and a queue of its own, so none can hold up another.

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
    thread::JoinHandle,
    time::Duration,
};

use parking_lot::Mutex;
use tonescope_dsp::{Config, Frame};
use tonescope_runtime::{clock, thread};

use crate::{
    SinkFault, Subscription,
    frame_queue::FrameQueue,
    show_state::Show,
    sink::{PlannedSink, Sink},
};

/// How long the planned sinks get to send their last packets, when the engine ends.
const FAREWELL: Duration = Duration::from_millis(200);

type SharedFault = Arc<Mutex<Option<io::Error>>>;

/// A sink at work. Dropping this lets it finish what it has, without waiting for it.
struct Worker {
    name: String,
    /// None for one that was added by name.
    planned: Option<PlannedSink>,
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

/// Gives the sink its frames, and then its tick if that is due.
fn serve(sink: &mut dyn Sink, frames: &[Frame], show: &Mutex<Show>) -> Option<io::Result<()>> {
    let received = (!frames.is_empty()).then(|| sink.receive(frames));
    let now = clock::now();
    let is_due = sink.next_tick().is_some_and(|tick| tick <= now);
    let ticked = is_due.then(|| {
        // A copy, so that a sink which blocks does not hold the lock.
        let show = show.lock().clone();
        sink.tick(&show, now)
    });
    received.into_iter().chain(ticked).reduce(Result::and)
}

fn work(
    name: &str,
    mut sink: Box<dyn Sink>,
    queue: &FrameQueue,
    fault: &SharedFault,
    show: &Mutex<Show>,
) {
    let report = |error: Option<io::Error>| {
        let was_failing = fault.lock().is_some();
        match &error {
            Some(error) if !was_failing => tracing::warn!(sink = name, "output failed: {error}"),
            None if was_failing => tracing::info!(sink = name, "output works again"),
            _ => {}
        }
        *fault.lock() = error;
    };
    let until = |tick: clock::Instant| tick.saturating_duration_since(clock::now());
    while let Some(frames) = queue.wait_for_frames(sink.next_tick().map(until)) {
        match catch_unwind(AssertUnwindSafe(|| serve(sink.as_mut(), &frames, show))) {
            Ok(Some(outcome)) => report(outcome.err()),
            Ok(None) => {}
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
    subscriptions: Vec<Arc<FrameQueue>>,
    pub show: Arc<Mutex<Show>>,
}

impl Sinks {
    pub fn add(&mut self, name: &str, sink: Box<dyn Sink>) {
        self.workers.retain(|worker| worker.name != name);
        self.start(name, sink, None);
    }

    fn start(&mut self, name: &str, sink: Box<dyn Sink>, planned: Option<PlannedSink>) {
        let queue = Arc::<FrameQueue>::default();
        let fault = SharedFault::default();
        let mut worker = Worker {
            name: name.into(),
            planned,
            needs: sink.needs(),
            queue: queue.clone(),
            fault: fault.clone(),
            thread: None,
        };
        let own_name = name.to_owned();
        let show = self.show.clone();
        let run = move || work(&own_name, sink, &queue, &fault, &show);
        worker.thread = Some(thread::spawn(&format!("sink {name}"), run));
        tracing::info!(sink = name, "output started");
        self.workers.push(worker);
    }

    /// Stops the planned sinks that are no longer listed, and starts the new ones.
    pub fn follow(&mut self, planned: Vec<PlannedSink>) {
        let is_listed = |sink: &PlannedSink| planned.contains(sink);
        self.workers
            .retain(|worker| worker.planned.as_ref().is_none_or(is_listed));
        for sink in planned {
            if self
                .workers
                .iter()
                .all(|worker| worker.planned.as_ref() != Some(&sink))
            {
                self.start(sink.name, (sink.open)(&sink.destination), Some(sink));
            }
        }
    }

    /// Stops them all, and waits a moment for their last packets.
    pub fn finish_planned(&mut self) {
        let planned = self
            .workers
            .extract_if(.., |worker| worker.planned.is_some());
        let threads = Vec::from_iter(planned.filter_map(|mut worker| worker.thread.take()));
        thread::wait_until(FAREWELL, || threads.iter().all(JoinHandle::is_finished));
    }

    /// `config`, and whatever else the sinks need.
    pub fn with_needs(&self, config: Config) -> Config {
        self.workers
            .iter()
            .fold(config, |config, worker| config.or(&worker.needs))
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
