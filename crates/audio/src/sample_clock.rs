//! Ties a stream's frames to the one clock that input, output and clicks share.

use std::{
    sync::atomic::{AtomicI64, Ordering::Relaxed},
    time::Duration,
};

use tonescope_runtime::clock::Instant;

/// The audio callback stamps it, and another thread reads it, with no lock.
pub(crate) struct SampleClock {
    epoch: Instant,
    rate_hz: f64,
    /// The time of frame 0, going by the newest stamp, in nanoseconds after `epoch`.
    origin_ns: AtomicI64,
}

impl SampleClock {
    /// Until the first stamp, frame 0 is at `epoch`.
    pub fn new(rate_hz: u32, epoch: Instant) -> Self {
        Self {
            epoch,
            rate_hz: rate_hz.max(1).into(),
            origin_ns: 0.into(),
        }
    }

    pub fn duration_s(&self, frames: u64) -> f64 {
        frames as f64 / self.rate_hz
    }

    /// Notes that `frame` is heard, or was captured, at `time`.
    pub fn stamp(&self, frame: u64, time: Instant) {
        let origin_s = seconds_between(self.epoch, time) - self.duration_s(frame);
        self.origin_ns
            .store((origin_s * 1e9).round() as i64, Relaxed);
    }

    pub fn time_of(&self, frame: u64) -> Instant {
        shifted(self.epoch, self.origin_s() + self.duration_s(frame))
    }

    /// How far into the stream `time` is.
    pub fn stream_s(&self, time: Instant) -> f64 {
        seconds_between(self.epoch, time) - self.origin_s()
    }

    fn origin_s(&self) -> f64 {
        self.origin_ns.load(Relaxed) as f64 / 1e9
    }
}

/// Negative if `to` is the earlier.
pub fn seconds_between(from: Instant, to: Instant) -> f64 {
    to.saturating_duration_since(from).as_secs_f64()
        - from.saturating_duration_since(to).as_secs_f64()
}

/// `time`, moved either way, but not to before the clock began.
pub fn shifted(time: Instant, by_s: f64) -> Instant {
    let by = Duration::try_from_secs_f64(by_s.abs()).unwrap_or_default();
    let moved = if by_s < 0.0 {
        time.checked_sub(by)
    } else {
        time.checked_add(by)
    };
    moved.unwrap_or(time)
}
