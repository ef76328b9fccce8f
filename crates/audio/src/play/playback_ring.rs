//! The ring buffer that carries one unbroken run of music to the output callback. A seek or a pause
//! takes a new one, so the callback never has to flush anything.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering::Relaxed},
};

use rtrb::{Consumer, Producer, RingBuffer};
use tonescope_runtime::clock::Instant;

use crate::sample_clock::SampleClock;

/// Enough to ride out a slow disk.
const RING_S: f64 = 0.75;

struct Progress {
    clock: SampleClock,
    /// Frames that the callback has taken.
    taken: AtomicU64,
}

/// The callback's end.
pub(super) struct PlaybackRing {
    frames: Consumer<[f32; 2]>,
    progress: Arc<Progress>,
    taken: u64,
    pub gain: f32,
}

/// The player's end.
pub(super) struct PlaybackRingWriter {
    pub frames: Producer<[f32; 2]>,
    progress: Arc<Progress>,
}

pub(super) fn playback_ring(rate_hz: u32, now: Instant) -> (PlaybackRing, PlaybackRingWriter) {
    let (producer, consumer) = RingBuffer::new((RING_S * f64::from(rate_hz)) as usize);
    let progress = Arc::new(Progress {
        clock: SampleClock::new(rate_hz, now),
        taken: 0.into(),
    });
    let ring = PlaybackRing {
        frames: consumer,
        progress: progress.clone(),
        taken: 0,
        gain: 0.0,
    };
    (
        ring,
        PlaybackRingWriter {
            frames: producer,
            progress,
        },
    )
}

impl PlaybackRing {
    /// Notes that the next frame taken will be heard at `heard_at`.
    pub fn stamp(&self, heard_at: Instant) {
        if !self.frames.is_empty() {
            self.progress.clock.stamp(self.taken, heard_at);
        }
    }

    pub fn next_frame(&mut self) -> [f32; 2] {
        let Ok(frame) = self.frames.pop() else {
            return [0.0; 2];
        };
        self.taken += 1;
        self.progress.taken.store(self.taken, Relaxed);
        frame
    }

    /// Whether the player has let go of it.
    pub fn is_dropped(&self) -> bool {
        self.frames.is_abandoned()
    }
}

impl PlaybackRingWriter {
    /// How much the device has been given.
    pub fn taken_s(&self) -> f64 {
        let Progress { clock, taken } = &*self.progress;
        clock.duration_s(taken.load(Relaxed))
    }

    /// How much has left the speaker by `now`, output latency included.
    pub fn heard_s(&self, now: Instant) -> f64 {
        let Progress { clock, taken } = &*self.progress;
        clock
            .stream_s(now)
            .clamp(0.0, clock.duration_s(taken.load(Relaxed)))
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn the_heard_position_waits_for_the_output_latency() {
        let start = Instant::now();
        let (mut ring, mut handle) = playback_ring(1000, start);
        (0..500).for_each(|_| handle.frames.push([0.1; 2]).unwrap());
        ring.stamp(start + Duration::from_millis(200));
        (0..300).for_each(|_| assert_eq!(ring.next_frame(), [0.1; 2]));
        let heard_ms = [100, 250, 900]
            .map(|ms| (1000.0 * handle.heard_s(start + Duration::from_millis(ms))).round());
        assert_eq!(heard_ms, [0.0, 50.0, 300.0]);
    }
}
