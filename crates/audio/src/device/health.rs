//! What a stream's callbacks tell its watchdog, with no lock.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

#[derive(Default)]
pub(crate) struct StreamHealth {
    frames: AtomicU64,
    failed: AtomicBool,
}

impl StreamHealth {
    pub fn note_frames(&self, count: usize) {
        self.frames.fetch_add(count as u64, Relaxed);
    }

    pub fn note_failure(&self) {
        self.failed.store(true, Relaxed);
    }

    pub fn frames(&self) -> u64 {
        self.frames.load(Relaxed)
    }

    pub fn has_failed(&self) -> bool {
        self.failed.load(Relaxed)
    }
}
