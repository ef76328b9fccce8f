"""What the network hears. `crates/dsp/src/tempo/model/features.rs` does the same, and a test compares them."""

import numpy as np
import scipy.fft

from arrays import Array, compiled

RATE_HZ = 24_000
WINDOW = 1024
# Clips are stored at twice the network's frame rate, so that they can be stretched without blur.
HOP = 240
HOP_S = HOP / RATE_HZ
FRAME_S = 2 * HOP_S
CLIP_S = 20.0
CLIP_SAMPLES = round(CLIP_S * RATE_HZ)
CLIP_HOPS = CLIP_SAMPLES // HOP

BANDS = 64
FEATURES = 2 * BANDS
BIN_HZ = RATE_HZ / WINDOW
LEVEL_S = 3.0
TREND_S = 2.0


def centre_hz(band: Array) -> Array:
    """A bin apart up to 400 Hz, and about a semitone apart above."""
    return np.where(band <= 15, BIN_HZ * (band + 2), BIN_HZ * 17 * 1.0625 ** (band - 15.0))


CENTRES_HZ = centre_hz(np.arange(BANDS))
_BINS_HZ = np.arange(WINDOW // 2 + 1) * BIN_HZ
_TRIANGLES = np.stack(
    [np.interp(_BINS_HZ, centre_hz(band + np.arange(-1, 2)), [0, 1, 0]) for band in range(BANDS)],
    axis=1,
).astype(np.float32)
_HANN = (np.sin(np.pi * (np.arange(WINDOW) + 0.5) / WINDOW) ** 2).astype(np.float32)

# Stored powers are bytes, half a decibel apart.
POWER_OF_BYTE = (10 ** ((np.arange(256) - 220) / 20)).astype(np.float32)
POWER_OF_BYTE[0] = 0


def band_powers(sound: Array) -> Array:
    """A row a hop. Row `n` is of the window that ends at `(n + 1) * HOP_S`."""
    padded = np.concatenate([np.zeros(WINDOW - HOP, np.float32), sound.astype(np.float32)])
    windows = np.lib.stride_tricks.sliding_window_view(padded, WINDOW)[::HOP]
    bins = scipy.fft.rfft(windows * _HANN)
    scale = np.float32(4 / (WINDOW * np.sum(_HANN**2)))
    return np.asarray((bins.real**2 + bins.imag**2) @ _TRIANGLES * scale)


def stored(sound: Array) -> Array:
    if not sound.any():
        return np.zeros((len(sound) // HOP, BANDS), np.uint8)
    levels = 220 + 20 * np.log10(band_powers(sound) + 1e-20)
    return np.asarray(np.clip(np.round(levels), 0, 255), np.uint8)


@compiled
def levels_against_mean(powers: Array) -> Array:
    """Each band's amplitude over the recent mean of all bands."""
    levels: Array = np.sqrt(powers)
    mean = 0.0
    heard_s = 0.0
    for frame in range(len(levels)):
        level = levels[frame].mean()
        if level > 1e-8:
            heard_s = min(heard_s + FRAME_S, LEVEL_S)
            mean += (level - mean) * FRAME_S / heard_s
        mean = max(mean, level / 8)
        levels[frame] *= np.float32(1 / (mean + 1e-8))
    return levels


@compiled
def trend_and_rise(logs: Array) -> Array:
    rows = np.empty((len(logs), FEATURES), np.float32)
    trend = np.zeros(BANDS, np.float32)
    for frame in range(len(logs)):
        share = np.float32(FRAME_S / min((frame + 1) * FRAME_S, TREND_S))
        before = logs[max(frame - 1, 0)]
        for band in range(BANDS):
            trend[band] += (logs[frame, band] - trend[band]) * share
            rows[frame, band] = logs[frame, band] - trend[band]
            rows[frame, BANDS + band] = 2.5 * max(logs[frame, band] - before[band], 0.0)
    return rows


def features(powers: Array) -> Array:
    """The network's input, from band powers a frame apart."""
    return trend_and_rise(np.log(1 + levels_against_mean(powers) / np.float32(0.15)))
