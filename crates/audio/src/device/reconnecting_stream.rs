//! A stream that is kept open. A real one is watched from a thread of its own, so that a hung sound
//! server never holds up analysis.

use std::sync::{
    Arc,
    mpsc::{self, Receiver, RecvTimeoutError, Sender},
};

use tonescope_runtime::{
    clock::{self, Instant},
    thread,
};

use super::{
    Backend, DeviceInfo, Direction,
    watchdog::{Change, Open, StreamWatchdog},
};
use crate::Error;

/// How a stream is doing.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum StreamState {
    /// The first attempt has not ended yet.
    #[default]
    Opening,
    /// Running on this device.
    Live(DeviceInfo),
    /// Not working, for this reason; it keeps trying.
    Waiting(Error),
}

enum Supervision<End> {
    Here {
        watchdog: StreamWatchdog<End>,
        due: Option<Instant>,
    },
    /// Dropping the sender ends the thread and closes the stream.
    OnThread {
        changes: Receiver<Change<End>>,
        _alive: Sender<()>,
    },
}

pub(crate) struct ReconnectingStream<End> {
    supervision: Supervision<End>,
    direction: Direction,
    pub state: StreamState,
    pub end: Option<End>,
}

impl<End: Send + 'static> ReconnectingStream<End> {
    /// The calling thread is unparked at each change.
    pub fn start(
        backend: Arc<dyn Backend>,
        direction: Direction,
        id: Option<String>,
        open: Open<End>,
    ) -> Self {
        let may_block = backend.may_block();
        let watchdog = StreamWatchdog::new(backend, direction, id, open);
        let supervision = if may_block {
            watch_on_thread(watchdog)
        } else {
            Supervision::Here {
                watchdog,
                due: None,
            }
        };
        Self {
            supervision,
            direction,
            state: StreamState::Opening,
            end: None,
        }
    }

    /// Takes in what has happened. True if the stream is a new one, or gone.
    pub fn refresh(&mut self, now: Instant) -> bool {
        let change = match &mut self.supervision {
            Supervision::OnThread { changes, .. } => changes.try_iter().last(),
            Supervision::Here { due: Some(due), .. } if now < *due => None,
            Supervision::Here { watchdog, due } => {
                let change = watchdog.step(now);
                *due = Some(now + watchdog.pause());
                change
            }
        };
        let Some(change) = change else { return false };
        let had_stream = self.end.take().is_some();
        let state = match change {
            Ok((device, end)) => {
                self.end = Some(end);
                StreamState::Live(device)
            }
            Err(error) => StreamState::Waiting(error),
        };
        self.log(&state);
        self.state = state;
        had_stream || self.end.is_some()
    }

    fn log(&self, next: &StreamState) {
        let direction = self.direction.word();
        match next {
            StreamState::Live(device) => tracing::info!(
                device = device.name,
                channels = device.channels,
                rate_hz = device.rate_hz,
                "{direction} opened"
            ),
            // It is tried again twice a second, mostly with the same result.
            StreamState::Waiting(cause) if *next != self.state => {
                tracing::warn!("{direction} unavailable: {cause}")
            }
            _ => {}
        }
    }
}

fn watch_on_thread<End: Send + 'static>(mut watchdog: StreamWatchdog<End>) -> Supervision<End> {
    let (report, changes) = mpsc::channel();
    let (alive, dropped) = mpsc::channel();
    let owner = std::thread::current();
    thread::spawn("audio watchdog", move || {
        loop {
            if let Some(change) = watchdog.step(clock::now()) {
                _ = report.send(change);
                owner.unpark();
            }
            if dropped.recv_timeout(watchdog.pause()) != Err(RecvTimeoutError::Timeout) {
                return;
            }
        }
    });
    Supervision::OnThread {
        changes,
        _alive: alive,
    }
}
