//! The recurrent network: causal layers for live sound, and a backward pass for files.
//! `training/` makes its weights, and says how.

use std::{array::from_fn, sync::LazyLock};

use super::{
    activations::{OUTPUTS, Outputs},
    features::FEATURES,
    layers::{Dense, Gru, elu},
};

const FRONT: usize = 48;
const STATE: usize = 64;
const HINDSIGHT: usize = 48;
/// Recorded sound goes through the layers this many frames at a time, which is quicker and gives the same.
pub const BATCH_FRAMES: usize = 10;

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

/// What the causal layers made of one frame.
#[derive(Clone, Copy)]
pub struct HiddenState {
    state: [f32; STATE],
    front: [f32; FRONT],
}

fn joined<const LENGTH: usize>(first: &[f32], second: &[f32]) -> [f32; LENGTH] {
    let mut both = [0.0; LENGTH];
    both[..first.len()].copy_from_slice(first);
    both[first.len()..].copy_from_slice(second);
    both
}

pub struct Network {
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

    /// Each frame's hidden state, and the answer from what had been heard by then.
    pub fn run<const FRAMES: usize>(
        &mut self,
        features: &[[f32; FEATURES]; FRAMES],
    ) -> [(HiddenState, Outputs); FRAMES] {
        let mut fronts: [[f32; FRONT]; FRAMES] = self.weights.front.apply(features);
        elu(fronts.as_flattened_mut());
        let firsts = self.weights.first.run(&fronts, &mut self.first);
        let mut states = self.weights.second.run(&firsts, &mut self.second);
        let sums = states.as_flattened_mut();
        for (sum, first) in sums.iter_mut().zip(firsts.as_flattened()) {
            *sum += first;
        }
        let answers = self.weights.live.apply(&states);
        from_fn(|frame| {
            let hidden_state = HiddenState {
                state: states[frame],
                front: fronts[frame],
            };
            (hidden_state, answers[frame])
        })
    }

    /// The answers that also know what came next, from the last frame back to the first.
    pub fn run_backward(&self, hidden_states: &[HiddenState]) -> Vec<Outputs> {
        let mut state = [0.0; HINDSIGHT];
        let mut answers = Vec::with_capacity(hidden_states.len());
        for batch in hidden_states.rchunks(BATCH_FRAMES) {
            // The last batch may be short, and is filled up with its earliest frame.
            let back = |frames: usize| &batch[batch.len().saturating_sub(frames + 1)];
            let inputs: [[f32; STATE + FRONT]; BATCH_FRAMES] =
                from_fn(|frames| joined(&back(frames).state, &back(frames).front));
            let states = self.weights.hindsight.run(&inputs, &mut state);
            let both: [[f32; STATE + HINDSIGHT]; BATCH_FRAMES] =
                from_fn(|frames| joined(&back(frames).state, &states[frames]));
            answers.extend_from_slice(&self.weights.file.apply(&both)[..batch.len()]);
        }
        answers
    }
}

#[cfg(test)]
mod tests {
    use super::{
        super::features::{BandFeatures, transform},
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
        let mut features = BandFeatures::new(&fft);
        let mut network = Network::new();
        let push = |frame: &[f32]| {
            pyramid.push(frame);
            network.run(&[features.next(fft.power(&pyramid))])[0]
        };
        let (hidden_states, live): (Vec<_>, Vec<_>) = samples.chunks(480).map(push).unzip();
        let mut file = network.run_backward(&hidden_states);
        file.reverse();
        let answers: Vec<f32> = (0..hidden_states.len())
            .step_by(10)
            .flat_map(|frame| [live[frame], file[frame]])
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
    fn a_batch_is_answered_as_its_frames_are_one_by_one() {
        let mut noise = crate::signals::Noise::new(1);
        let frames: [_; BATCH_FRAMES] = from_fn(|_| from_fn(|_| noise.sample()));
        let mut network = Network::new();
        let alone = frames.map(|frame| network.run(&[frame])[0].1);
        assert_eq!(Network::new().run(&frames).map(|(_, answer)| answer), alone);
    }

    #[test]
    fn the_state_is_bounded_whatever_comes_in() {
        let mut noise = crate::signals::Noise::new(3);
        let mut network = Network::new();
        for size in [0.0, 1.0, 1e3, 1e30, 1e-30] {
            for _ in 0..500 {
                network.run(&[from_fn(|_| size * noise.sample())]);
                let mut units = network.first.iter().chain(&network.second);
                assert!(units.all(|unit| unit.abs() <= 1.0001), "{size}");
            }
        }
    }
}
