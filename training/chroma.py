"""What the key network hears. `crates/dsp/src/key/chroma.rs` does the same."""

import numpy as np
import scipy.fft

from arrays import Array, compiled
from bands import RATE_HZ

WINDOW = round(0.34 * RATE_HZ)
HOP = RATE_HZ // 10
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
WINDOWS_A_FRAME = 4
_HANN = (np.sin(np.pi * (np.arange(WINDOW) + 0.5) / WINDOW) ** 2).astype(np.float32)


@compiled
def peak_histograms(amplitudes: Array) -> Array:
    """By window, register and step. Each window's weights add up to one."""
    histograms = np.zeros((len(amplitudes), REGISTERS, 12 * STEPS), np.float32)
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
            semitones = 12 * np.log2((peak + offset) * BIN_HZ / C0_HZ)
            register = min(max((semitones - LOWEST_REGISTER) / REGISTER_SPAN, 0), REGISTERS - 1.001)
            step = int(semitones * STEPS + 0.5) % (12 * STEPS)
            weight = np.sqrt(row[peak]) - np.sqrt(floor)
            histograms[window, int(register), step] += weight * (1 - register % 1)
            histograms[window, int(register) + 1, step] += weight * (register % 1)
        histograms[window] /= histograms[window].sum() + 1e-20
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


def frames(sound: Array) -> Array:
    """By frame, row and pitch class, at the sound's own tuning."""
    padded = np.concatenate([np.zeros(WINDOW - HOP, np.float32), sound.astype(np.float32)])
    windows = np.lib.stride_tricks.sliding_window_view(padded, WINDOW)[::HOP]
    fine = peak_histograms(np.abs(scipy.fft.rfft(windows * _HANN, FFT_SIZE)[:, :BINS]))
    fine = fine[: len(fine) // WINDOWS_A_FRAME * WINDOWS_A_FRAME]
    fine = fine.reshape(-1, WINDOWS_A_FRAME, REGISTERS, 12 * STEPS).mean(axis=1)
    turns = np.exp(2j * np.pi * np.arange(12 * STEPS) / STEPS)
    tuning_steps = np.angle(np.sum(fine @ turns)) / (2 * np.pi) * STEPS
    # The app keeps sums for every second step.
    return folded(fine, int(np.clip(2 * round(tuning_steps / 2), -4, 4))).astype(np.float16)
