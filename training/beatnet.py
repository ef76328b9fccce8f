"""The second teacher: BeatNet, by Heydari, Cwitkowitz and Duan (CC BY 4.0), which learnt from real bands.

Only its published weights are used: those of model 1, which never heard GTZAN.
"""

import pickle
import zipfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import scipy.fft
import scipy.special

from arrays import Array, compiled
from bands import RATE_HZ
from layers import fast_sigmoid, fast_tanh

WEIGHTS = "beatnet/BeatNet/models/model_1_weights.pt"
# It was trained at 22,050 Hz, on windows of 64 ms every 20 ms. These are as long, so the bins are the same.
WINDOW = 1536
HOP = 480
TRAINED_WINDOW = 1411
BINS = TRAINED_WINDOW // 2
BANDS_AN_OCTAVE = 24
LOWEST_HZ = 30.0
# Its features depend on the level, and this is that of a usual record.
LEVEL = 0.12
KERNEL = 10


class TorchReader(pickle.Unpickler):
    """Reads PyTorch's file of tensors as arrays, and runs none of its code."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        super().__init__(archive.open("archive/data.pkl"))
        self.archive = archive

    def find_class(self, module: str, name: str) -> Any:
        def tensor(storage: Array, first: int, shape: tuple[int, ...], *_: Any) -> Array:
            return storage[first : first + int(np.prod(shape))].reshape(shape)

        class Tensors(dict[str, Array]):
            """Unlike a plain dictionary, it takes the attributes that the file sets."""

        return {"_rebuild_tensor_v2": tensor, "OrderedDict": Tensors, "FloatStorage": None}[name]

    def persistent_load(self, saved: Any) -> Array:
        return np.frombuffer(self.archive.read(f"archive/data/{saved[2]}"), "<f4")


@cache
def weights(folder: Path) -> dict[str, Array]:
    return dict(TorchReader(zipfile.ZipFile(folder / WEIGHTS)).load())


@cache
def filterbank() -> Array:
    """Triangles of unit area, a quarter tone apart or at least a bin."""
    centres_hz = 440 * 2 ** (np.arange(-120, 120) / BANDS_AN_OCTAVE)
    bins = np.round(centres_hz[centres_hz >= LOWEST_HZ] * WINDOW / RATE_HZ)
    edges = np.unique(np.minimum(bins, BINS - 1))
    corners = np.lib.stride_tricks.sliding_window_view(edges, 3)
    triangles = np.stack([np.interp(np.arange(BINS), each, [0, 1, 0]) for each in corners], axis=1)
    return np.asarray(triangles / triangles.sum(axis=0), np.float32)


def features(sound: Array) -> Array:
    padded = np.pad(sound * np.float32(LEVEL * TRAINED_WINDOW / WINDOW), WINDOW // 2)
    windows = np.lib.stride_tricks.sliding_window_view(padded, WINDOW)[:-1:HOP]
    amplitudes = np.abs(scipy.fft.rfft(windows * np.hanning(WINDOW).astype(np.float32))[:, :BINS])
    logs = np.log10(1 + amplitudes @ filterbank())
    return np.hstack([logs, np.maximum(np.diff(logs, axis=0, prepend=logs[:1]), 0)])


@compiled
def lstm(driven: Array, from_state: Array) -> Array:
    size = len(from_state)
    states = np.zeros((len(driven) + 1, size), np.float32)
    cells = np.zeros(size, np.float32)
    for frame in range(len(driven)):
        gates = (driven[frame] + states[frame] @ from_state).reshape(4, size)
        for unit in range(size):
            added = fast_sigmoid(gates[0, unit]) * fast_tanh(gates[2, unit])
            cells[unit] = fast_sigmoid(gates[1, unit]) * cells[unit] + added
            states[frame + 1, unit] = fast_sigmoid(gates[3, unit]) * fast_tanh(cells[unit])
    return states[1:]


def activations(folder: Path, sound: Array) -> Array:
    """The probabilities of any beat and of a downbeat. Row `n` is at `n` times 20 ms."""
    trained = weights(folder)
    heard = features(sound)
    span = heard.shape[1] - KERNEL + 1
    maps = []
    for kernel, bias in zip(trained["conv1.weight"][:, 0], trained["conv1.bias"], strict=True):
        found = bias + sum(weight * heard[:, tap : tap + span] for tap, weight in enumerate(kernel))
        maps.append(np.maximum(np.maximum(found[:, :-1:2], found[:, 1::2]), 0))
    rows = np.hstack(maps) @ trained["linear0.weight"].T + trained["linear0.bias"]
    for layer in range(2):
        bias = trained[f"lstm.bias_ih_l{layer}"] + trained[f"lstm.bias_hh_l{layer}"]
        driven = rows @ trained[f"lstm.weight_ih_l{layer}"].T + bias
        rows = lstm(driven, np.ascontiguousarray(trained[f"lstm.weight_hh_l{layer}"].T))
    logits = rows @ trained["linear.weight"].T + trained["linear.bias"]
    other_beat, downbeat, _ = scipy.special.softmax(logits, axis=1).T
    return np.stack([other_beat + downbeat, downbeat], axis=1).astype(np.float16)
