"""The key network. Every layer is a circular convolution over the twelve pitch classes, so music that
is transposed gets the same answer, transposed. `crates/dsp/src/key/network.rs` does the same."""

import jax
import jax.numpy as jnp
import numpy as np

from arrays import Array, Random
from chroma import REGISTERS
from network import Weights

# A frame's notes in each register, what lies between them, and the same of the frames before it.
ROWS = REGISTERS + 2
# The share of the earlier frames' mean that each frame keeps, which makes it about 2 s long.
EARLIER_KEEP = 0.8
CHORDS = 32
HIDDEN = 48
# Major, minor, and no key.
ANSWERS = 3
KEYS = 24
LAYERS = {
    "chords": (12 * ROWS, CHORDS),
    "hidden": (12 * CHORDS, HIDDEN),
    "answers": (HIDDEN, ANSWERS),
}


def random_weights(rng: Random) -> Weights:
    return {
        name: {
            "matrix": rng.normal(0, 1 / np.sqrt(inputs), (inputs, outputs)).astype(np.float32),
            "bias": np.zeros(outputs, np.float32),
        }
        for name, (inputs, outputs) in LAYERS.items()
    }


def inputs(frames: Array) -> Array:
    """By clip, frame, row and pitch class, from `chroma.frames` of several clips."""
    notes = frames[..., :REGISTERS, :]
    between = frames[..., REGISTERS:, :].sum(axis=-2, keepdims=True)
    earlier = np.zeros_like(between)
    for frame in range(1, frames.shape[1]):
        newest = notes[:, frame - 1].sum(axis=-2, keepdims=True)
        earlier[:, frame] = EARLIER_KEEP * earlier[:, frame - 1] + (1 - EARLIER_KEEP) * newest
    return np.asarray(4 * np.sqrt(np.concatenate([notes, between, earlier], axis=-2)))


def circular(layer: dict[str, Array], rows: Array) -> Array:
    """From rows and pitch classes to pitch classes and outputs."""
    count = rows.shape[-2]
    kernel = layer["matrix"].reshape(count, 12, -1)
    # One product with every rotation of the kernel is quicker than rotating the input.
    rotations = jnp.stack([jnp.roll(kernel, tonic, axis=1) for tonic in range(12)], axis=2)
    flat = rows.reshape(-1, 12 * count) @ rotations.reshape(12 * count, -1)
    return flat.reshape(*rows.shape[:-2], 12, -1) + layer["bias"]


def logits(weights: Weights, heard: Array, counted: Array) -> Array:
    """For the major and minor key on each tonic, and then for no key. `counted` weighs the frames."""
    chords = jax.nn.relu(circular(weights["chords"], heard))
    mean = jnp.einsum("cf,cfpo->cop", counted / counted.sum(axis=1, keepdims=True), chords)
    hidden = jax.nn.relu(circular(weights["hidden"], mean))
    answers = hidden @ weights["answers"]["matrix"] + weights["answers"]["bias"]
    keys = answers[..., :2].reshape(-1, KEYS)
    return jnp.concatenate([keys, answers[..., 2].mean(axis=1, keepdims=True)], axis=1)
