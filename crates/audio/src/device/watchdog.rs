//! The watchdog that keeps a stream open: when it has failed, and when to try again.

use std::{sync::Arc, time::Duration};

use tonescope_runtime::clock::Instant;

use super::{Backend, DeviceInfo, Direction, Stream, backend::resolve, health::StreamHealth};
use crate::{Error, limits::RATE_LIMITS_HZ};

const WATCH_EVERY: Duration = Duration::from_millis(100);
/// Asking which device is the default costs a round trip, so it is done less often.
const RELOCATE_EVERY: Duration = Duration::from_millis(700);
/// Some devices stop without an error. A new stream gets longer, since hardware wakes slowly.
const STALL: Duration = Duration::from_millis(800);
const FIRST_SOUND: Duration = Duration::from_millis(3000);
const SHORTEST_RETRY: Duration = Duration::from_millis(50);
const LONGEST_RETRY: Duration = Duration::from_millis(500);

/// A new stream's device and the end of it that the program holds, or why there is none.
pub(super) type Change<End> = Result<(DeviceInfo, End), Error>;
pub(super) type Open<End> = Box<
    dyn Fn(&dyn Backend, &DeviceInfo, &Arc<StreamHealth>) -> Result<(Stream, End), Error> + Send,
>;

struct Watched {
    _stream: Stream,
    device: DeviceInfo,
    health: Arc<StreamHealth>,
    frames: u64,
    stalls_at: Instant,
    located_at: Instant,
}

pub(super) struct StreamWatchdog<End> {
    backend: Arc<dyn Backend>,
    direction: Direction,
    id: Option<String>,
    open: Open<End>,
    watched: Option<Watched>,
    retry: Duration,
}

impl<End> StreamWatchdog<End> {
    pub fn new(
        backend: Arc<dyn Backend>,
        direction: Direction,
        id: Option<String>,
        open: Open<End>,
    ) -> Self {
        Self {
            backend,
            direction,
            id,
            open,
            watched: None,
            retry: SHORTEST_RETRY,
        }
    }

    /// How long to leave it before the next step.
    pub fn pause(&self) -> Duration {
        if self.watched.is_some() {
            WATCH_EVERY
        } else {
            self.retry
        }
    }

    pub fn step(&mut self, now: Instant) -> Option<Change<End>> {
        let checked = self.check(now);
        if checked == Ok(true) {
            return None;
        }
        self.retry = match self.watched.take() {
            Some(_) => SHORTEST_RETRY,
            None => (2 * self.retry).min(LONGEST_RETRY),
        };
        Some(checked.and_then(|_| self.connect(now)))
    }

    fn connect(&mut self, now: Instant) -> Change<End> {
        let device = resolve(&*self.backend, self.direction, self.id.as_deref())?;
        // Buffers are sized by what the device claims.
        if !RATE_LIMITS_HZ.contains(&device.rate_hz) {
            return Err(Error::BadRate(device.rate_hz));
        }
        if device.channels == 0 {
            return Err(Error::Device("it has no channels".into()));
        }
        let health = Arc::default();
        let (stream, end) = (self.open)(self.backend.as_ref(), &device, &health)?;
        self.watched = Some(Watched {
            _stream: stream,
            device: device.clone(),
            health,
            frames: 0,
            stalls_at: now + FIRST_SOUND,
            located_at: now,
        });
        Ok((device, end))
    }

    /// True while a stream runs on the right device, and false if one should be opened.
    fn check(&mut self, now: Instant) -> Result<bool, Error> {
        let Some(watched) = &mut self.watched else {
            return Ok(false);
        };
        let device = &watched.device;
        if watched.health.has_failed() {
            return Err(Error::Device("it was disconnected".into()));
        }
        let new_frames = watched.health.frames() - watched.frames;
        watched.frames += new_frames;
        if new_frames > 0 {
            // A device that delivers a long stretch at once is quiet for as long afterwards.
            let delivered =
                Duration::from_secs_f64(new_frames as f64 / f64::from(device.rate_hz.max(1)));
            watched.stalls_at = now + STALL + delivered.min(FIRST_SOUND);
        } else if now > watched.stalls_at && !device.skips_silence {
            return Err(Error::Device("it has stopped responding".into()));
        }
        if now < watched.located_at + RELOCATE_EVERY || !self.backend.can_locate_in_use(device) {
            return Ok(true);
        }
        watched.located_at = now;
        let found = resolve(&*self.backend, self.direction, self.id.as_deref())?;
        Ok(found.id == device.id
            && found.rate_hz == device.rate_hz
            && found.channels == device.channels)
    }
}
