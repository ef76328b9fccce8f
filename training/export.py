"""Writes the trained weights into the project, with answers that a test holds the Rust network to.

Usage: export.py FOLDER
"""

import pickle
import sys
from pathlib import Path

import numpy as np

import network
from arrays import Array
from bands import RATE_HZ, band_powers, features
from outputs import PLACE

MODEL = Path(__file__).parents[1] / "crates/dsp/src/tempo/model"
PROBE_S = 4
ANSWER_EVERY_FRAMES = 10


def probe() -> Array:
    """Plucks of a buzzing tone over hiss. The test in `network.rs` makes the same sound."""
    index = np.arange(PROBE_S * RATE_HZ)
    hiss = (index * index * 7919 % 65_521) / 65_521 - 0.5
    buzz = (index % 109) / 109 - 0.5
    return np.asarray((0.5 * buzz + 0.3 * hiss) * np.exp(-(index % 11_000) / 2000) + 0.01 * hiss)


def main() -> None:
    weights = pickle.loads((Path(sys.argv[1]) / "weights.pickle").read_bytes())
    # The tempo output only helps the training.
    for name in ("live", "file"):
        weights[name] = {part: rows[..., : PLACE.stop] for part, rows in weights[name].items()}
    parts = [weights[name][part].ravel() for name in network.LAYERS for part in ("bias", "matrix")]
    np.concatenate(parts).astype("<f4").tofile(MODEL / "weights.bin")
    heard = features(band_powers(probe())[1::2])
    live, file, _ = network.run(weights, heard[:, None], network.fresh_states(1))
    answers = np.concatenate([live, file], axis=-1)[::ANSWER_EVERY_FRAMES]
    answers.astype("<f4").tofile(MODEL / "probe-answers.bin")


if __name__ == "__main__":
    main()
