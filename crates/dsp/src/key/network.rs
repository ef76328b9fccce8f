//! The key network. Its layers are circular convolutions over the pitch classes, so it is equivariant
//! to transposition. `training/` makes its weights, and says how.

use std::{array::from_fn, sync::LazyLock};

use super::{Key, chroma::REGISTERS};
use crate::math::add_rows;

/// A frame's notes in each register, what lies between the notes, and the notes of the frames before.
pub const ROWS: usize = REGISTERS + 2;
pub const CHORDS: usize = 32;
const HIDDEN: usize = 48;
/// Major, minor, and no key.
const ANSWERS: usize = 3;
const INPUT_GAIN: f32 = 4.0;

/// Little-endian floats, in the order of the fields of [`KeyNetwork`].
const STORED: &[u8] = include_bytes!("weights.bin");
static NETWORK: LazyLock<KeyNetwork> = LazyLock::new(KeyNetwork::read);

/// What the first layer finds, on each pitch class.
pub type ChordActivations = [[f32; CHORDS]; 12];

struct Layer<const OUTPUTS: usize> {
    biases: [f32; OUTPUTS],
    /// For each input.
    weights: Vec<[f32; OUTPUTS]>,
}

impl<const OUTPUTS: usize> Layer<OUTPUTS> {
    fn read(stored: &mut impl Iterator<Item = f32>, inputs: usize) -> Self {
        let mut row = || from_fn(|_| stored.next().expect("the weights fit the layers"));
        Self {
            biases: row(),
            weights: (0..inputs).map(|_| row()).collect(),
        }
    }

    fn apply(&self, inputs: &[f32]) -> [f32; OUTPUTS] {
        let mut sums = self.biases;
        add_rows(&mut sums, self.weights.iter().zip(inputs.iter().copied()));
        sums
    }

    /// With each pitch class in turn as the first, and then rectified.
    fn convolve<const COUNT: usize>(&self, rows: [[f32; 12]; COUNT]) -> [[f32; OUTPUTS]; 12] {
        // Written out twice, a row holds each of its rotations.
        let doubled = rows.map(|row| [row; 2]);
        let mut rotated = rows;
        from_fn(|first| {
            for (row, twice) in rotated.iter_mut().zip(&doubled) {
                row.copy_from_slice(&twice.as_flattened()[first..][..12]);
            }
            self.apply(rotated.as_flattened()).map(|sum| sum.max(0.0))
        })
    }
}

pub struct KeyNetwork {
    chords: Layer<CHORDS>,
    hidden: Layer<HIDDEN>,
    answers: Layer<ANSWERS>,
}

/// How well each key fits.
pub struct KeyLogits {
    /// By tonic: major, then minor.
    keys: [[f32; 2]; 12],
    no_key: f32,
}

impl KeyNetwork {
    /// The first call allocates.
    pub fn get() -> &'static Self {
        &NETWORK
    }

    fn read() -> Self {
        let words = STORED.as_chunks().0.iter();
        let stored = &mut words.map(|&bytes| f32::from_le_bytes(bytes));
        Self {
            chords: Layer::read(stored, 12 * ROWS),
            hidden: Layer::read(stored, 12 * CHORDS),
            answers: Layer::read(stored, HIDDEN),
        }
    }

    /// Of one frame.
    pub fn chords(&self, rows: [[f32; 12]; ROWS]) -> ChordActivations {
        self.chords
            .convolve(rows.map(|row| row.map(|weight| INPUT_GAIN * weight.sqrt())))
    }

    /// From the mean over the frames.
    pub fn logits(&self, chords: &ChordActivations) -> KeyLogits {
        let rows: [[f32; 12]; CHORDS] = from_fn(|chord| from_fn(|class| chords[class][chord]));
        let answers = self
            .hidden
            .convolve(rows)
            .map(|hidden| self.answers.apply(&hidden));
        KeyLogits {
            keys: answers.map(|[major, minor, _]| [major, minor]),
            no_key: answers.iter().map(|answer| answer[2]).sum::<f32>() / 12.0,
        }
    }
}

impl KeyLogits {
    fn of(&self, key: Key) -> f32 {
        self.keys[key.tonic()][usize::from(key.is_minor())]
    }

    pub fn best(&self) -> Key {
        let best = Key::all().max_by(|&a, &b| self.of(a).total_cmp(&self.of(b)));
        best.expect("there are keys")
    }

    /// That of this key, or that there is none.
    pub fn probability(&self, key: Option<Key>) -> f32 {
        let own = key.map_or(self.no_key, |key| self.of(key));
        self.all()
            .map(|logit| (logit - own).exp())
            .sum::<f32>()
            .recip()
    }

    pub fn all(&self) -> impl Iterator<Item = f32> {
        self.keys.into_iter().flatten().chain([self.no_key])
    }
}
