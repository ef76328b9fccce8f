"""Mixes stored clips in ever new ways, so that the network never hears one twice."""

import numpy as np

from arrays import Array, Random, chance, compiled, log_uniform, pick, wander
from bands import BANDS, CENTRES_HZ, CLIP_HOPS, FRAME_S, POWER_OF_BYTE
from clips import Clip

OCTAVES = np.log2(CENTRES_HZ / 700)
# The mean and spread of the gain of drums, band and voice in dB, and how often each is left out.
BALANCE = ((-3.0, 6.0, 0.08), (0.0, 2.0, 0.03), (-1.0, 5.0, 0.15))


def power_of_db(db: Array | float) -> Array:
    return np.asarray(10 ** (np.asarray(db) / 10), np.float32)


@compiled
def add_stem(
    mix: Array, stem: Array, hops: Array, bands: Array, band_gains: Array, gains: Array
) -> None:
    for frame in range(len(mix)):
        row = stem[hops[frame]]
        for band in range(BANDS):
            mix[frame, band] += POWER_OF_BYTE[row[bands[band]]] * band_gains[band] * gains[frame]


@compiled
def compress(mix: Array, strength: float, release: float) -> None:
    envelope = mix.sum() / len(mix)
    floor = 0.03 * envelope + 1e-20
    for frame in range(len(mix)):
        envelope = max(mix[frame].sum(), envelope * release)
        mix[frame] *= np.float32((envelope + floor) ** -strength)


@compiled
def add_echo(mix: Array, share: float, decay: float) -> None:
    tail = np.zeros(BANDS, np.float32)
    for frame in range(len(mix)):
        for band in range(BANDS):
            direct = mix[frame, band]
            mix[frame, band] += share * tail[band]
            tail[band] += (direct - tail[band]) * (1 - decay) + 1e-20


def tone_curve(rng: Random, size_db: float) -> Array:
    return power_of_db(size_db * (wander(rng, BANDS, 7) + 0.4 * rng.normal() * OCTAVES))


def transposed_bands(rng: Random, octaves: float) -> Array:
    places = np.interp(OCTAVES + rng.uniform(-octaves, octaves), OCTAVES, np.arange(BANDS))
    return np.asarray(np.round(places), np.int64)


def fader(rng: Random, frames: int) -> Array:
    """Mostly steady. Now and then a stem drops out, comes in late or swells."""
    gains = np.ones(frames, np.float32)
    if chance(rng, 0.15):
        start = int(rng.integers(-100, frames))
        gains[max(start, 0) : max(start + int(rng.integers(50, 300)), 0)] = pick(rng, (0.0, 0.03))
    if chance(rng, 0.3):
        gains *= power_of_db(3 * wander(rng, frames, int(rng.integers(3, 20))))
    return gains


def add_clip(
    rng: Random, mix: Array, clip: Clip, hops: Array, gain_db: float, in_room: bool
) -> None:
    stems = pick(rng, clip.in_rooms) if in_room else clip.stems
    sounding = [index for index, stem in enumerate(clip.stems) if stem[::50].any()]
    if not sounding:
        return
    if len(clip.stems) == 1:
        gains_db = {0: 0.0}
    elif len(clip.beats_s) == 0:
        gains_db = {index: rng.uniform(-30, 0) for index in sounding if chance(rng, 0.5)}
    else:
        kept = [index for index in sounding if not chance(rng, BALANCE[index][2])]
        gains_db = {index: rng.normal(*BALANCE[index][:2]) for index in kept}
        if not gains_db.keys() & {0, 1}:
            gains_db[sounding[0]] = 0.0
    for index, stem_db in (gains_db or {pick(rng, sounding): 0.0}).items():
        gains = fader(rng, len(mix)) if len(gains_db) > 1 else np.ones(len(mix), np.float32)
        curve = tone_curve(rng, 3.5) * power_of_db(gain_db + stem_db)
        add_stem(mix, stems[index], hops, transposed_bands(rng, 0.25), curve, gains)


def random_hops(rng: Random, frames: int, speed: float) -> Array:
    """The stored hop that each frame shows."""
    steps = np.round(2 * speed * np.arange(frames)).astype(np.int64)
    return steps + int(rng.integers(CLIP_HOPS - steps[-1]))


