//! The engine on the wall's clock, where neither sound nor any sink waits for a frame to be drawn.

use std::{
    sync::{
        Arc,
        mpsc::{self, Receiver, Sender, TryRecvError},
    },
    thread::Thread,
    time::Duration,
};

use parking_lot::Mutex;
use tonescope_runtime::{clock, thread};

use crate::{Command, Engine, Event, Status, engine::keep_highest};

const EXIT_PATIENCE: Duration = Duration::from_millis(500);

#[derive(Default)]
struct Report {
    has_finished_sinks: bool,
    status: Status,
    position_s: f64,
    events: Vec<Event>,
    channel_peaks: Vec<f32>,
}

/// A handle to an engine that steps itself. The engine stops, and closes its devices, when the last
/// clone is dropped. The methods are those of [`Engine`], as of its latest step.
#[derive(Clone)]
pub struct EngineThread {
    commands: Sender<Command>,
    report: Arc<Mutex<Report>>,
    thread: Thread,
}

impl EngineThread {
    /// Starts stepping `engine`. `on_change` is called, on its thread, after a command, an event or
    /// a change of status.
    pub fn start(engine: Engine, on_change: impl Fn() + Send + 'static) -> Self {
        let (commands, inbox) = mpsc::channel();
        let report = Arc::<Mutex<Report>>::default();
        let shared = report.clone();
        engine.run_jobs_on_pool();
        let worker = thread::spawn("analysis", move || run(engine, &inbox, &shared, &on_change));
        Self {
            commands,
            report,
            thread: worker.thread().clone(),
        }
    }

    /// Has the command carried out at once, without waiting for it.
    pub fn send(&self, command: Command) {
        _ = self.commands.send(command);
        self.thread.unpark();
    }

    /// For the end of the program, when lights would otherwise stay as they were.
    #[doc(hidden)]
    pub fn finish_sinks(&self) {
        self.send(Command::FinishSinks);
        thread::wait_until(EXIT_PATIENCE, || self.report.lock().has_finished_sinks);
    }

    /// See [`Engine::status`].
    pub fn status(&self) -> Status {
        self.report.lock().status.clone()
    }

    /// See [`Engine::position_s`].
    pub fn position_s(&self) -> f64 {
        self.report.lock().position_s
    }

    /// See [`Engine::take_events`].
    pub fn take_events(&self) -> Vec<Event> {
        std::mem::take(&mut self.report.lock().events)
    }

    /// See [`Engine::take_channel_peaks`].
    pub fn take_channel_peaks(&self) -> Vec<f32> {
        std::mem::take(&mut self.report.lock().channel_peaks)
    }
}

fn run(
    mut engine: Engine,
    inbox: &Receiver<Command>,
    report: &Mutex<Report>,
    on_change: &dyn Fn(),
) {
    loop {
        let mut changed = false;
        loop {
            match inbox.try_recv() {
                Ok(Command::FinishSinks) => {
                    engine.apply(Command::FinishSinks, clock::now());
                    report.lock().has_finished_sinks = true;
                }
                Ok(command) => engine.apply(command, clock::now()),
                Err(TryRecvError::Empty) => break,
                Err(TryRecvError::Disconnected) => return,
            }
            changed = true;
        }
        let pause = engine.step(clock::now());
        let status = engine.status();
        let events = engine.take_events();
        let mut report = report.lock();
        changed |= status != report.status || !events.is_empty();
        report.status = status;
        report.position_s = engine.position_s();
        report.events.extend(events);
        keep_highest(&mut report.channel_peaks, &engine.take_channel_peaks());
        drop(report);
        if changed {
            on_change();
        }
        std::thread::park_timeout(pause);
    }
}
