//! Outputs of the engine. Each has a thread and a queue of its own, so none can hold up another.

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, Mutex, PoisonError},
    thread::JoinHandle,
};

use tonescope_dsp::Frame;

use crate::{SinkFault, Subscription, frame_queue::FrameQueue};

/// Somewhere that readings go: a network, a file, a light.
///
/// A sink runs on a thread of its own. It may block: frames wait for it, up to ten seconds' worth.
/// It may fail: the error shows in the engine's status until a later delivery works.
///
/// ```
/// use tonescope_dsp::Frame;
/// use tonescope_engine::{Engine, Sink};
///
/// struct Counter;
///
/// impl Sink for Counter {
///     fn receive(&mut self, frames: &[Frame]) -> std::io::Result<()> {
///         for frame in frames.iter().filter(|frame| frame.beat.on_beat) {
///             println!("beat {}", frame.beat.count);
///         }
///         Ok(())
///     }
/// }
///
/// let mut engine = Engine::new(tonescope_audio::device::system());
/// engine.add_sink("Counter", Box::new(Counter));
/// ```
pub trait Sink: Send {
    /// Takes the frames since the last call, oldest first.
    fn receive(&mut self, frames: &[Frame]) -> io::Result<()>;
}

type SharedFault = Arc<Mutex<Option<io::Error>>>;

/// A sink at work. Dropping this lets it finish what it has, without waiting for it.
struct Worker {
    name: String,
    queue: Arc<FrameQueue>,
    fault: SharedFault,
    thread: Option<JoinHandle<()>>,
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.queue.close();
    }
}

fn work(mut sink: Box<dyn Sink>, queue: &FrameQueue, fault: &SharedFault) {
    let report = |error| *fault.lock().unwrap_or_else(PoisonError::into_inner) = error;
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
    subscriptions: Vec<Arc<FrameQueue>>,
}

impl Sinks {
    pub fn add(&mut self, name: &str, sink: Box<dyn Sink>) {
        let queue = Arc::<FrameQueue>::default();
        let fault = SharedFault::default();
        let mut worker = Worker {
            name: name.into(),
            queue: queue.clone(),
            fault: fault.clone(),
            thread: None,
        };
        worker.thread = Some(std::thread::spawn(move || work(sink, &queue, &fault)));
        self.remove(name);
        self.workers.push(worker);
    }

    pub fn remove(&mut self, name: &str) {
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
            let fault = worker.fault.lock().unwrap_or_else(PoisonError::into_inner);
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
