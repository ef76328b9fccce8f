"""Trains the key network on the made and the recorded music. Usage: train_key.py FOLDER SEED"""

import pickle
import sys
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

import clips
import key_network
from arrays import Array, Random
from chroma import REGISTERS
from clips import KeyClip, Recording
from key_labelling import key_shares
from key_network import KEYS
from network import Weights

STEPS = 14_000
# The recorded music is labelled afresh after each of these steps.
LABELLING_STEPS = (1500, 4000, 8000)
CLIPS_A_STEP = 96
RECORDED_SHARE = 0.25
# Beyond those among the made clips. Drums ring at pitches too, and take many examples to tell from harmony.
KEYLESS_SHARE = 0.15
LEARNING_RATE = 0.004
WEIGHT_DECAY = 0.1
CLIP_FRAMES = 50
SHORTEST_FRAMES = 14
MOST_BURIED = 0.85
# Some of each label goes to the keys that share most of its notes.
SMOOTHING = 0.06

Examples = tuple[Array, Array]


def wanted_of(key: tuple[int, float] | None) -> Array:
    if key is None:
        return np.eye(KEYS + 1, dtype=np.float32)[KEYS]
    tonic, minor_share = key
    wanted = np.zeros((12, 2), np.float32)
    for minor, share in enumerate((1 - minor_share, minor_share)):
        wanted[tonic, minor] += share * (1 - SMOOTHING)
        relative = (3 if minor else 9, 1 - minor)
        for interval, mode in ((7, minor), (5, minor), relative, (0, 1 - minor)):
            wanted[(tonic + interval) % 12, mode] += share * SMOOTHING / 4
    return np.append(wanted.ravel(), np.float32(0))


def examples(keyed: list[KeyClip]) -> Examples:
    return np.stack([clip.frames for clip in keyed]), np.stack(
        [wanted_of(clip.key) for clip in keyed]
    )


def varied(rng: Random, frames: Array) -> Array:
    """With another tone and contrast, and with stray peaks, of which real music has many."""
    count = len(frames)
    frames = frames.astype(np.float32)
    tone = np.exp(rng.normal(0, 0.4, (count, 1, REGISTERS, 1))).astype(np.float32)
    frames *= np.tile(tone, (1, 1, 2, 1))
    frames **= rng.uniform(0.8, 1.25, (count, 1, 1, 1)).astype(np.float32)
    level = frames.mean(axis=(1, 3), keepdims=True)
    stray = (
        np.tile(level[:, :, :REGISTERS], (1, 1, 2, 1))
        * rng.random((count, 1, 1, 1), np.float32) ** 2
    )
    frames += 0.7 * stray * rng.standard_exponential(frames.shape, np.float32)
    # A mix favours some notes, as its instruments and its room do.
    frames *= np.exp(0.22 * rng.standard_normal((count, 1, *frames.shape[2:]), np.float32))
    return np.asarray(frames / (frames.sum(axis=(2, 3), keepdims=True) + 1e-9))


def buried(rng: Random, frames: Array, has_key: Array, keyless: Array) -> Array:
    """Under drums, talk or noise. Rap and metal have little harmony, but they do have a key."""
    shares = MOST_BURIED * rng.random(len(frames)) * (rng.random(len(frames)) < 0.6) * has_key
    over = np.roll(keyless[rng.integers(len(keyless), size=len(frames))], rng.integers(12), axis=-1)
    return np.asarray(frames + shares.astype(np.float32)[:, None, None, None] * (over - frames))


def batch(
    rng: Random, made: Examples, recorded: Examples, keyless: Array
) -> tuple[Array, Array, Array]:
    count = round(RECORDED_SHARE * CLIPS_A_STEP)
    keyless_count = round(KEYLESS_SHARE * CLIPS_A_STEP)
    sources = (
        (made, CLIPS_A_STEP - count - keyless_count),
        (recorded, count),
        ((keyless, np.tile(wanted_of(None), (len(keyless), 1))), keyless_count),
    )
    picks = [(source, rng.integers(len(source[0]), size=size)) for source, size in sources]
    frames, wanted = (
        np.concatenate([source[part][rows] for source, rows in picks]) for part in (0, 1)
    )
    # Live, the key is shown after a few seconds.
    lengths = np.minimum(
        rng.integers(SHORTEST_FRAMES, 3 * CLIP_FRAMES, (len(frames), 1)), CLIP_FRAMES
    )
    counted = (np.arange(CLIP_FRAMES) < lengths) * (frames.sum(axis=(2, 3)) > 0) + 1e-6
    has_key = wanted[:, KEYS] == 0
    heard = key_network.inputs(varied(rng, buried(rng, frames, has_key, keyless)))
    return heard, counted.astype(np.float32), wanted


def labelled(weights: Weights, tracks: list[Recording]) -> Examples:
    frames, wanted = [], []
    for track in tracks:
        for passage, shares in zip(track.passages, key_shares(weights, track), strict=True):
            for heard in passage.chroma_frames if shares is not None else []:
                starts = range(0, len(heard) - CLIP_FRAMES + 1, CLIP_FRAMES // 2)
                frames += [heard[start : start + CLIP_FRAMES] for start in starts]
                wanted += [np.append(shares, 0)] * len(starts)
    return np.stack(frames), np.asarray(wanted, np.float32)


def main() -> None:
    folder = Path(sys.argv[1])
    rng = np.random.default_rng(int(sys.argv[2]))
    made = examples(clips.load(folder / f"made-{sys.argv[2]}", "*.keys"))
    tracks = clips.load(folder / f"made-{sys.argv[2]}", "*.recording")
    recorded = made
    # Not the held notes, which would change the key.
    is_diffuse = (
        made[0][:, :, REGISTERS:].sum(axis=(1, 2, 3), dtype=np.float32) > 0.35 * CLIP_FRAMES
    )
    keyless = made[0][(made[1][:, KEYS] == 1) & is_diffuse]
    weights = key_network.random_weights(rng)
    rate = optax.warmup_cosine_decay_schedule(0.0, LEARNING_RATE, 50, STEPS, LEARNING_RATE / 100)
    optimiser = optax.adamw(rate, weight_decay=WEIGHT_DECAY)
    momentum = optimiser.init(weights)

    def loss(weights: Weights, heard: Array, counted: Array, wanted: Array) -> Array:
        return jnp.mean(
            optax.softmax_cross_entropy(key_network.logits(weights, heard, counted), wanted)
        )

    def learn(weights: Weights, momentum: Any, *examples: Array) -> tuple[Weights, Any, Array]:
        value, slopes = jax.value_and_grad(loss)(weights, *examples)
        changes, momentum = optimiser.update(slopes, momentum, weights)
        return optax.apply_updates(weights, changes), momentum, value

    step = jax.jit(learn)
    recent = []
    for count in range(1, STEPS + 1):
        weights, momentum, value = step(weights, momentum, *batch(rng, made, recorded, keyless))
        recent.append(float(value))
        if count % 500 == 0:
            print(f"step {count} of {STEPS}: {np.mean(recent[-500:]):.3f}", flush=True)
        if count in LABELLING_STEPS:
            recorded = labelled(weights, tracks)
            print(f"labelled {len(recorded[0])} recorded clips", flush=True)
    (folder / "key-weights.pickle").write_bytes(pickle.dumps(jax.tree.map(np.asarray, weights)))


if __name__ == "__main__":
    main()
