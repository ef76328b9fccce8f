//! The learned part of the tracker. `training/` makes its weights, and says how.

use std::sync::LazyLock;

use super::{
    evidence::{OUTPUTS, Outputs},
    features::FEATURES,
    layers::{Dense, Gru, elu},
};

const FRONT: usize = 48;
const STATE: usize = 64;
const HINDSIGHT: usize = 48;

/// Little-endian floats, in the order of the fields of [`Weights`].
const STORED: &[u8] = include_bytes!("weights.bin");
static WEIGHTS: LazyLock<Weights> = LazyLock::new(Weights::read);

struct Weights {
    front: Dense,
    first: Gru<{ 3 * STATE }>,
    second: Gru<{ 3 * STATE }>,
    live: Dense,
    hindsight: Gru<{ 3 * HINDSIGHT }>,
    file: Dense,
}

impl Weights {
    fn read() -> Self {
        let words = STORED.as_chunks().0.iter();
        let stored = &mut words.map(|&bytes| f32::from_le_bytes(bytes));
        Self {
            front: Dense::read(stored, FEATURES, FRONT),
            first: Gru::read(stored, FRONT),
            second: Gru::read(stored, STATE),
            live: Dense::read(stored, STATE, OUTPUTS),
            hindsight: Gru::read(stored, STATE + FRONT),
            file: Dense::read(stored, STATE + HINDSIGHT, OUTPUTS),
        }
    }
}

/// What the causal layers made of one frame: their state, then the front layer's output.
pub(super) type Impression = [f32; STATE + FRONT];

pub(super) struct Network {
    weights: &'static Weights,
    first: [f32; STATE],
    second: [f32; STATE],
}

impl Network {
    pub fn new() -> Self {
        Self {
            weights: &WEIGHTS,
            first: [0.0; STATE],
            second: [0.0; STATE],
        }
    }

    pub fn step(&mut self, features: &[f32; FEATURES]) -> Impression {
        let mut front: [f32; FRONT] = self.weights.front.apply(features);
        elu(&mut front);
        self.weights.first.step(&front, &mut self.first);
        self.weights.second.step(&self.first, &mut self.second);
        let mut impression = [0.0; STATE + FRONT];
        for (unit, sum) in impression[..STATE].iter_mut().enumerate() {
            *sum = self.first[unit] + self.second[unit];
        }
        impression[STATE..].copy_from_slice(&front);
        impression
    }

    /// The answer from what has been heard so far.
    pub fn live(&self, impression: &Impression) -> Outputs {
        self.weights.live.apply(&impression[..STATE])
    }

    /// The answers that also know what came next, from the last frame back to the first.
    pub fn in_hindsight(&self, impressions: &[Impression]) -> impl Iterator<Item = Outputs> {
        let mut both = [0.0; STATE + HINDSIGHT];
        impressions.iter().rev().map(move |impression| {
            both[..STATE].copy_from_slice(&impression[..STATE]);
            self.weights.hindsight.step(impression, &mut both[STATE..]);
            self.weights.file.apply(&both)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{
        super::features::{Features, transform},
        *,
    };
    use crate::pyramid::Pyramid;

    /// The same sound as in `training/export.py`.
    fn probe(index: u64) -> f32 {
        let hiss = (index * index * 7919 % 65_521) as f64 / 65_521.0 - 0.5;
        let buzz = (index % 109) as f64 / 109.0 - 0.5;
        let fade = (-((index % 11_000) as f64) / 2000.0).exp();
        ((0.5 * buzz + 0.3 * hiss) * fade + 0.01 * hiss) as f32
    }

    #[test]
    fn it_answers_as_the_trained_network_does_from_the_samples_on() {
        let samples: Vec<f32> = (0..4 * 24_000).map(probe).collect();
        let mut pyramid = Pyramid::new(24_000, 7700.0, 480);
        let mut fft = transform(&pyramid);
        let mut features = Features::new(&fft);
        let mut network = Network::new();
        let hear = |frame: &[f32]| {
            pyramid.push(frame);
            network.step(&features.next(fft.power(&pyramid)))
        };
        let impressions: Vec<_> = samples.chunks(480).map(hear).collect();
        let mut file: Vec<_> = network.in_hindsight(&impressions).collect();
        file.reverse();
        let answers: Vec<f32> = (0..impressions.len())
            .step_by(10)
            .flat_map(|frame| [network.live(&impressions[frame]), file[frame]])
            .flatten()
            .collect();
        let trained = include_bytes!("probe-answers.bin").as_chunks().0;
        assert_eq!(answers.len(), trained.len());
        for (index, (answer, &bytes)) in answers.iter().zip(trained).enumerate() {
            let wanted = f32::from_le_bytes(bytes);
            assert!(
                (answer - wanted).abs() < 0.01,
                "{index}: {answer} for {wanted}"
            );
        }
    }

    #[test]
    fn the_state_is_bounded_whatever_comes_in() {
        let mut noise = crate::signals::Noise::new(3);
        let mut network = Network::new();
        for size in [0.0, 1.0, 1e3, 1e30, 1e-30] {
            for _ in 0..500 {
                network.step(&std::array::from_fn(|_| size * noise.sample()));
                let mut units = network.first.iter().chain(&network.second);
                assert!(units.all(|unit| unit.abs() <= 1.0001), "{size}");
            }
        }
    }
}
