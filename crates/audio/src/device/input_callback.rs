//! The input callback's side: it copies frames into a ring buffer and wakes the reader.

use std::{sync::Arc, thread::Thread};

use rtrb::{Consumer, Producer, RingBuffer};
use tonescope_runtime::clock::{self, Instant};

use super::{DeviceInfo, health::StreamHealth};
use crate::sample_clock::{SampleClock, shifted};

/// One hop. Shorter blocks would show nothing sooner, and each costs a round trip to the sound server.
pub(super) const BLOCK_S: f64 = 0.01;
const RING_S: usize = 2;

/// Where a back end puts what it records. It never allocates, locks or waits.
pub struct InputCallback {
    ring: Producer<f32>,
    channels: usize,
    clock: Arc<SampleClock>,
    accepted_frames: u64,
    pub(super) health: Arc<StreamHealth>,
    reader: Thread,
}

/// The reader's end of the ring buffer.
pub(super) struct InputRing {
    pub samples: Consumer<f32>,
    clock: Arc<SampleClock>,
    /// Samples that have been read or skipped.
    pub consumed: u64,
    channels: u64,
}

impl InputRing {
    /// When the next frame to be read was captured, or will be.
    pub fn read_until(&self) -> Instant {
        self.clock.time_of(self.consumed / self.channels)
    }
}

impl InputCallback {
    pub(super) fn new(
        device: &DeviceInfo,
        health: Arc<StreamHealth>,
        reader: Thread,
    ) -> (Self, InputRing) {
        let channels = usize::from(device.channels).max(1);
        let (ring, samples) = RingBuffer::new(RING_S * device.rate_hz as usize * channels);
        let clock = Arc::new(SampleClock::new(device.rate_hz, clock::now()));
        let end = InputRing {
            samples,
            clock: clock.clone(),
            consumed: 0,
            channels: channels as u64,
        };
        let callback = Self {
            ring,
            channels,
            clock,
            accepted_frames: 0,
            health,
            reader,
        };
        (callback, end)
    }

    /// Takes whole interleaved frames that have only just been captured, dropping those that do not fit.
    pub fn accept(&mut self, samples: impl ExactSizeIterator<Item = f32>) {
        let length_s = self
            .clock
            .duration_s((samples.len() / self.channels) as u64);
        self.accept_at(samples, shifted(clock::now(), -length_s));
    }

    /// The same, for a back end that knows when the first of them was captured.
    pub fn accept_at(&mut self, samples: impl ExactSizeIterator<Item = f32>, captured_at: Instant) {
        self.health.note_frames(samples.len() / self.channels);
        let frames = samples.len().min(self.ring.slots()) / self.channels;
        if frames > 0 {
            self.clock.stamp(self.accepted_frames, captured_at);
        }
        if let Ok(chunk) = self.ring.write_chunk_uninit(frames * self.channels) {
            chunk.fill_from_iter(samples);
            self.accepted_frames += frames as u64;
        }
        self.reader.unpark();
    }
}

#[cfg(test)]
mod tests {
    use super::{super::Direction, *};

    #[test]
    fn a_full_ring_drops_whole_frames_and_nothing_is_allocated() {
        let slow = DeviceInfo::new(Direction::Input, "slow", 3, 2);
        let (mut input, end) = InputCallback::new(&slow, Arc::default(), std::thread::current());
        input.accept([0.5; 2].into_iter());
        assert_eq!(end.samples.slots(), 0);
        let allocations = allocation_counter::measure(|| input.accept([0.5; 15].into_iter()));
        assert_eq!((end.samples.slots(), allocations.count_total), (12, 0));
    }
}
