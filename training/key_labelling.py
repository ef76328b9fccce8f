"""Has two teachers label the keys of recorded music: the key network itself, and a key profile.

Both hear a whole dry minute and the rest of its track, which tells them more than the 20 s in a room that are then taught.
"""

import jax
import numpy as np
import scipy.special

import key_network
from arrays import Array
from chroma import REGISTERS
from clips import Recording
from key_network import KEYS
from network import Weights

# Major and minor, as Faraldo, Jordà and Herrera (2017) measured them in recordings whose keys people labelled.
PROFILES = np.array(
    [
        [1.00, 0.00, 0.42, 0.00, 0.53, 0.37, 0.00, 0.77, 0.00, 0.38, 0.21, 0.30],
        [1.00, 0.00, 0.36, 0.39, 0.00, 0.38, 0.00, 0.74, 0.27, 0.00, 0.42, 0.23],
    ]
)
# Turns a correlation with a profile into a logit.
PROFILE_WEIGHT = 14.0
# How much the rest of the track counts, against 1 for the minute itself.
TRACK_WEIGHT = 0.5
# From this probability of no key, a minute is left out.
MOST_NO_KEY = 0.5
SURE = 0.8

answer = jax.jit(key_network.logits)


def profile_logits(frames: Array) -> Array:
    notes = frames[:, :REGISTERS].astype(np.float32).sum(axis=(0, 1)) + 1e-9 * np.arange(12)
    keys = [np.roll(profile, tonic) for tonic in range(12) for profile in PROFILES]
    return np.asarray(PROFILE_WEIGHT * np.corrcoef(notes, keys)[0, 1:])


def teachers(weights: Weights, track: Recording) -> tuple[Array, Array]:
    """Log-probabilities by teacher, minute and key, and whether each minute has a key at all."""
    own, profile = [], []
    for passage in track.passages:
        heard = key_network.inputs(passage.chroma_frames[0][None].astype(np.float32))
        own.append(answer(weights, heard, np.ones(heard.shape[:2], np.float32))[0])
        profile.append(profile_logits(passage.chroma_frames[0]))
    has_key = scipy.special.softmax(own, axis=1)[:, KEYS] < MOST_NO_KEY
    logits = np.stack([np.array(own)[:, :KEYS], profile])
    shares = scipy.special.softmax(logits, axis=2)
    in_track = np.log(shares.mean(axis=1, keepdims=True) + 0.01)
    return scipy.special.log_softmax(logits + TRACK_WEIGHT * in_track, axis=2), has_key


def key_shares(weights: Weights, track: Recording) -> list[Array | None]:
    """For each minute, the probability of each key by both teachers together."""
    if not track.passages:
        return []
    logs, has_key = teachers(weights, track)
    shares = scipy.special.softmax(0.7 * logs.sum(axis=0), axis=1)
    return [row if is_tonal else None for row, is_tonal in zip(shares, has_key, strict=True)]


def sure_keys(weights: Weights, track: Recording) -> list[tuple[int, float] | None]:
    """For each minute, its key as in a score, if there is little doubt of it."""
    return [
        (int(row.argmax()) // 2, float(row.argmax() % 2))
        if row is not None and row.max() > SURE
        else None
        for row in key_shares(weights, track)
    ]
