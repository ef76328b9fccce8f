"""Which pitch classes sound: what the key network hears, and the beat network too.

`crates/dsp/src/key/chroma.rs` does the same."""

import numpy as np
import scipy.fft

from arrays import Array, compiled
from bands import RATE_HZ

WINDOW = round(0.34 * RATE_HZ)
HOP = RATE_HZ // 10
HOP_S = HOP / RATE_HZ
FFT_SIZE = 8192
BIN_HZ = RATE_HZ / FFT_SIZE
LOWEST_BIN = int(40 / BIN_HZ)
BINS = int(3500 / BIN_HZ)
FLOOR_REACH_BINS = int(65 / BIN_HZ)
FLOOR_RATIO = 2.0
C0_HZ = 16.351598
# Pitch classes are told apart in steps of ten cents.
STEPS = 10
REGISTERS = 4
# In semitones above C0: the middle of the lowest register, and the way to the next.
LOWEST_REGISTER = 26.0
REGISTER_SPAN = 18.0
# The beat network hears the bass and the chords.
RANGES_HZ = ((50.0, 220.0), (200.0, 1600.0))
WINDOWS_A_FRAME = 4
_HANN = (np.sin(np.pi * (np.arange(WINDOW) + 0.5) / WINDOW) ** 2).astype(np.float32)


@compiled
def peak_histograms(amplitudes: Array) -> Array:
    """By window, row and step. The rows are the registers, and then the ranges."""
    histograms = np.zeros((len(amplitudes), REGISTERS + len(RANGES_HZ), 12 * STEPS), np.float32)
    for window in range(len(amplitudes)):
        row = amplitudes[window]
        sums = np.concatenate((np.zeros(1), np.cumsum(row.astype(np.float64))))
        for peak in range(LOWEST_BIN, BINS - 1):
            if row[peak] <= row[peak - 1] or row[peak] < row[peak + 1]:
                continue
            low = max(peak - FLOOR_REACH_BINS, 0)
            high = min(peak + FLOOR_REACH_BINS + 1, BINS)
            floor = FLOOR_RATIO * (sums[high] - sums[low]) / (high - low)
            if row[peak] <= max(floor, 1e-5 * sums[-1], 1e-8):
                continue
            before = np.log(row[peak - 1] + 1e-20)
            after = np.log(row[peak + 1] + 1e-20)
            offset = 0.5 * (before - after) / (before - 2 * np.log(row[peak]) + after - 1e-12)
            hz = (peak + offset) * BIN_HZ
            semitones = 12 * np.log2(hz / C0_HZ)
            register = min(max((semitones - LOWEST_REGISTER) / REGISTER_SPAN, 0), REGISTERS - 1.001)
            step = int(semitones * STEPS + 0.5) % (12 * STEPS)
            weight = np.sqrt(row[peak]) - np.sqrt(floor)
            histograms[window, int(register), step] += weight * (1 - register % 1)
            histograms[window, int(register) + 1, step] += weight * (register % 1)
            step_below = int(semitones * STEPS) % (12 * STEPS)
            for index, (low_hz, high_hz) in enumerate(RANGES_HZ):
                if low_hz <= hz < high_hz:
                    histograms[window, REGISTERS + index, step_below] += weight
    return histograms


def folded(fine: Array, tuning_steps: int) -> Array:
    """Twelve classes, and then twelve that lie between the notes."""
    steps = np.arange(12 * STEPS) - tuning_steps
    parts = []
    for centre in (0, STEPS // 2):
        distances = (steps[:, None] - centre - STEPS * np.arange(12) + 60) % 120 - 60
        near = np.abs(distances) < STEPS / 2
        parts.append(fine @ (near * np.cos(np.pi * distances / STEPS) ** 2).astype(np.float32))
    return np.concatenate(parts, axis=-2)


def histograms_of(sound: Array) -> Array:
    if not sound.any():
        return peak_histograms(np.zeros((len(sound) // HOP, BINS), np.float32))
    padded = np.concatenate([np.zeros(WINDOW - HOP, np.float32), sound.astype(np.float32)])
    windows = np.lib.stride_tricks.sliding_window_view(padded, WINDOW)[::HOP]
    return peak_histograms(np.abs(scipy.fft.rfft(windows * _HANN, FFT_SIZE)[:, :BINS]))


def tuning_steps(histograms: Array) -> float:
    turns = np.exp(2j * np.pi * np.arange(12 * STEPS) / STEPS)
    total = histograms[..., :REGISTERS, :].reshape(-1, 12 * STEPS).sum(axis=0)
    return float(np.angle(total @ turns) / (2 * np.pi) * STEPS)


def ranges_at(histograms: Array, tuning_steps: int) -> Array:
    """The pitch classes of the bass and of the chords."""
    centred = np.roll(histograms[..., REGISTERS:, :], STEPS // 2 - tuning_steps, axis=-1)
    return np.asarray(centred.reshape(*centred.shape[:-1], 12, STEPS).sum(axis=-1))


def bass_and_chords(stems: list[Array]) -> Array:
    """By stem, window, range and pitch class, at the tuning of them all."""
    histograms = np.stack([histograms_of(stem) for stem in stems])
    return ranges_at(histograms, round(tuning_steps(histograms)))


def frames(sound: Array) -> Array:
    """For the key: by frame, row and pitch class, at the sound's own tuning."""
    fine = histograms_of(sound)[:, :REGISTERS]
    fine /= fine.sum(axis=(1, 2), keepdims=True) + np.float32(1e-20)
    fine = fine[: len(fine) // WINDOWS_A_FRAME * WINDOWS_A_FRAME]
    fine = fine.reshape(-1, WINDOWS_A_FRAME, REGISTERS, 12 * STEPS).mean(axis=1)
    # The app keeps sums for every second step.
    nearest = int(np.clip(2 * round(tuning_steps(fine) / 2), -4, 4))
    return folded(fine, nearest).astype(np.float16)
