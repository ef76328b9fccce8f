//! Keeps a playback ring full, at the device's rate.

use std::collections::VecDeque;

use super::{
    decode_buffer::DecodeBuffer,
    monitor_mix::{MonitorMix, MonitorSettings},
    playback_ring::PlaybackRingWriter,
    rendering::{Pace, Rendering},
};
use crate::resample::{CHUNK_FRAMES, RateConverter};

pub(super) struct Feed {
    pub ring: PlaybackRingWriter,
    monitor_mix: MonitorMix,
    converter: RateConverter,
    /// Output so far, at the sound's own rate.
    written_frames: usize,
    /// Converted, and waiting for room in the ring.
    waiting: VecDeque<[f32; 2]>,
}

impl Feed {
    pub fn new(ring: PlaybackRingWriter, sound_hz: u32, device_hz: u32) -> Self {
        Self {
            ring,
            monitor_mix: MonitorMix::new(sound_hz),
            converter: RateConverter::new(sound_hz, device_hz, 2),
            written_frames: 0,
            waiting: VecDeque::new(),
        }
    }

    pub fn top_up(
        &mut self,
        rendering: &mut Rendering,
        buffer: &mut DecodeBuffer,
        pace: Pace,
        monitor: &MonitorSettings,
    ) {
        while !self.ring.frames.is_full() {
            if let Some(frame) = self.waiting.pop_front() {
                self.ring.frames.push(frame).expect("there was room");
                continue;
            }
            let end_frame = self.written_frames + CHUNK_FRAMES;
            if !rendering.render_until(end_frame, buffer, pace) {
                return;
            }
            let mut chunk = Vec::from_iter(rendering.frames(self.written_frames, end_frame));
            self.monitor_mix
                .apply(&mut chunk, self.written_frames, rendering, buffer, monitor);
            let converted = self.converter.convert(chunk.as_flattened());
            self.waiting.extend(converted.as_chunks::<2>().0);
            self.written_frames = end_frame;
        }
    }
}
