"""The beat network's layers, each with its backward pass. Arrays are by frame, then by stream.

They are written out because a framework's loop over frames is several times slower on a CPU.
`check_gradients.py` holds them to finite differences.
"""

from typing import TypeAlias

import numpy as np

from arrays import Array, compiled

Layer: TypeAlias = dict[str, Array]

HALF = np.float32(0.5)
ONE = np.float32(1)
# The slopes of so many frames are gathered before they go into the weights' gradients.
BLOCK_FRAMES = 10
# The convolution's kernel, and the bands that max pooling makes one.
KERNEL_FRAMES = 6
KERNEL_BANDS = 3
POOL = 4
POOL_BANDS = POOL + KERNEL_BANDS - 1


@compiled
def fast_tanh(value: float) -> float:
    """A Padé approximant, within 0.0001, which vectorises."""
    x = min(max(value, np.float32(-4.9)), np.float32(4.9))
    x2 = x * x
    above = x * (np.float32(135135) + x2 * (np.float32(17325) + x2 * (np.float32(378) + x2)))
    below = np.float32(62370) + x2 * (np.float32(3150) + x2 * np.float32(28))
    return above / (np.float32(135135) + x2 * below)  # type: ignore[no-any-return]


@compiled
def fast_sigmoid(value: float) -> float:
    return HALF + HALF * fast_tanh(HALF * value)  # type: ignore[no-any-return]


def rows_of(array: Array) -> Array:
    return array.reshape(-1, array.shape[-1])


def dense(layer: Layer, inputs: Array) -> Array:
    rows = rows_of(inputs) @ layer["matrix"]
    rows += layer["bias"]
    return rows.reshape(*inputs.shape[:-1], -1)


def dense_gradient(inputs: Array, slopes: Array) -> Layer:
    rows = rows_of(slopes)
    return {"matrix": rows_of(inputs).T @ rows, "bias": np.ones(len(rows), np.float32) @ rows}


def slopes_before(matrix: Array, slopes: Array) -> Array:
    return np.asarray(rows_of(slopes) @ matrix.T).reshape(*slopes.shape[:-1], -1)


@compiled
def gru_steps(
    inputs: Array,
    from_input: Array,
    from_state: Array,
    biases: Array,
    state: Array,
) -> tuple[Array, Array]:
    frames, streams, _ = inputs.shape
    size = len(from_state)
    states = np.empty((frames + 1, streams, size), np.float32)
    states[0] = state
    # The reset gate, the keep gate, the fresh state, and what the old state fed back into that.
    saved = np.empty((frames, streams, 4, size), np.float32)
    driven = np.empty((streams, 3, size), np.float32)
    fed = np.empty((streams, 3, size), np.float32)
    for frame in range(frames):
        np.dot(inputs[frame], from_input, driven.reshape(streams, -1))
        np.dot(states[frame], from_state, fed.reshape(streams, -1))
        for stream in range(streams):
            gates = saved[frame, stream]
            for gate in range(2):
                for unit in range(size):
                    pull = driven[stream, gate, unit] + fed[stream, gate, unit]
                    gates[gate, unit] = fast_sigmoid(pull + biases[gate, unit])
            for unit in range(size):
                gates[3, unit] = fed[stream, 2, unit] + biases[3, unit]
            for unit in range(size):
                pull = driven[stream, 2, unit] + biases[2, unit]
                gates[2, unit] = fast_tanh(pull + gates[0, unit] * gates[3, unit])
            for unit in range(size):
                change = states[frame, stream, unit] - gates[2, unit]
                states[frame + 1, stream, unit] = gates[2, unit] + gates[1, unit] * change
    return states, saved


