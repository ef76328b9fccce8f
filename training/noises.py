"""Sound with no beat: talk, crowds, weather, fire, drones and held tones."""

import numpy as np
import scipy.fft

from arrays import Array, Random, chance, log_uniform, normalised, pick, wander
from bands import CLIP_S, CLIP_SAMPLES, RATE_HZ
from synths import add_at, noise_between


def talk(rng: Random, speech: Array) -> Array:
    start = int(rng.integers(len(speech) - 2 * CLIP_SAMPLES))
    passage = speech[start : start + 2 * CLIP_SAMPLES]
    places = np.arange(CLIP_SAMPLES) * rng.uniform(0.65, 1.2)
    return np.asarray(np.interp(places, np.arange(len(passage)), passage))


def crowd(rng: Random, speech: Array) -> Array:
    return np.asarray(sum(rng.random() * talk(rng, speech) for _ in range(int(rng.integers(2, 9)))))


def wind(rng: Random) -> Array:
    hiss = noise_between(
        rng, CLIP_SAMPLES, log_uniform(rng, 10, 300), log_uniform(rng, 400, 11_000)
    )
    gusts = pick(rng, (0.0, 0.0, 0.2, 0.6)) * wander(rng, CLIP_SAMPLES, int(rng.integers(4, 80)))
    return np.asarray(hiss * np.exp(gusts))


def crackle(rng: Random) -> Array:
    """From a dripping tap to applause."""
    fade = np.exp(-np.arange(2400) / RATE_HZ / log_uniform(rng, 0.001, 0.03))
    pops = [fade * noise_between(rng, 2400, hz, 3 * hz) for hz in rng.uniform(100, 3500, 5)]
    track = np.zeros(CLIP_SAMPLES)
    spread = rng.uniform(0.2, 1.3)
    for start_s in rng.uniform(0, CLIP_S, int(CLIP_S * log_uniform(rng, 1, 150))):
        add_at(track, start_s, pick(rng, pops) * rng.lognormal(0, spread))
    return track


def drone(rng: Random) -> Array:
    track = np.zeros(CLIP_SAMPLES)
    for _ in range(pick(rng, (1, 1, 2, 4))):
        glide = pick(rng, (0.0, 0.0, 0.01, 0.4)) * wander(
            rng, CLIP_SAMPLES, int(rng.integers(2, 30))
        )
        angle = np.cumsum(2 * np.pi * log_uniform(rng, 30, 900) * np.exp(glide) / RATE_HZ)
        brightness = rng.uniform(0, 0.85)
        tone = np.sin(angle) / (1 + brightness**2 - 2 * brightness * np.cos(angle))
        if chance(rng, 0.3):
            # Two strings that are nearly in tune throb.
            tone += rng.uniform(0.2, 1) * np.sin(angle * (1 + log_uniform(rng, 0.001, 0.02)))
        track += tone * np.exp(pick(rng, (0.0, 0.3, 1.0)) * wander(rng, CLIP_SAMPLES, 20))
    return track


def ringing(rng: Random) -> Array:
    """Noise through sharp resonances, which flickers as pipes, wires and feedback do."""
    hz = scipy.fft.rfftfreq(CLIP_SAMPLES, 1 / RATE_HZ)
    lowest_hz = log_uniform(rng, 40, 600)
    ratios = pick(rng, (np.arange(1, 12), 2.0 ** np.arange(7), rng.uniform(1, 12, 8)))
    width_hz = log_uniform(rng, 0.3, 15)
    response = np.zeros(len(hz), complex)
    for ratio in ratios[: int(rng.integers(1, 12))]:
        detuning = (hz - lowest_hz * ratio) / (width_hz * np.sqrt(ratio))
        response += ratio ** -rng.uniform(0, 1.5) / (1 + 1j * detuning) ** pick(rng, (1, 2))
    sound = scipy.fft.irfft(scipy.fft.rfft(rng.normal(size=CLIP_SAMPLES)) * response)
    return np.asarray(sound * np.exp(pick(rng, (0.0, 0.5, 1.0)) * wander(rng, CLIP_SAMPLES, 8)))


def ambience(rng: Random, speech: Array) -> list[Array]:
    """Three stems, which training mixes in any balance."""
    voices = talk(rng, speech) if chance(rng, 0.6) else crowd(rng, speech)
    return [crackle(rng), normalised(pick(rng, (wind, drone, ringing))(rng)), voices]
