//! Cuts a stream into 10 ms hops, whatever the size of the blocks that it arrives in.

use std::slice::ChunksExact;

use multiversion::multiversion;

use crate::{downmix::Downmix, math::clean_sample, pyramid::Pyramid};

pub(crate) struct Framer {
    /// The recent past of the channels' mix.
    pub pyramid: Pyramid,
    pub hop_s: f64,
    pub hop_frames: usize,
    /// The newest whole hop, interleaved, while `advance` has just returned true.
    pub hop: Vec<f32>,
    filled: usize,
    /// The same hop one channel after another, and its mix. Mono needs neither.
    planar: Vec<f32>,
    mix: Vec<f32>,
    downmix: Downmix,
}

impl Framer {
    pub fn new(rate_hz: u32, channels: usize, lowest_top_hz: f64) -> Self {
        let rate_hz = rate_hz.max(1);
        let channels = channels.max(1);
        let hop_frames = (rate_hz as usize / 100).max(1);
        let hop_s = hop_frames as f64 / f64::from(rate_hz);
        Self {
            pyramid: Pyramid::new(rate_hz, lowest_top_hz, hop_frames),
            hop_s,
            hop_frames,
            hop: vec![0.0; hop_frames * channels],
            filled: 0,
            planar: vec![0.0; hop_frames * channels],
            mix: vec![0.0; hop_frames],
            downmix: Downmix::new(channels, hop_s as f32),
        }
    }

    pub fn channel_count(&self) -> usize {
        self.hop.len() / self.hop_frames
    }

    /// Each channel of the newest whole hop, where there are several.
    pub fn channels(&self) -> ChunksExact<'_, f32> {
        self.planar.chunks_exact(self.hop_frames)
    }

    /// Takes interleaved samples off the front of `samples`; true when they complete a hop.
    pub fn advance(&mut self, samples: &mut &[f32]) -> bool {
        let is_whole = self.fill(samples);
        if is_whole {
            self.finish(1.0);
        }
        is_whole
    }

    /// The first half of `advance`. After true, `hop` is as it arrived and `finish` must follow.
    pub fn fill(&mut self, samples: &mut &[f32]) -> bool {
        let (taken, rest) = samples.split_at(samples.len().min(self.hop.len() - self.filled));
        copy_clean(taken, &mut self.hop[self.filled..]);
        self.filled += taken.len();
        *samples = rest;
        self.filled == self.hop.len()
    }

    /// Multiplies the hop by `gain` and adds it to the pyramid.
    pub fn finish(&mut self, gain: f32) {
        self.filled = 0;
        if gain != 1.0 {
            for sample in &mut self.hop {
                *sample = clean_sample(gain * *sample);
            }
        }
        if self.channel_count() == 1 {
            self.pyramid.push(&self.hop);
        } else {
            separate_channels(&self.hop, self.hop_frames, &mut self.planar);
            self.downmix.mix(&self.planar, &mut self.mix);
            self.pyramid.push(&self.mix);
        }
    }

    /// The newest whole hop's mix.
    pub fn mix(&self) -> &[f32] {
        self.pyramid.latest(0, self.hop_frames)
    }

    /// The samples that have yet to make a whole hop.
    pub fn rest(&self) -> &[f32] {
        &self.hop[..self.filled - self.filled % self.channel_count()]
    }

    /// The length of all the audio given so far.
    pub fn consumed_s(&self) -> f64 {
        self.time_s() + (self.filled / self.channel_count()) as f64 / self.pyramid.rate_hz(0)
    }

    /// The end of the newest whole hop.
    pub fn time_s(&self) -> f64 {
        self.pyramid.received(0) as f64 / self.pyramid.rate_hz(0)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn copy_clean(samples: &[f32], output: &mut [f32]) {
    for (out, &sample) in output.iter_mut().zip(samples) {
        *out = clean_sample(sample);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn separate_channels(interleaved: &[f32], frames: usize, planar: &mut [f32]) {
    let channels = interleaved.len() / frames;
    // A stride that the compiler knows vectorises.
    if channels == 2 {
        let (lefts, rights) = planar.split_at_mut(frames);
        for ((left, right), frame) in lefts
            .iter_mut()
            .zip(rights)
            .zip(interleaved.as_chunks::<2>().0)
        {
            *left = frame[0];
            *right = frame[1];
        }
        return;
    }
    for (index, channel) in planar.chunks_exact_mut(frames).enumerate() {
        for (out, frame) in channel.iter_mut().zip(interleaved.chunks_exact(channels)) {
            *out = frame[index];
        }
    }
}
