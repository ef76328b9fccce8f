"""Writes the trained weights into the project, with answers that tests hold the Rust networks to.

Usage: export.py FOLDER
"""

import pickle
import sys
from pathlib import Path

import numpy as np

import chroma
import key_network
import network
from arrays import Array
from bands import RATE_HZ, band_powers
from batches import heard_of
from layers import Layer
from mixing import Mix
from outputs import PLACE

MODEL = Path(__file__).parents[1] / "crates/dsp/src/tempo/model"
KEY_MODEL = Path(__file__).parents[1] / "crates/dsp/src/key"
PROBE_S = 4
ANSWER_EVERY_FRAMES = 10


def probe() -> Array:
    """Plucks of a buzzing tone over hiss. The test in `frontend.rs` makes the same sound."""
    index = np.arange(PROBE_S * RATE_HZ)
    hiss = (index * index * 7919 % 65_521) / 65_521 - 0.5
    period = np.array([115, 82, 73])[index // 22_000 % 3]
    buzz = (index % period) / period - 0.5
    return np.asarray((0.5 * buzz + 0.3 * hiss) * np.exp(-(index % 11_000) / 2000) + 0.01 * hiss)


def key_probe() -> Array:
    """Buzzing triads. The test in `key/finder.rs` makes the same sound."""
    index = np.arange(2 * PROBE_S * RATE_HZ)
    chord_hz = np.array([[220, 262, 330], [175, 220, 262], [147, 175, 220], [165, 208, 247]])
    periods = chord_hz[index // RATE_HZ % 4] * index[:, None] % RATE_HZ / RATE_HZ
    return np.asarray(
        sum(np.sin(2 * np.pi * h * periods).sum(axis=1) / (20 * h) for h in (1, 2, 3))
    )


def write_floats(parts: list[Array], path: Path) -> None:
    np.concatenate([np.ravel(part) for part in parts]).astype("<f4").tofile(path)


def write_key_network(weights: network.Weights) -> None:
    parts = [weights[name][part] for name in key_network.LAYERS for part in ("bias", "matrix")]
    write_floats(parts, KEY_MODEL / "weights.bin")
    heard = key_network.inputs(chroma.frames(key_probe())[None].astype(np.float32))
    logits = key_network.logits(weights, heard, np.ones(heard.shape[:2]))
    write_floats([logits], KEY_MODEL / "probe-answers.bin")


def quantised(layer: Layer) -> tuple[bytes, Layer]:
    """As `StoredLayer` in `layers.rs` reads it, and the weights that this leaves."""
    scales = np.abs(layer["matrix"]).max(axis=0) / np.float32(127)
    steps = np.round(layer["matrix"] / scales).astype(np.int8)
    floats = np.concatenate([layer["bias"], scales]).astype("<f4")
    return floats.tobytes() + steps.tobytes(), layer | {"matrix": steps * scales}


def write_beat_network(weights: network.Weights) -> None:
    # The tempo output only helps the training.
    for name in ("live", "file"):
        weights[name] = {part: rows[..., : PLACE.stop] for part, rows in weights[name].items()}
    stored = {name: quantised(weights[name]) for name in network.LAYERS}
    (MODEL / "weights.bin").write_bytes(b"".join(data for data, _ in stored.values()))
    chromas = chroma.ranges_at(chroma.histograms_of(probe()), 0)
    heard = heard_of(Mix(band_powers(probe())[1::2], chromas))
    rounded = {name: layer for name, (_, layer) in stored.items()}
    run = network.Run(rounded, heard[:, None], network.State.fresh(1))
    answers = np.concatenate([run.live, run.file], axis=-1)[::ANSWER_EVERY_FRAMES]
    write_floats([answers], MODEL / "probe-answers.bin")


def main() -> None:
    folder = Path(sys.argv[1])
    write_beat_network(pickle.loads((folder / "weights.pickle").read_bytes()))
    write_key_network(pickle.loads((folder / "key-weights.pickle").read_bytes()))


if __name__ == "__main__":
    main()