@compiled
def gru_step_back(gates: Array, before: Array, totals: Array, driven: Array, fed: Array) -> None:
    """From the slopes of a frame's state to those of its two products. `totals` keeps the direct path."""
    size = before.shape[1]
    for stream in range(len(before)):
        for unit in range(size):
            fresh = gates[stream, 2, unit]
            taken = totals[stream, unit] * (ONE - gates[stream, 1, unit])
            driven[stream, 2, unit] = taken * (ONE - fresh * fresh)
        for unit in range(size):
            keep = gates[stream, 1, unit]
            totals[stream, unit] *= keep
            change = before[stream, unit] - gates[stream, 2, unit]
            driven[stream, 1, unit] = totals[stream, unit] * (ONE - keep) * change
        for unit in range(size):
            reset = gates[stream, 0, unit]
            fed[stream, 2, unit] = driven[stream, 2, unit] * reset
            driven[stream, 0, unit] = fed[stream, 2, unit] * (ONE - reset) * gates[stream, 3, unit]
        for gate in range(2):
            for unit in range(size):
                fed[stream, gate, unit] = driven[stream, gate, unit]


@compiled
def add_to(sums: Array, added: Array) -> None:
    for row in range(sums.shape[0]):
        for column in range(sums.shape[1]):
            sums[row, column] += added[row, column]


@compiled
def gru_steps_back(
    inputs: Array, to_input: Array, to_state: Array, states: Array, saved: Array, slopes: Array
) -> tuple[Array, Array, Array, Array]:
    """The slopes of the inputs, the gradients of the two matrices, and those of their biases."""
    frames, streams, size = slopes.shape
    rows = BLOCK_FRAMES * streams
    input_slopes = np.empty_like(inputs)
    from_input = np.zeros((inputs.shape[2], 3 * size), np.float32)
    from_state = np.zeros((size, 3 * size), np.float32)
    biases = np.zeros((2, 3 * size), np.float32)
    driven = np.empty((BLOCK_FRAMES, streams, 3, size), np.float32)
    fed = np.empty_like(driven)
    totals = np.zeros((streams, size), np.float32)
    ones = np.ones((1, rows), np.float32)
    for frame in range(frames - 1, -1, -1):
        step = frame % BLOCK_FRAMES
        add_to(totals, slopes[frame])
        gru_step_back(saved[frame], states[frame], totals, driven[step], fed[step])
        add_to(totals, fed[step].reshape(streams, -1) @ to_state)
        np.dot(driven[step].reshape(streams, -1), to_input, input_slopes[frame])
        if step == 0:
            end = frame + BLOCK_FRAMES
            add_to(from_input, inputs[frame:end].reshape(rows, -1).T @ driven.reshape(rows, -1))
            add_to(from_state, states[frame:end].reshape(rows, -1).T @ fed.reshape(rows, -1))
            add_to(biases[:1], ones @ driven.reshape(rows, -1))
            add_to(biases[1:], ones @ fed.reshape(rows, -1))
    return input_slopes, from_input, from_state, biases


class Gru:
    """One run of a gated recurrent unit, which is kept for the backward pass."""

    def __init__(self, from_input: Layer, from_state: Layer, inputs: Array, state: Array) -> None:
        self.matrices = (from_input["matrix"], from_state["matrix"])
        self.inputs = inputs
        driven, fed = (layer["bias"].reshape(3, -1) for layer in (from_input, from_state))
        biases = np.vstack([driven[:2] + fed[:2], driven[2], fed[2]])
        self.all_states, self.saved = gru_steps(inputs, *self.matrices, biases, state)
        self.states = self.all_states[1:]

    def backward(self, slopes: Array) -> tuple[Array, Layer, Layer]:
        """The slopes of the inputs, and the gradients of the input's layer and of the state's."""
        to_input, to_state = (np.ascontiguousarray(matrix.T) for matrix in self.matrices)
        input_slopes, from_input, from_state, biases = gru_steps_back(
            self.inputs, to_input, to_state, self.all_states, self.saved, slopes
        )
        return (
            input_slopes,
            {"matrix": from_input, "bias": biases[0]},
            {"matrix": from_state, "bias": biases[1]},
        )


