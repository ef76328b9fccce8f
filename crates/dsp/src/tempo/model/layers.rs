//! The dense and GRU layers of a small recurrent network.

use multiversion::multiversion;

use crate::math::{add_rows, fast_exp};

/// This many outputs are summed at once, which fits the registers of AVX2 and of NEON.
const BLOCK: usize = 48;

/// A matrix and a bias.
pub struct Dense {
    inputs: usize,
    /// For each block of outputs: its biases, then its weights for each input.
    rows: Vec<WeightRow>,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct WeightRow([f32; BLOCK]);

impl Dense {
    /// Takes the biases, then each input's weights, off the front of `stored`.
    pub fn read(stored: &mut impl Iterator<Item = f32>, inputs: usize, outputs: usize) -> Self {
        let mut rows = vec![WeightRow([0.0; BLOCK]); (inputs + 1) * outputs.div_ceil(BLOCK)];
        for row in 0..=inputs {
            for (block, first) in (0..outputs).step_by(BLOCK).enumerate() {
                let columns = BLOCK.min(outputs - first);
                let weights = &mut rows[block * (inputs + 1) + row].0[..columns];
                weights.fill_with(|| stored.next().expect("the weights fit the layers"));
            }
        }
        Self { inputs, rows }
    }

    /// Fetching weights takes longer than using them, so each block is used on every frame in turn.
    pub fn apply<const FRAMES: usize, const INPUTS: usize, const OUTPUTS: usize>(
        &self,
        frames: &[[f32; INPUTS]; FRAMES],
    ) -> [[f32; OUTPUTS]; FRAMES] {
        debug_assert_eq!(INPUTS, self.inputs);
        let mut outputs = [[0.0; OUTPUTS]; FRAMES];
        for (block, rows) in self.rows.chunks_exact(INPUTS + 1).enumerate() {
            for (inputs, outputs) in frames.iter().zip(&mut outputs) {
                let mut sums = rows[0].0;
                add_weights(&mut sums, &rows[1..], inputs);
                // A layer is whole blocks or a part of one, and a copy of a known length needs no call.
                let columns = OUTPUTS.min(BLOCK);
                outputs[block * BLOCK..][..columns].copy_from_slice(&sums[..columns]);
            }
        }
        outputs
    }
}

fn add_weights(sums: &mut [f32; BLOCK], rows: &[WeightRow], inputs: &[f32]) {
    let weights = rows.iter().map(|row| &row.0);
    add_rows(sums, weights.zip(inputs.iter().copied()));
}

#[multiversion(targets("x86_64+avx2"))]
pub fn elu(values: &mut [f32]) {
    for value in values {
        let below = fast_exp(*value) - 1.0;
        *value = if *value > 0.0 { *value } else { below };
    }
}

#[inline(always)]
pub fn sigmoid(value: f32) -> f32 {
    1.0 / (1.0 + fast_exp(-value))
}

/// A gated recurrent unit. `GATES` is three times the size of its state.
pub struct Gru<const GATES: usize> {
    from_input: Dense,
    from_state: Dense,
}

impl<const GATES: usize> Gru<GATES> {
    pub fn read(stored: &mut impl Iterator<Item = f32>, inputs: usize) -> Self {
        Self {
            from_input: Dense::read(stored, inputs, GATES),
            from_state: Dense::read(stored, GATES / 3, GATES),
        }
    }

    /// Gives the state after each frame. It stays within -1..1, whatever comes in and for however long.
    pub fn run<const FRAMES: usize, const INPUTS: usize, const SIZE: usize>(
        &self,
        frames: &[[f32; INPUTS]; FRAMES],
        state: &mut [f32; SIZE],
    ) -> [[f32; SIZE]; FRAMES] {
        let driven: [[f32; GATES]; FRAMES] = self.from_input.apply(frames);
        std::array::from_fn(|frame| {
            let [fed_back] = self.from_state.apply(std::array::from_ref(state));
            gate(&driven[frame], &fed_back, state);
            *state
        })
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn gate<const GATES: usize>(driven: &[f32; GATES], fed_back: &[f32; GATES], state: &mut [f32]) {
    let size = GATES / 3;
    // In two passes, so that no unit's second exponential waits for its first.
    let mut openings = [0.0; GATES];
    for gate in 0..2 * size {
        openings[gate] = sigmoid(driven[gate] + fed_back[gate]);
    }
    for (unit, state) in state[..size].iter_mut().enumerate() {
        let reset = openings[unit];
        let keep = openings[size + unit];
        let pull = driven[2 * size + unit] + reset * fed_back[2 * size + unit];
        let fresh = 2.0 * sigmoid(2.0 * pull) - 1.0;
        *state = fresh + keep * (*state - fresh);
    }
}
