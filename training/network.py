"""The beat network. Its live part is causal; for files, one more layer runs backwards over that.

`crates/dsp/src/tempo/model/network.rs` runs the same.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from arrays import Array, Random
from bands import BANDS, FEATURES
from harmonic_change import HARMONIC_FEATURES
from layers import (
    KERNEL_BANDS,
    KERNEL_FRAMES,
    POOL,
    Convolution,
    Gru,
    Layer,
    dense,
    dense_gradient,
    slopes_before,
)
from outputs import BEAT, OUTPUTS

KERNELS = 8
HEARD = FEATURES + HARMONIC_FEATURES
FRONT = 96
STATE = 96
HINDSIGHT = 64
# Inputs and outputs of each layer, in the order in which the weights file holds them.
LAYERS = {
    "convolution": (KERNEL_FRAMES * KERNEL_BANDS, KERNELS),
    "front": (HEARD + KERNELS * BANDS // POOL, FRONT),
    "first_input": (FRONT, 3 * STATE),
    "first_state": (STATE, 3 * STATE),
    "second_input": (STATE, 3 * STATE),
    "second_state": (STATE, 3 * STATE),
    "live": (STATE, OUTPUTS),
    "hindsight_input": (STATE + FRONT, 3 * HINDSIGHT),
    "hindsight_state": (HINDSIGHT, 3 * HINDSIGHT),
    "file": (STATE + HINDSIGHT, OUTPUTS),
}

Weights: TypeAlias = dict[str, Layer]


def random_weights(rng: Random) -> Weights:
    weights = {
        name: {
            "matrix": rng.normal(0, 0.8 / np.sqrt(inputs), (inputs, outputs)).astype(np.float32),
            "bias": np.zeros(outputs, np.float32),
        }
        for name, (inputs, outputs) in LAYERS.items()
    }
    for name in ("first_input", "second_input", "hindsight_input"):
        # Memories from one frame to about a second, since a beat is long.
        size = len(weights[name]["bias"]) // 3
        weights[name]["bias"][size : 2 * size] = np.linspace(-1, 3.5, size)
    for name in ("live", "file"):
        weights[name]["bias"][BEAT] = -2.3
    return weights


@dataclass
class State:
    """What is carried from one run to the next. The last two axes are by stream and by unit."""

    levels: Array
    first: Array
    second: Array

    @staticmethod
    def fresh(streams: int) -> "State":
        units = np.zeros((streams, STATE), np.float32)
        return State(np.zeros((KERNEL_FRAMES - 1, streams, BANDS), np.float32), units, units)

    def kept(self, shares: Array) -> "State":
        """Streams whose share is zero start afresh."""
        column = shares.reshape(-1, 1)
        return State(self.levels * column, self.first * column, self.second * column)


class Run:
    """The network on some frames, whose number is a multiple of `BLOCK_FRAMES` if it is to learn."""

    def __init__(self, weights: Weights, heard: Array, state: State) -> None:
        def gru(name: str, inputs: Array, start: Array) -> Gru:
            return Gru(weights[f"{name}_input"], weights[f"{name}_state"], inputs, start)

        self.weights = weights
        levels = np.concatenate([state.levels, heard[..., :BANDS]])
        self.convolution = Convolution(weights["convolution"], levels)
        self.inputs = np.concatenate([heard, self.convolution.maps], axis=-1)
        self.front = dense(weights["front"], self.inputs)
        np.maximum(self.front, 0, out=self.front)
        self.first = gru("first", self.front, state.first)
        self.second = gru("second", self.first.states, state.second)
        self.causal = self.first.states + self.second.states
        self.hindsight = gru(
            "hindsight",
            np.concatenate([self.causal[::-1], self.front[::-1]], axis=-1),
            np.zeros((heard.shape[1], HINDSIGHT), np.float32),
        )
        self.both = np.concatenate([self.causal, self.hindsight.states[::-1]], axis=-1)
        self.live = dense(weights["live"], self.causal)
        self.file = dense(weights["file"], self.both)
        self.state = State(
            levels[1 - KERNEL_FRAMES :], self.first.states[-1], self.second.states[-1]
        )

    def gradients(self, live_slopes: Array, file_slopes: Array) -> Weights:
        """Backpropagation, from the slopes of the loss against the two outputs."""
        found = {
            "live": dense_gradient(self.causal, live_slopes),
            "file": dense_gradient(self.both, file_slopes),
        }

        def through(name: str, gru: Gru, slopes: Array) -> Array:
            earlier, found[f"{name}_input"], found[f"{name}_state"] = gru.backward(slopes)
            return earlier

        to_file = self.weights["file"]["matrix"]
        hindsight = slopes_before(to_file[STATE:], file_slopes[::-1])
        hindsight_inputs = through("hindsight", self.hindsight, hindsight)[::-1]
        causal = slopes_before(
            np.hstack([self.weights["live"]["matrix"], to_file[:STATE]]),
            np.concatenate([live_slopes, file_slopes], axis=-1),
        )
        causal += hindsight_inputs[..., :STATE]
        causal += through("second", self.second, causal)
        front = through("first", self.first, causal)
        front += hindsight_inputs[..., STATE:]
        front *= self.front > 0
        found["front"] = dense_gradient(self.inputs, front)
        maps = slopes_before(self.weights["front"]["matrix"][HEARD:], front)
        found["convolution"] = self.convolution.gradient(maps)
        return found