@compiled
def pooled_maps(patches: Array, shifted: Array, bias: Array, streams: int) -> tuple[Array, Array]:
    """The rectified maximum over each pool, and which of its bands gave that, or `POOL` for none."""
    frames = len(patches) - KERNEL_FRAMES + 1
    places = patches.shape[2]
    pools = places // streams
    maps = np.empty((frames, streams, len(bias), pools), np.float32)
    winners = np.empty((frames, len(bias), places), np.uint8)
    sums = np.empty((len(bias), POOL, places), np.float32)
    best = np.empty(places, np.float32)
    for frame in range(frames):
        window = patches[frame : frame + KERNEL_FRAMES].reshape(-1, places)
        np.dot(shifted, window, sums.reshape(-1, places))
        for kernel in range(len(bias)):
            for place in range(places):
                top = -bias[kernel]
                winner = POOL
                for band in range(POOL):
                    winner = band if sums[kernel, band, place] > top else winner
                    top = max(top, sums[kernel, band, place])
                best[place] = top + bias[kernel]
                winners[frame, kernel, place] = winner
            by_stream = best.reshape(streams, pools)
            for stream in range(streams):
                for pool in range(pools):
                    maps[frame, stream, kernel, pool] = by_stream[stream, pool]
    return maps, winners


@compiled
def pooled_maps_back(patches: Array, winners: Array, slopes: Array) -> tuple[Array, Array]:
    frames, streams, kernels, pools = slopes.shape
    places = streams * pools
    shifted = np.zeros((kernels * POOL, KERNEL_FRAMES * POOL_BANDS), np.float32)
    totals = np.zeros((kernels * POOL, places), np.float32)
    routed = np.empty((kernels, POOL, places), np.float32)
    by_stream = np.empty((streams, pools), np.float32)
    own = by_stream.reshape(-1)
    for frame in range(frames):
        for kernel in range(kernels):
            for stream in range(streams):
                for pool in range(pools):
                    by_stream[stream, pool] = slopes[frame, stream, kernel, pool]
            for band in range(POOL):
                for place in range(places):
                    has_won = winners[frame, kernel, place] == band
                    routed[kernel, band, place] = own[place] * np.float32(has_won)
        window = patches[frame : frame + KERNEL_FRAMES].reshape(-1, places)
        add_to(shifted, routed.reshape(-1, places) @ window.T)
        add_to(totals, routed.reshape(-1, places))
    return shifted, totals.reshape(kernels, -1).sum(axis=1)


@compiled
def patches_of(levels: Array) -> Array:
    """By frame, by band in a pool or beside it, and by stream and pool. Bands past the ends are zero."""
    frames, streams, bands = levels.shape
    patches = np.zeros((frames, POOL_BANDS, streams, bands // POOL), np.float32)
    for frame in range(frames):
        for stream in range(streams):
            for band in range(POOL_BANDS):
                for pool in range(int(band == 0), bands // POOL - int(band == POOL_BANDS - 1)):
                    level = levels[frame, stream, np.uint32(POOL * pool + band - 1)]
                    patches[frame, band, stream, np.uint32(pool)] = level
    return patches.reshape(frames, POOL_BANDS, -1)


class Convolution:
    """One run of a causal convolution over frames and bands, with max pooling over the bands."""

    def __init__(self, layer: Layer, levels: Array) -> None:
        """`levels` start with the frames before the first."""
        kernels = layer["matrix"].T.reshape(-1, KERNEL_FRAMES, KERNEL_BANDS)
        shifted = np.zeros((len(kernels), POOL, KERNEL_FRAMES, POOL_BANDS), np.float32)
        for band in range(POOL):
            shifted[:, band, :, band : band + KERNEL_BANDS] = kernels
        self.patches = patches_of(levels)
        maps, self.winners = pooled_maps(
            self.patches, shifted.reshape(len(kernels) * POOL, -1), layer["bias"], levels.shape[1]
        )
        self.maps = maps.reshape(*maps.shape[:2], -1)

    def gradient(self, slopes: Array) -> Layer:
        kernels = self.winners.shape[1]
        by_kernel = slopes.reshape(*slopes.shape[:2], kernels, -1)
        shifted, bias = pooled_maps_back(self.patches, self.winners, by_kernel)
        shifted = shifted.reshape(kernels, POOL, KERNEL_FRAMES, POOL_BANDS)
        sums = np.sum([shifted[:, at, :, at : at + KERNEL_BANDS] for at in range(POOL)], axis=0)
        return {"matrix": np.ascontiguousarray(sums.reshape(kernels, -1).T), "bias": bias}