def add_distraction(rng: Random, mix: Array, clip: Clip, gain_db: float, in_room: bool) -> None:
    """Adds sound that has nothing to do with the beat. Music goes backwards, at a wavering speed."""
    steps = np.cumsum(np.exp(0.15 * wander(rng, len(mix), 12)))
    hops = np.asarray(steps / steps[-1] * min(2 * len(mix), CLIP_HOPS - 1), np.int64)
    add_clip(rng, mix, clip, hops[::-1].copy() if len(clip.beats_s) else hops, gain_db, in_room)


def add_singer(rng: Random, mix: Array, clip: Clip, in_room: bool) -> None:
    """The recorded music has few voices, so it borrows them."""
    curve = tone_curve(rng, 3.5) * power_of_db(rng.uniform(-12, 0))
    hops = random_hops(rng, len(mix), rng.uniform(0.8, 1.2))
    voice = (clip.in_rooms[0] if in_room else clip.stems)[2]
    add_stem(mix, voice, hops, transposed_bands(rng, 0.25), curve, fader(rng, len(mix)))


def add_break(rng: Random, mix: Array) -> None:
    """The whole band stops for a moment, and the beat goes on."""
    start = int(rng.integers(200, len(mix)))
    mix[start : start + int(rng.integers(25, 160))] *= pick(rng, (0.0, 1e-4, 1e-2))


def through_phone(rng: Random, mix: Array, babble: Array) -> None:
    """Adds the room's talk, and takes away the bass that a small microphone lacks."""
    if chance(rng, 0.8):
        hops = random_hops(rng, len(mix), rng.uniform(0.8, 1.2))
        gain = mix.sum() / len(mix) * power_of_db(rng.uniform(-24, -9))
        steady = np.ones(len(mix), np.float32)
        add_stem(mix, babble, hops, transposed_bands(rng, 0.4), tone_curve(rng, 3) * gain, steady)
    if chance(rng, 0.8):
        mix /= (1 + (log_uniform(rng, 90, 240) / CENTRES_HZ) ** pick(rng, (4, 8, 8))).astype(
            np.float32
        )


def recorded_badly(rng: Random, mix: Array, grain: Array) -> Array:
    """What mastering and microphones do. `grain` is a long run of noise with unit spread."""

    def noise(spread: float) -> Array:
        start = int(rng.integers(len(grain) - len(mix)))
        return np.asarray(np.exp(np.float32(spread) * grain[start : start + len(mix)]))

    if chance(rng, 0.15):
        add_echo(mix, log_uniform(rng, 0.1, 1.5), np.exp(-FRAME_S / log_uniform(rng, 0.03, 0.12)))
    if chance(rng, 0.5):
        # Real mixes are fuller than made ones: every band has something in it.
        spectrum = mix.mean(axis=0) + 1e-6 * mix.mean() + 1e-20
        mix *= (spectrum / spectrum.mean()) ** np.float32(-rng.uniform(0, 0.5))
    if chance(rng, 0.4):
        compress(mix, rng.uniform(0.2, 0.8), np.exp(-FRAME_S / log_uniform(rng, 0.03, 0.4)))
    if chance(rng, 0.4):
        mix += mix.mean(axis=0) * power_of_db(rng.uniform(-22, -5)) * noise(0.7)
    if chance(rng, 0.6):
        mix *= noise(rng.uniform(0, 0.45))
    if chance(rng, 0.25):
        mix /= (1 + (log_uniform(rng, 70, 300) / CENTRES_HZ) ** pick(rng, (4, 8))).astype(
            np.float32
        )
    if chance(rng, 0.12):
        mix /= (1 + (CENTRES_HZ / log_uniform(rng, 2000, 7000)) ** pick(rng, (4, 16))).astype(
            np.float32
        )
    if chance(rng, 0.3):
        mix += mix.mean() * power_of_db(rng.uniform(-40, -12)) * tone_curve(rng, 4) * noise(0.7)
    if chance(rng, 0.3):
        first = int(rng.integers(BANDS))
        flat = mix[:, first : first + int(rng.integers(3, 16))]
        flat[:] = flat.mean(axis=0)
    return mix
