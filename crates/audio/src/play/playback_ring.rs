//! One unbroken run of music on its way to the output callback. A seek or a pause takes a new deck,
//! so the callback never has to flush anything.

use std::{
    sync::{
        Arc,
        atomic::{AtomicI64, AtomicU64, Ordering::Relaxed},
    },
    time::Instant,
};

use rtrb::{Consumer, Producer, RingBuffer};

/// Enough to ride out a slow disk.
const RING_S: f64 = 0.75;

struct Clock {
    made: Instant,
    rate_hz: f64,
    /// Frames that the callback has taken.
    taken: AtomicU64,
    /// When frame 0 was heard, going by the newest callback, in microseconds after `made`.
    origin_us: AtomicI64,
}

/// The callback's end.
pub(super) struct PlaybackRing {
    ring: Consumer<[f32; 2]>,
    clock: Arc<Clock>,
    taken: u64,
    pub gain: f32,
}

/// The player's end.
pub(super) struct PlaybackRingWriter {
    pub ring: Producer<[f32; 2]>,
    clock: Arc<Clock>,
}

pub(super) fn playback_ring(rate_hz: u32, now: Instant) -> (PlaybackRing, PlaybackRingWriter) {
    let rate_hz = f64::from(rate_hz);
    let (producer, consumer) = RingBuffer::new((RING_S * rate_hz) as usize);
    let clock = Arc::new(Clock {
        made: now,
        rate_hz,
        taken: 0.into(),
        origin_us: 0.into(),
    });
    (
        PlaybackRing {
            ring: consumer,
            clock: clock.clone(),
            taken: 0,
            gain: 0.0,
        },
        PlaybackRingWriter {
            ring: producer,
            clock,
        },
    )
}

impl PlaybackRing {
    /// Notes that the next frame taken will be heard at `heard_at`.
    pub fn stamp(&self, heard_at: Instant) {
        if !self.ring.is_empty() {
            let origin_s =
                (heard_at - self.clock.made).as_secs_f64() - self.taken as f64 / self.clock.rate_hz;
            self.clock.origin_us.store((origin_s * 1e6) as i64, Relaxed);
        }
    }

    pub fn next_frame(&mut self) -> [f32; 2] {
        let Ok(frame) = self.ring.pop() else {
            return [0.0; 2];
        };
        self.taken += 1;
        self.clock.taken.store(self.taken, Relaxed);
        frame
    }

    /// Whether the player has let go of it.
    pub fn is_dropped(&self) -> bool {
        self.ring.is_abandoned()
    }
}

impl PlaybackRingWriter {
    /// How much has left the speaker by `now`, output latency included.
    pub fn heard_s(&self, now: Instant) -> f64 {
        let taken_s = self.clock.taken.load(Relaxed) as f64 / self.clock.rate_hz;
        ((now - self.clock.made).as_secs_f64() - self.clock.origin_us.load(Relaxed) as f64 / 1e6)
            .clamp(0.0, taken_s)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn the_heard_position_waits_for_the_output_latency() {
        let start = Instant::now();
        let (mut deck, mut handle) = playback_ring(1000, start);
        (0..500).for_each(|_| handle.ring.push([0.1; 2]).unwrap());
        deck.stamp(start + Duration::from_millis(200));
        (0..300).for_each(|_| assert_eq!(deck.next_frame(), [0.1; 2]));
        let heard_ms = [100, 250, 900]
            .map(|ms| (1000.0 * handle.heard_s(start + Duration::from_millis(ms))).round());
        assert_eq!(heard_ms, [0.0, 50.0, 300.0]);
    }
}
