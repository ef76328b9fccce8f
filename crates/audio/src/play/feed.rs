//! Keeps a playback ring full: at the wanted speed, in stereo, and at the device's rate.

use std::collections::VecDeque;

use super::{
    decode_buffer::DecodeBuffer, playback_ring::PlaybackRingWriter, stereo_downmix::to_stereo,
    time_map::TimeMap,
};
use crate::resample::{CHUNK_FRAMES, RateConverter};

/// Interpolation reads this many frames past a position.
const FRAMES_AHEAD: usize = 2;

pub(super) struct Feed {
    pub ring: PlaybackRingWriter,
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
            converter: RateConverter::new(sound_hz, device_hz, 2),
            written_frames: 0,
            waiting: VecDeque::new(),
        }
    }

    /// `heard_frames` of the run have already left `buffer`.
    pub fn top_up(
        &mut self,
        buffer: &mut DecodeBuffer,
        heard_frames: usize,
        map: &mut TimeMap,
        speed: f64,
    ) {
        map.bend(self.written_frames as f64, speed);
        while !self.ring.frames.is_full() {
            if let Some(frame) = self.waiting.pop_front() {
                self.ring.frames.push(frame).expect("there was room");
                continue;
            }
            let first =
                (map.source_frame(self.written_frames as f64) - heard_frames as f64).max(0.0);
            let last = first + (CHUNK_FRAMES - 1) as f64 * speed;
            if !buffer.read_until(last as usize + 1 + FRAMES_AHEAD) {
                return;
            }
            let channels = buffer.current.channels();
            let chunk: [_; CHUNK_FRAMES] = std::array::from_fn(|index| {
                frame_at(buffer.unheard(), channels, first + index as f64 * speed)
            });
            let converted = self.converter.convert(chunk.as_flattened());
            self.waiting.extend(converted.as_chunks::<2>().0);
            self.written_frames += CHUNK_FRAMES;
        }
    }
}

/// The stereo frame at `position`, by Catmull-Rom interpolation between whole ones. Past the end it
/// is silence, which flushes the resampler.
fn frame_at(samples: &[f32], channels: usize, position: f64) -> [f32; 2] {
    let frame = |index: usize| {
        samples
            .get(index * channels..(index + 1) * channels)
            .map_or([0.0; 2], to_stereo)
    };
    let whole = position as usize;
    let part = (position - whole as f64) as f32;
    if part == 0.0 {
        return frame(whole);
    }
    let frames = [whole.saturating_sub(1), whole, whole + 1, whole + 2].map(frame);
    [0, 1].map(|side| {
        let [before, from, to, after] = frames.map(|frame| frame[side]);
        let cubic = 3.0 * (from - to) + after - before;
        let square = 2.0 * before - 5.0 * from + 4.0 * to - after;
        from + 0.5 * part * (to - before + part * (square + part * cubic))
    })
}
