//! Keeps a stream open on a device: it watches for faults and reconnects, on a thread of its own
//! so that a hung sound server never holds up analysis.

use std::{
    any::Any,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread::{self, Thread},
    time::{Duration, Instant},
};

use cpal::{BufferSize, ErrorKind, StreamConfig, SupportedBufferSize, SupportedStreamConfig};

use super::{
    DeviceInfo, Direction,
    host::{Found, locate},
};
use crate::Error;

const WATCH_EVERY: Duration = Duration::from_millis(100);
/// Asking which device is the default costs a round trip, so it is done less often.
const RELOCATE_EVERY: Duration = Duration::from_millis(700);
/// Some devices stop without an error. A new stream gets longer, since hardware wakes slowly.
const STALL: Duration = Duration::from_millis(800);
const FIRST_SOUND: Duration = Duration::from_millis(3000);
const RETRY_LIMITS: (Duration, Duration) = (Duration::from_millis(50), Duration::from_millis(500));

static GENERATION: AtomicU64 = AtomicU64::new(0);

/// Reopens every stream, for faults that only the platform can see, such as a route change.
pub fn rebuild_streams() {
    GENERATION.fetch_add(1, Relaxed);
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum LinkState {
    #[default]
    Opening,
    Live(DeviceInfo),
    /// Not working, for this reason; it keeps trying.
    Waiting(Error),
}

/// What a stream's callbacks tell the watcher.
#[derive(Default)]
pub(crate) struct Health {
    callbacks: AtomicU64,
    failed: AtomicBool,
}

impl Health {
    pub fn note_callback(&self) {
        self.callbacks.fetch_add(1, Relaxed);
    }

    pub fn note_failure(&self) {
        self.failed.store(true, Relaxed);
    }

    pub fn error_callback(self: &Arc<Self>) -> impl FnMut(cpal::Error) + Send + 'static {
        let health = self.clone();
        move |error| {
            if !matches!(error.kind(), ErrorKind::Xrun | ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged)
            {
                health.note_failure();
            }
        }
    }
}

/// A running stream, and the end of it that the rest of the program holds.
pub(crate) struct Opened<End> {
    pub stream: Box<dyn Any>,
    pub end: End,
}

/// The device's own format, with blocks near `block_s` long where it lets us choose.
pub(crate) fn stream_config(supported: &SupportedStreamConfig, block_s: f64) -> StreamConfig {
    let wanted = ((f64::from(supported.sample_rate()) * block_s) as u32).next_power_of_two();
    let buffer_size = match *supported.buffer_size() {
        SupportedBufferSize::Range { min, max } if min <= max => BufferSize::Fixed(wanted.clamp(min, max)),
        _ => BufferSize::Default,
    };
    StreamConfig { buffer_size, ..supported.config() }
}

pub(crate) struct Link<End> {
    changes: Receiver<Result<(DeviceInfo, End), Error>>,
    /// Dropping this ends the thread and closes the stream.
    _alive: Sender<()>,
    pub state: LinkState,
    pub end: Option<End>,
}

impl<End: Send + 'static> Link<End> {
    /// The calling thread is unparked at each change.
    pub fn start(
        direction: Direction,
        id: Option<String>,
        open: impl Fn(&Found, &Arc<Health>) -> Result<Opened<End>, Error> + Send + 'static,
    ) -> Self {
        let ((report, changes), (alive, dropped)) = (mpsc::channel(), mpsc::channel());
        let watcher = Watcher { direction, id, report, dropped, owner: thread::current() };
        thread::spawn(move || watcher.run(open));
        Self { changes, _alive: alive, state: LinkState::Opening, end: None }
    }

    /// Takes in what has happened. True if the stream is a new one, or gone.
    pub fn refresh(&mut self) -> bool {
        let Some(change) = self.changes.try_iter().last() else { return false };
        let had_stream = self.end.is_some();
        (self.state, self.end) = match change {
            Ok((info, end)) => (LinkState::Live(info), Some(end)),
            Err(error) => (LinkState::Waiting(error), None),
        };
        had_stream || self.end.is_some()
    }
}

struct Watcher<End> {
    direction: Direction,
    id: Option<String>,
    report: Sender<Result<(DeviceInfo, End), Error>>,
    dropped: Receiver<()>,
    owner: Thread,
}

impl<End> Watcher<End> {
    fn run(self, open: impl Fn(&Found, &Arc<Health>) -> Result<Opened<End>, Error>) {
        let mut retry = RETRY_LIMITS.0;
        loop {
            let (health, generation) = (Arc::default(), GENERATION.load(Relaxed));
            let opened = locate(self.direction, self.id.as_deref())
                .and_then(|found| Ok((open(&found, &health)?, found.info)));
            match opened {
                Ok((Opened { stream, end }, info)) => {
                    self.tell(Ok((info.clone(), end)));
                    if let Err(fault) = self.watch(&info, &health, generation) {
                        self.tell(Err(fault));
                    }
                    drop(stream);
                    retry = RETRY_LIMITS.0;
                }
                Err(fault) => {
                    self.tell(Err(fault));
                    retry = (2 * retry).min(RETRY_LIMITS.1);
                }
            }
            if !self.sleep(retry) {
                return;
            }
        }
    }

    fn tell(&self, change: Result<(DeviceInfo, End), Error>) {
        // If the link is gone, the next sleep ends the thread.
        drop(self.report.send(change));
        self.owner.unpark();
    }

    /// False once the link has been dropped.
    fn sleep(&self, duration: Duration) -> bool {
        self.dropped.recv_timeout(duration) == Err(RecvTimeoutError::Timeout)
    }

    /// Returns when the stream should close: with the fault, if there was one.
    fn watch(&self, info: &DeviceInfo, health: &Health, generation: u64) -> Result<(), Error> {
        let (mut callbacks, mut progressed, mut located) = (0, Instant::now(), Instant::now());
        while self.sleep(WATCH_EVERY) && GENERATION.load(Relaxed) == generation {
            if health.failed.load(Relaxed) {
                return Err(Error::Device("it was disconnected".into()));
            }
            let latest = health.callbacks.load(Relaxed);
            if std::mem::replace(&mut callbacks, latest) != latest {
                progressed = Instant::now();
            } else if progressed.elapsed() > if callbacks == 0 { FIRST_SOUND } else { STALL } {
                return Err(Error::Device("it has stopped responding".into()));
            }
            // ALSA cannot describe a device that is in use, and reports its own faults.
            if located.elapsed() > RELOCATE_EVERY && !info.id.starts_with("alsa:") {
                let now = locate(self.direction, self.id.as_deref())?.info;
                if (&now.id, now.rate_hz, now.channels) != (&info.id, info.rate_hz, info.channels) {
                    break;
                }
                located = Instant::now();
            }
        }
        Ok(())
    }
}
