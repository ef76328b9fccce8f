//! The dense and GRU layers of a small recurrent network. Their products are in fixed point.

use multiversion::multiversion;

use crate::{
    math::{higher, lower, nearest_i16},
    platform::{BLOCK, WeightPairs, dot_products},
};

/// A layer's inputs are in steps of one over this, so they reach 128. The dense layer gives up to about a third of that.
const STEPS_A_UNIT: f32 = 256.0;
const MOST_BLOCKS: usize = 6;

/// One layer of the weights file: each output's bias, then each output's scale, as little-endian floats,
/// then each input's weights as signed bytes.
pub struct StoredLayer<'a> {
    biases: &'a [[u8; 4]],
    scales: &'a [[u8; 4]],
    weights: &'a [u8],
}

impl<'a> StoredLayer<'a> {
    /// Takes it off the front of `stored`.
    pub fn take(stored: &mut &'a [u8], inputs: usize, outputs: usize) -> Self {
        let mut take = |bytes: usize| {
            stored
                .split_off(..bytes)
                .expect("the weights fit the layers")
        };
        Self {
            biases: take(4 * outputs).as_chunks().0,
            scales: take(4 * outputs).as_chunks().0,
            weights: take(inputs * outputs),
        }
    }

    pub fn bias(&self, output: usize) -> f32 {
        f32::from_le_bytes(self.biases[output])
    }

    pub fn scale(&self, output: usize) -> f32 {
        f32::from_le_bytes(self.scales[output])
    }

    /// In steps of the output's scale.
    pub fn weight(&self, input: usize, output: usize) -> i8 {
        self.weights[input * self.biases.len() + output] as i8
    }
}

/// What a layer takes. Values past its range are held to it.
#[multiversion(targets("x86_64+avx2"))]
pub fn to_fixed_point(values: &[f32], fixed: &mut [i16]) {
    for (fixed, value) in fixed.iter_mut().zip(values) {
        *fixed = nearest_i16(value * STEPS_A_UNIT);
    }
}

pub fn in_fixed_point<const SIZE: usize>(values: &[f32; SIZE]) -> [i16; SIZE] {
    let mut fixed = [0; SIZE];
    to_fixed_point(values, &mut fixed);
    fixed
}

/// A matrix and a bias.
pub struct Dense<const INPUTS: usize, const OUTPUTS: usize> {
    biases: [f32; OUTPUTS],
    scales: [f32; OUTPUTS],
    /// By block of outputs, then by pair of inputs.
    weights: Vec<WeightPairs>,
}

impl<const INPUTS: usize, const OUTPUTS: usize> Dense<INPUTS, OUTPUTS> {
    pub fn read(stored: &mut &[u8]) -> Self {
        const { assert!(INPUTS.is_multiple_of(2) && OUTPUTS <= MOST_BLOCKS * BLOCK) };
        let layer = StoredLayer::take(stored, INPUTS, OUTPUTS);
        let mut weights = vec![WeightPairs([[0; 2]; BLOCK]); INPUTS / 2 * OUTPUTS.div_ceil(BLOCK)];
        for (block, rows) in weights.chunks_exact_mut(INPUTS / 2).enumerate() {
            for (pair, row) in rows.iter_mut().enumerate() {
                for (both, output) in row.0.iter_mut().zip(block * BLOCK..OUTPUTS) {
                    *both = [0, 1].map(|which| layer.weight(2 * pair + which, output));
                }
            }
        }
        Self {
            biases: std::array::from_fn(|output| layer.bias(output)),
            scales: std::array::from_fn(|output| layer.scale(output) / STEPS_A_UNIT),
            weights,
        }
    }

    pub fn apply(&self, inputs: &[i16; INPUTS], outputs: &mut [f32; OUTPUTS]) {
        let mut sums = [[0; BLOCK]; MOST_BLOCKS];
        for (sums, rows) in sums.iter_mut().zip(self.weights.chunks_exact(INPUTS / 2)) {
            *sums = dot_products(rows, inputs.as_chunks().0);
        }
        scale(sums.as_flattened(), &self.scales, &self.biases, outputs);
    }

    /// Fetching weights takes longer than using them, so a layer is used on every frame in turn.
    pub fn of<const FRAMES: usize>(
        &self,
        frames: &[[i16; INPUTS]; FRAMES],
    ) -> [[f32; OUTPUTS]; FRAMES] {
        let mut outputs = [[0.0; OUTPUTS]; FRAMES];
        for (inputs, outputs) in frames.iter().zip(&mut outputs) {
            self.apply(inputs, outputs);
        }
        outputs
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn scale<const OUTPUTS: usize>(
    sums: &[i32],
    scales: &[f32; OUTPUTS],
    biases: &[f32; OUTPUTS],
    outputs: &mut [f32; OUTPUTS],
) {
    let terms = sums.iter().zip(scales).zip(biases);
    for (output, ((&sum, scale), bias)) in outputs.iter_mut().zip(terms) {
        *output = sum as f32 * scale + bias;
    }
}

/// The Padé approximant that the network is trained with. It stays within -1..1.
#[inline(always)]
fn tanh(value: f32) -> f32 {
    let x = lower(higher(value, -4.9), 4.9);
    let x2 = x * x;
    let above = x * (135_135.0 + x2 * (17_325.0 + x2 * (378.0 + x2)));
    above / (135_135.0 + x2 * (62_370.0 + x2 * (3150.0 + x2 * 28.0)))
}

/// A gated recurrent unit. `GATES` is three times `SIZE`.
pub struct Gru<const INPUTS: usize, const SIZE: usize, const GATES: usize> {
    from_input: Dense<INPUTS, GATES>,
    from_state: Dense<SIZE, GATES>,
}

impl<const INPUTS: usize, const SIZE: usize, const GATES: usize> Gru<INPUTS, SIZE, GATES> {
    pub fn read(stored: &mut &[u8]) -> Self {
        Self {
            from_input: Dense::read(stored),
            from_state: Dense::read(stored),
        }
    }

    /// Gives the state after each frame. It stays within -1..1, whatever comes in and for however long.
    pub fn run<const FRAMES: usize>(
        &self,
        frames: &[[i16; INPUTS]; FRAMES],
        state: &mut [f32; SIZE],
    ) -> [[i16; SIZE]; FRAMES] {
        let mut states = [[0; SIZE]; FRAMES];
        let mut latest = in_fixed_point(state);
        let mut fed_back = [0.0; GATES];
        for (driven, after) in self.from_input.of(frames).iter().zip(&mut states) {
            self.from_state.apply(&latest, &mut fed_back);
            gate(driven, &fed_back, state);
            to_fixed_point(state, &mut latest);
            *after = latest;
        }
        states
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn gate<const SIZE: usize, const GATES: usize>(
    driven: &[f32; GATES],
    fed_back: &[f32; GATES],
    state: &mut [f32; SIZE],
) {
    // In two passes, so that no unit's second division waits for its first.
    let mut openings = [0.0; GATES];
    for gate in 0..2 * SIZE {
        openings[gate] = 0.5 + 0.5 * tanh(0.5 * (driven[gate] + fed_back[gate]));
    }
    for (unit, state) in state.iter_mut().enumerate() {
        let reset = openings[unit];
        let keep = openings[SIZE + unit];
        let fresh = tanh(driven[2 * SIZE + unit] + reset * fed_back[2 * SIZE + unit]);
        *state = fresh + keep * (*state - fresh);
    }
}
