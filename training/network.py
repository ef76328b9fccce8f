"""The network. Its live part is causal; for files, one more layer runs backwards over that."""

import jax
import jax.numpy as jnp
import numpy as np

from arrays import Array, Random
from bands import FEATURES
from outputs import BEAT, OUTPUTS

FRONT = 48
STATE = 64
HINDSIGHT = 48
# Inputs and outputs of each layer, in the order in which the weights file holds them.
LAYERS = {
    "front": (FEATURES, FRONT),
    "first_input": (FRONT, 3 * STATE),
    "first_state": (STATE, 3 * STATE),
    "second_input": (STATE, 3 * STATE),
    "second_state": (STATE, 3 * STATE),
    "live": (STATE, OUTPUTS),
    "hindsight_input": (STATE + FRONT, 3 * HINDSIGHT),
    "hindsight_state": (HINDSIGHT, 3 * HINDSIGHT),
    "file": (STATE + HINDSIGHT, OUTPUTS),
}

Layer = dict[str, Array]
Weights = dict[str, Layer]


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


def dense(layer: Layer, inputs: Array) -> Array:
    rows = inputs.reshape(-1, inputs.shape[-1]) @ layer["matrix"] + layer["bias"]
    return rows.reshape(*inputs.shape[:-1], -1)


def gates(driven: Array, fed_back: Array) -> tuple[Array, Array, Array]:
    size = driven.shape[-1] // 3
    reset = 0.5 + 0.5 * jnp.tanh(0.5 * (driven[..., :size] + fed_back[..., :size]))
    keep = 0.5 + 0.5 * jnp.tanh(
        0.5 * (driven[..., size : 2 * size] + fed_back[..., size : 2 * size])
    )
    return reset, keep, jnp.tanh(driven[..., 2 * size :] + reset * fed_back[..., 2 * size :])


def gru_forward(
    layer: Layer, driven: Array, state: Array
) -> tuple[Array, tuple[Layer, Array, Array]]:
    def step(state: Array, driven: Array) -> tuple[Array, Array]:
        _, keep, fresh = gates(driven, dense(layer, state))
        state = fresh + keep * (state - fresh)
        return state, state

    states = jax.lax.scan(step, state, driven)[1]
    return states, (layer, driven, jnp.concatenate([state[None], states[:-1]]))


def gru_backward(saved: tuple[Layer, Array, Array], slopes: Array) -> tuple[Layer, Array, Array]:
    """By hand, so that all but one product is taken outside the loop over frames."""
    layer, driven, before = saved
    fed_back = dense(layer, before)
    reset, keep, fresh = gates(driven, fed_back)
    to_fresh = (1 - keep) * (1 - fresh**2)
    to_reset = to_fresh * fed_back[..., -before.shape[-1] :] * reset * (1 - reset)
    to_keep = (before - fresh) * keep * (1 - keep)
    to_fed_back = jnp.stack([to_reset, to_keep, to_fresh * reset], axis=-2)
    transposed = layer["matrix"].T

    def step(later: Array, frame: tuple[Array, Array, Array]) -> tuple[Array, Array]:
        slope = later + frame[0]
        return slope * frame[1] + (slope[:, None] * frame[2]).reshape(
            len(slope), -1
        ) @ transposed, slope

    first, totals = jax.lax.scan(
        step, jnp.zeros_like(before[0]), (slopes, keep, to_fed_back), reverse=True
    )
    fed_slopes = (totals[..., None, :] * to_fed_back).reshape(-1, driven.shape[-1])
    matrix = before.reshape(-1, before.shape[-1]).T @ fed_slopes
    driven_slopes = jnp.concatenate(
        [totals * to_reset, totals * to_keep, totals * to_fresh], axis=-1
    )
    return {"matrix": matrix, "bias": fed_slopes.sum(axis=0)}, driven_slopes, first


gru = jax.custom_vjp(lambda layer, driven, state: gru_forward(layer, driven, state)[0])
gru.defvjp(gru_forward, gru_backward)


def run(weights: Weights, features: Array, states: Array) -> tuple[Array, Array, Array]:
    """The live and the file outputs, by frame and stream, and the states to carry on from."""
    front = jax.nn.elu(dense(weights["front"], features))
    first = gru(weights["first_state"], dense(weights["first_input"], front), states[0])
    second = gru(weights["second_state"], dense(weights["second_input"], first), states[1])
    heard = first + second
    driven = dense(weights["hindsight_input"], jnp.concatenate([heard, front], axis=-1))
    hindsight = gru(
        weights["hindsight_state"], driven[::-1], jnp.zeros((features.shape[1], HINDSIGHT))
    )[::-1]
    file = dense(weights["file"], jnp.concatenate([heard, hindsight], axis=-1))
    return dense(weights["live"], heard), file, jnp.stack([first[-1], second[-1]])


def fresh_states(streams: int) -> Array:
    return np.zeros((2, streams, STATE), np.float32)
