"""Simulated rooms, and a phone that listens across one."""

import numpy as np
import pyroomacoustics
import scipy.signal

import noises
from arrays import Array, Random, chance, log_uniform, normalised, pick
from bands import CLIP_SAMPLES, RATE_HZ
from synths import noise_between

# The late reverberation dies away at its own pace between each two of these.
BAND_EDGES_HZ = (20, 250, 700, 2000, 5000, 11_900)
EARLY_ORDER = 4
# Against the music, once both have lost their bass.
TALK_DB = (-22.0, -7.0)


def early_reflections(rng: Random, size_m: Array, absorption: float) -> tuple[Array, float]:
    """By image sources, from the direct sound on, which has a height of 1. Also the distance."""
    room = pyroomacoustics.ShoeBox(
        size_m, RATE_HZ, materials=pyroomacoustics.Material(absorption), max_order=EARLY_ORDER
    )
    source, listener = size_m * rng.uniform(0.1, 0.9, (2, 3))
    listener = source + (listener - source) * rng.uniform(0.25, 1)
    room.add_source(source)
    room.add_microphone(listener)
    room.compute_rir()
    response = np.asarray(room.rir[0][0])
    distance_m = float(np.linalg.norm(listener - source))
    # Its fractional delays add half of their length.
    direct = round(distance_m / room.c * RATE_HZ)
    direct += pyroomacoustics.constants.get("frac_delay_length") // 2
    response = response[direct - 4 :]
    return response / np.sqrt(np.sum(response[:9] ** 2)), distance_m


def impulse_response(rng: Random) -> Array:
    """From a bedroom to a church, near and far."""
    decay_s = log_uniform(rng, 0.3, 2.4)
    size_m = np.array([9.0, 6.5, 3.8]) * decay_s**0.85 * rng.uniform(0.75, 1.6, 3)
    volume_m3 = size_m.prod()
    surface_m2 = 2 * np.sum(size_m * np.roll(size_m, 1))
    # Sabine's formula, and the distance at which direct sound and reverberation are as loud.
    absorption = min(0.161 * volume_m3 / (surface_m2 * decay_s), 0.9)
    critical_m = 0.057 * np.sqrt(volume_m3 / decay_s * rng.uniform(1, 4))
    early, distance_m = early_reflections(rng, size_m, absorption)
    age_s = np.arange(max(int(0.8 * decay_s * RATE_HZ), len(early))) / RATE_HZ
    late = np.zeros(len(age_s))
    slope = rng.uniform(0, 0.25)
    for band, (low_hz, high_hz) in enumerate(zip(BAND_EDGES_HZ, BAND_EDGES_HZ[1:], strict=False)):
        own_s = decay_s * np.exp(rng.normal(0, 0.12) - slope * (band - 1.5))
        hiss = normalised(noise_between(rng, len(age_s), low_hz, high_hz))
        late += hiss * np.sqrt(high_hz - low_hz) * 10 ** (-3 * age_s / own_s)
    late *= 1 - np.exp(-age_s / rng.uniform(0.005, 0.04))
    late *= min(distance_m / critical_m, 4.5) / np.sqrt(np.sum(late**2))
    late[: len(early)] += early
    return np.asarray(late, np.float32)


def reverberated(sound: Array, response: Array) -> Array:
    """At unit power, unless it is silent."""
    if not sound.any():
        return normalised(sound)
    return normalised(scipy.signal.oaconvolve(normalised(sound), response)[: len(sound)])


def without_bass(rng: Random, sound: Array) -> Array:
    """As a small microphone hears it."""
    order = pick(rng, (2, 4, 4))
    high_pass = scipy.signal.butter(
        order, log_uniform(rng, 80, 220), "hp", fs=RATE_HZ, output="sos"
    )
    return normalised(scipy.signal.sosfilt(high_pass, sound))


def response_by_phone(rng: Random) -> Array:
    """A room's impulse response, mostly through a small microphone."""
    response = impulse_response(rng)
    return without_bass(rng, response) if chance(rng, 0.85) else response


def babble(rng: Random, speech: Array) -> Array:
    """People talking, with now and then the clatter of their cups."""
    voices = sum(normalised(noises.crowd(rng, speech)) for _ in range(int(rng.integers(1, 3))))
    clatter = normalised(noises.crackle(rng)) * log_uniform(rng, 0.02, 0.5)
    return reverberated(np.asarray(voices + clatter), response_by_phone(rng))


def with_talk(rng: Random, sound: Array, talk: Array) -> Array:
    """Both are at unit power. Now and then the phone's limiter acts."""
    background = np.resize(np.roll(talk, int(rng.integers(CLIP_SAMPLES))), len(sound))
    heard = normalised(sound + background * 10 ** (rng.uniform(*TALK_DB) / 20))
    return normalised(np.tanh(heard / 2.5)) if chance(rng, 0.25) else heard


def heard_by_phone(rng: Random, sound: Array, talk: Array) -> Array:
    """`sound` from across a room in which there is `talk`."""
    return with_talk(rng, reverberated(sound, response_by_phone(rng)), talk)
