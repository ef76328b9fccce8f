//! The clock. Code that a test should control takes the time as an argument instead.

use std::time::Duration;

/// Outside a browser these are the standard library's own types.
pub use web_time::{Instant, SystemTime, UNIX_EPOCH};

/// The monotonic time. It neither allocates nor locks, so an audio callback may ask.
pub fn now() -> Instant {
    Instant::now()
}

/// The time that has passed since `earlier`.
pub fn since(earlier: Instant) -> Duration {
    now().saturating_duration_since(earlier)
}

/// The calendar's time, which can jump.
pub fn wall_time() -> SystemTime {
    SystemTime::now()
}
