//! Downmixes. In the mono one, for pitch and tempo, a channel's polarity is inverted while it would
//! cancel the rest.

use multiversion::multiversion;

use crate::{
    math::{ease, sum_pairs},
    meters::ChannelPosition,
};

/// Long enough that the beating of a chord or a swirl of reverb does not turn a channel over.
const MEMORY_S: f32 = 1.0;
/// A channel's polarity is inverted when its correlation with the rest falls below this.
/// At this limit the mix is 1 dB weaker than that of unrelated channels.
const OPPOSED_CORRELATION: f32 = -0.2;

/// Running means of one channel against the sum of those before it.
#[derive(Clone, Copy)]
struct RunningCorrelation {
    polarity: f32,
    product: f32,
    own_power: f32,
    sum_power: f32,
}

pub(crate) struct Downmix {
    /// For every channel but the first.
    agreements: Vec<RunningCorrelation>,
    memory_ease: f32,
}

impl Downmix {
    pub fn new(channels: usize, hop_s: f32) -> Self {
        let agreement = RunningCorrelation {
            polarity: 1.0,
            product: 0.0,
            own_power: 0.0,
            sum_power: 0.0,
        };
        Self {
            agreements: vec![agreement; channels - 1],
            memory_ease: ease(hop_s, MEMORY_S),
        }
    }

    /// Mixes one hop, whose channels lie one after another in `planar`.
    pub fn mix(&mut self, planar: &[f32], mix: &mut [f32]) {
        let (first, others) = planar.split_at(mix.len());
        mix.copy_from_slice(first);
        for (channel, agreement) in others.chunks_exact(mix.len()).zip(&mut self.agreements) {
            add_channel(channel, agreement, self.memory_ease, mix);
        }
        let gain = 1.0 / (self.agreements.len() + 1) as f32;
        mix.iter_mut().for_each(|sample| *sample *= gain);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_channel(
    channel: &[f32],
    agreement: &mut RunningCorrelation,
    memory_ease: f32,
    sum: &mut [f32],
) {
    // The tiny offset keeps a long silence out of denormals.
    let follow = |mean: &mut f32, value: f32| *mean += (value + 1e-18 - *mean) * memory_ease;
    // Without the hop's means, or opposite DC offsets would pass for opposite polarity.
    let count = channel.len() as f32;
    let own_mean = sum_pairs(channel, channel, |sample, _| sample) / count;
    let sum_mean = sum_pairs(sum, sum, |sample, _| sample) / count;
    let centred = |a: &[f32], a_mean: f32, b: &[f32], b_mean: f32| {
        sum_pairs(a, b, |a, b| (a - a_mean) * (b - b_mean))
    };
    follow(
        &mut agreement.product,
        centred(channel, own_mean, sum, sum_mean),
    );
    follow(
        &mut agreement.own_power,
        centred(channel, own_mean, channel, own_mean),
    );
    follow(
        &mut agreement.sum_power,
        centred(sum, sum_mean, sum, sum_mean),
    );
    let correlation = agreement.product / (agreement.own_power.sqrt() * agreement.sum_power.sqrt());
    let polarity = agreement.polarity;
    if polarity * correlation >= OPPOSED_CORRELATION {
        return sum
            .iter_mut()
            .zip(channel)
            .for_each(|(sum, sample)| *sum += polarity * sample);
    }
    // It turns over the length of the hop, since a step would sound like an onset.
    agreement.polarity = -polarity;
    let step = 2.0 / channel.len() as f32;
    for (index, (sum, sample)) in sum.iter_mut().zip(channel).enumerate() {
        *sum += polarity * (1.0 - step * index as f32) * sample;
    }
}

/// Left and right, from channels in any layout.
pub(crate) struct StereoDownmix {
    gains: Vec<[f32; 2]>,
    pairs: Vec<[f32; 2]>,
}

impl StereoDownmix {
    pub fn new(layout: &[ChannelPosition], hop_frames: usize) -> Self {
        Self {
            gains: ChannelPosition::stereo_gains(layout),
            pairs: vec![[0.0; 2]; hop_frames],
        }
    }

    /// Takes one interleaved hop, to which `gain` has yet to be applied.
    pub fn mix(&mut self, hop: &[f32], gain: f32) -> &[[f32; 2]] {
        for (pair, frame) in self
            .pairs
            .iter_mut()
            .zip(hop.chunks_exact(self.gains.len()))
        {
            let mut sums = [0.0; 2];
            for (sample, [to_left, to_right]) in frame.iter().zip(&self.gains) {
                sums[0] += to_left * sample;
                sums[1] += to_right * sample;
            }
            *pair = sums.map(|sum| gain * sum);
        }
        &self.pairs
    }
}
