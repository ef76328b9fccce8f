//! The output callback's side.

use std::sync::Arc;

use tonescope_runtime::clock::Instant;

use super::health::StreamHealth;

/// Short enough that a key answers at once, long enough to survive a busy machine.
pub(super) const BLOCK_S: f64 = 0.02;

/// Makes interleaved frames, the first of which is heard at the given time.
pub(crate) type Fill = Box<dyn FnMut(&mut [f32], Instant) + Send>;

/// Where a back end gets what it plays. It never allocates, locks or waits.
pub struct OutputCallback {
    fill: Fill,
    pub(super) channels: usize,
    pub(super) health: Arc<StreamHealth>,
}

impl OutputCallback {
    pub(crate) fn new(fill: Fill, channels: usize, health: Arc<StreamHealth>) -> Self {
        Self {
            fill,
            channels,
            health,
        }
    }

    /// Fills `output` with whole interleaved frames, the first of which will be heard at `heard_at`.
    pub fn fill(&mut self, output: &mut [f32], heard_at: Instant) {
        (self.fill)(output, heard_at);
        self.health.note_frames(output.len() / self.channels);
    }
}
