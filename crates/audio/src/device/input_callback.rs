//! The input callback's side: it copies frames into a ring buffer and wakes the reader.

use std::{sync::Arc, thread::Thread};

use rtrb::{Consumer, Producer, RingBuffer};

use super::{DeviceInfo, health::StreamHealth};

/// One hop. Shorter blocks would show nothing sooner, and each costs a round trip to the sound server.
pub(super) const BLOCK_S: f64 = 0.01;
const RING_S: usize = 2;

/// Where a back end puts what it records. It never allocates, locks or waits.
pub struct InputCallback {
    ring: Producer<f32>,
    channels: usize,
    pub(super) health: Arc<StreamHealth>,
    reader: Thread,
}

impl InputCallback {
    pub(super) fn new(
        device: &DeviceInfo,
        health: Arc<StreamHealth>,
        reader: Thread,
    ) -> (Self, Consumer<f32>) {
        let channels = usize::from(device.channels).max(1);
        let (ring, end) = RingBuffer::new(RING_S * device.rate_hz as usize * channels);
        (
            Self {
                ring,
                channels,
                health,
                reader,
            },
            end,
        )
    }

    /// Takes whole interleaved frames, dropping those that do not fit.
    pub fn accept(&mut self, samples: impl ExactSizeIterator<Item = f32>) {
        self.health.note_frames(samples.len() / self.channels);
        let count = samples.len().min(self.ring.slots()) / self.channels * self.channels;
        if let Ok(chunk) = self.ring.write_chunk_uninit(count) {
            chunk.fill_from_iter(samples);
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
        assert_eq!(end.slots(), 0);
        let allocations = allocation_counter::measure(|| input.accept([0.5; 15].into_iter()));
        assert_eq!((end.slots(), allocations.count_total), (12, 0));
    }
}
