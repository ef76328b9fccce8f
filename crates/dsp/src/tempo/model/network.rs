//! The recurrent network: causal layers for live sound, and a backward pass for files.
//! `training/` makes its weights, and says how.

use std::{array::from_fn, sync::LazyLock};

use super::{
    activations::{OUTPUTS, Outputs},
    convolution::{Convolution, MAPS, RecentLevels},
    features::FEATURES,
    harmonic_change::HARMONIC_FEATURES,
    layers::{Dense, Gru, in_fixed_point},
};

/// The band features, then the harmonic ones.
pub const HEARD: usize = FEATURES + HARMONIC_FEATURES;
const FRONT: usize = 96;
const STATE: usize = 96;
const HINDSIGHT: usize = 64;
/// Recorded sound goes through the layers this many frames at a time, which is quicker and gives the same.
pub const BATCH_FRAMES: usize = 10;

/// A layer for each field of [`Weights`], and two for a GRU, in that order.
const STORED: &[u8] = include_bytes!("weights.bin");
static WEIGHTS: LazyLock<Weights> = LazyLock::new(Weights::read);

struct Weights {
    convolution: Convolution,
    front: Dense<{ HEARD + MAPS }, FRONT>,
    first: Gru<FRONT, STATE, { 3 * STATE }>,
    second: Gru<STATE, STATE, { 3 * STATE }>,
    live: Dense<STATE, OUTPUTS>,
    hindsight: Gru<{ STATE + FRONT }, HINDSIGHT, { 3 * HINDSIGHT }>,
    file: Dense<{ STATE + HINDSIGHT }, OUTPUTS>,
}

impl Weights {
    fn read() -> Self {
        let stored = &mut &*STORED;
        Self {
            convolution: Convolution::read(stored),
            front: Dense::read(stored),
            first: Gru::read(stored),
            second: Gru::read(stored),
            live: Dense::read(stored),
            hindsight: Gru::read(stored),
            file: Dense::read(stored),
        }
    }
}

/// What the causal layers made of one frame: the sum of the GRUs' states, then the front layer's outputs.
#[derive(Clone, Copy)]
pub struct HiddenState([i16; STATE + FRONT]);

pub fn joined<Value: Copy + Default, const LENGTH: usize>(
    first: &[Value],
    second: &[Value],
) -> [Value; LENGTH] {
    let mut both = [Value::default(); LENGTH];
    both[..first.len()].copy_from_slice(first);
    both[first.len()..].copy_from_slice(second);
    both
}

pub struct Network {
    weights: &'static Weights,
    levels: RecentLevels,
    first: [f32; STATE],
    second: [f32; STATE],
}

impl Network {
    pub fn new() -> Self {
        Self {
            weights: &WEIGHTS,
            levels: RecentLevels::new(),
            first: [0.0; STATE],
            second: [0.0; STATE],
        }
    }

    /// Each frame's hidden state, from what had been heard by then.
    pub fn run<const FRAMES: usize>(
        &mut self,
        frames: [&[f32; HEARD]; FRAMES],
    ) -> [HiddenState; FRAMES] {
        let inputs = frames.map(|heard| {
            self.levels.push(heard.first_chunk().expect("the levels"));
            let maps = self.weights.convolution.maps(&self.levels);
            joined(&in_fixed_point(heard), &in_fixed_point(&maps))
        });
        let fronts = self.weights.front.of(&inputs);
        let fronts = from_fn(|frame| in_fixed_point(&fronts[frame]).map(|value| value.max(0)));
        let firsts: [_; FRAMES] = self.weights.first.run(&fronts, &mut self.first);
        let mut sums = self.weights.second.run(&firsts, &mut self.second);
        for (sum, &first) in sums
            .as_flattened_mut()
            .iter_mut()
            .zip(firsts.as_flattened())
        {
            *sum = sum.saturating_add(first);
        }
        from_fn(|frame| HiddenState(joined(&sums[frame], &fronts[frame])))
    }

    /// The answer that knows nothing of what came next.
    pub fn live_answer(&self, hidden_state: &HiddenState) -> Outputs {
        let state = hidden_state.0.first_chunk().expect("the state");
        self.weights.live.of(std::array::from_ref(state))[0]
    }

    /// The answers that also know what came next, from the last frame back to the first.
    pub fn run_backward(&self, hidden_states: &[HiddenState]) -> Vec<Outputs> {
        let mut state = [0.0; HINDSIGHT];
        let mut answers = Vec::with_capacity(hidden_states.len());
        for batch in hidden_states.rchunks(BATCH_FRAMES) {
            // The last batch may be short, and is filled up with its earliest frame.
            let inputs: [_; BATCH_FRAMES] =
                from_fn(|back| batch[batch.len().saturating_sub(back + 1)].0);
            let states = self.weights.hindsight.run(&inputs, &mut state);
            let both: [_; BATCH_FRAMES] =
                from_fn(|back| joined(&inputs[back][..STATE], &states[back]));
            answers.extend_from_slice(&self.weights.file.of(&both)[..batch.len()]);
        }
        answers
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_is_answered_as_its_frames_are_one_by_one() {
        let mut noise = crate::signals::Noise::new(1);
        let frames: [_; BATCH_FRAMES] = from_fn(|_| from_fn(|_| noise.sample()));
        let mut network = Network::new();
        let alone = frames.map(|frame| network.run([&frame])[0].0);
        let together = Network::new().run(frames.each_ref());
        assert_eq!(together.map(|hidden_state| hidden_state.0), alone);
    }

    #[test]
    fn the_state_is_bounded_whatever_comes_in() {
        let mut noise = crate::signals::Noise::new(3);
        let mut network = Network::new();
        for size in [0.0, 1.0, 1e3, 1e30, 1e-30] {
            for _ in 0..500 {
                network.run([&from_fn(|_| size * noise.sample())]);
                let mut units = network.first.iter().chain(&network.second);
                assert!(units.all(|unit| unit.abs() <= 1.0001), "{size}");
            }
        }
    }
}
