"""Mixes stored clips in ever new ways, so that the network never hears one twice."""

from dataclasses import dataclass

import numpy as np

from arrays import Array, Random, chance, compiled, log_uniform, pick, wander
from bands import BANDS, CENTRES_HZ, CLIP_HOPS, FRAME_S, HOP_S, POWER_OF_BYTE
from clips import Clip, Stems
from harmonic_change import FRAMES_A_CHROMA
from rooms import TALK_DB

OCTAVES = np.log2(CENTRES_HZ / 700)
# The mean and spread of the gain of drums, band and voice in dB, and how often each is left out.
BALANCE = ((-3.0, 6.0, 0.08), (0.0, 2.0, 0.03), (-1.0, 5.0, 0.15))
# A peak's weight goes with the fourth root of its power, and a louder stem also hides some of it.
PEAK_EXPONENT = 0.33


@dataclass
class Mix:
    # By frame and band.
    powers: Array
    # By window, register and pitch class.
    chromas: Array

    @staticmethod
    def silent(frames: int) -> "Mix":
        chromas = np.zeros((frames // FRAMES_A_CHROMA, 2, 12), np.float32)
        return Mix(np.zeros((frames, BANDS), np.float32), chromas)

    def last(self, frames: int) -> "Mix":
        return Mix(self.powers[-frames:], self.chromas[-frames // FRAMES_A_CHROMA :])

    def followed_by(self, later: "Mix") -> "Mix":
        return Mix(np.vstack([self.powers, later.powers]), np.vstack([self.chromas, later.chromas]))


def power_of_db(db: Array | float) -> Array:
    return np.asarray(10 ** (np.asarray(db) / 10), np.float32)


@compiled
def add_bands(
    mix: Array, stem: Array, hops: Array, bands: Array, band_gains: Array, gains: Array
) -> None:
    powers = np.empty(BANDS, np.float32)
    for frame in range(len(mix)):
        hop = np.uint32(hops[frame])
        for band in range(BANDS):
            powers[band] = POWER_OF_BYTE[stem[hop, np.uint32(bands[band])]]
        for band in range(BANDS):
            mix[frame, band] += powers[band] * band_gains[band] * gains[frame]


@compiled
def add_chromas(mix: Array, stem: Array, hops: Array, gains: Array) -> None:
    for window in range(len(mix)):
        frame = FRAMES_A_CHROMA * (window + 1) - 1
        place = min(max((hops[frame] + 1) / (2 * FRAMES_A_CHROMA) - 1, 0), len(stem) - 1.001)
        gain = gains[frame] ** PEAK_EXPONENT
        for row, share in ((int(place), 1 - place % 1), (int(place) + 1, place % 1)):
            for register in range(2):
                for note in range(12):
                    mix[window, register, note] += gain * share * stem[row, register, note]


def add_stem(rng: Random, mix: Mix, stems: Stems, index: int, hops: Array, gains: Array) -> None:
    """With another tone, and a little higher or lower."""
    bands = transposed_bands(rng, 0.25)
    add_bands(mix.powers, stems.bands[index], hops, bands, tone_curve(rng, 3.5), gains)
    add_chromas(mix.chromas, stems.chromas[index], hops, gains)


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


def fader(rng: Random, frames: int, bar_frames: Array) -> Array:
    """Mostly steady. Now and then a stem swells, or drops out and comes in, usually at bar lines."""
    gains = np.ones(frames, np.float32)
    if chance(rng, 0.15):
        start = int(rng.integers(-100, frames))
        ends = np.array([start, start + int(rng.integers(50, 300))])
        if len(bar_frames) and chance(rng, 0.75):
            ends = bar_frames[np.abs(bar_frames - ends[:, None]).argmin(axis=1)]
        gains[max(ends[0], 0) : max(ends[1], 0)] = pick(rng, (0.0, 0.03))
    if chance(rng, 0.3):
        gains *= power_of_db(3 * wander(rng, frames, int(rng.integers(3, 20))))
    return gains


def add_clip(rng: Random, mix: Mix, clip: Clip, hops: Array, gain_db: float, in_room: bool) -> None:
    stems = pick(rng, clip.in_rooms) if in_room else clip.dry
    sounding = [index for index, stem in enumerate(clip.dry.bands) if stem[::50].any()]
    if not sounding:
        return
    if len(stems.bands) == 1:
        gains_db = {0: 0.0}
    elif len(clip.beats_s) == 0:
        gains_db = {index: rng.uniform(-30, 0) for index in sounding if chance(rng, 0.5)}
    else:
        kept = [index for index in sounding if not chance(rng, BALANCE[index][2])]
        gains_db = {index: rng.normal(*BALANCE[index][:2]) for index in kept}
        if not gains_db.keys() & {0, 1}:
            gains_db[sounding[0]] = 0.0
    downbeats_s = clip.beats_s[:: clip.beats_per_bar] if clip.beats_per_bar else np.zeros(0)
    bar_frames = np.searchsorted(hops, downbeats_s / HOP_S - 1)
    for index, stem_db in (gains_db or {pick(rng, sounding): 0.0}).items():
        is_alone = len(gains_db) <= 1
        gains = np.ones(len(hops), np.float32) if is_alone else fader(rng, len(hops), bar_frames)
        add_stem(rng, mix, stems, index, hops, gains * power_of_db(gain_db + stem_db))


def random_hops(rng: Random, frames: int, speed: float) -> Array:
    """The stored hop that each frame shows."""
    steps = np.round(2 * speed * np.arange(frames)).astype(np.int64)
    return steps + int(rng.integers(CLIP_HOPS - steps[-1]))


def add_distraction(rng: Random, mix: Mix, clip: Clip, gain_db: float, in_room: bool) -> None:
    """Adds sound that has nothing to do with the beat. Music goes backwards, at a wavering speed."""
    steps = np.cumsum(np.exp(0.15 * wander(rng, len(mix.powers), 12)))
    hops = np.asarray(steps / steps[-1] * min(2 * len(steps), CLIP_HOPS - 1), np.int64)
    add_clip(rng, mix, clip, hops[::-1].copy() if len(clip.beats_s) else hops, gain_db, in_room)


def add_singer(rng: Random, mix: Mix, clip: Clip, in_room: bool) -> None:
    """The recorded music has few voices, so it borrows them."""
    hops = random_hops(rng, len(mix.powers), rng.uniform(0.8, 1.2))
    gains = fader(rng, len(hops), np.zeros(0)) * power_of_db(rng.uniform(-12, 0))
    add_stem(rng, mix, clip.in_rooms[0] if in_room else clip.dry, 2, hops, gains)


def add_break(rng: Random, mix: Mix) -> None:
    """The whole band stops for a moment, and the beat goes on."""
    start = int(rng.integers(200, len(mix.powers)))
    end = start + int(rng.integers(25, 160))
    gain = pick(rng, (0.0, 1e-4, 1e-2))
    mix.powers[start:end] *= gain
    mix.chromas[start // FRAMES_A_CHROMA + 3 : end // FRAMES_A_CHROMA] *= gain**PEAK_EXPONENT


def add_stray_peaks(rng: Random, mix: Mix) -> None:
    """Real instruments, voices and mixes have more of them than made ones."""
    strays = rng.standard_exponential(mix.chromas.shape, np.float32) ** 2
    mix.chromas += strays * mix.chromas.mean(axis=2, keepdims=True) * np.float32(rng.random() ** 2)


def add_talk(rng: Random, mix: Mix, babble: Stems) -> None:
    hops = random_hops(rng, len(mix.powers), rng.uniform(0.8, 1.2))
    gains = np.full(len(hops), power_of_db(rng.uniform(*TALK_DB)))
    # What was done to the music's powers has not changed its chroma, so each takes the talk at its own level.
    talk = Mix.silent(len(hops))
    add_stem(rng, talk, babble, 0, hops, gains)
    mix.powers += talk.powers * (mix.powers.sum() / len(hops))
    mix.chromas += talk.chromas


def recorded_badly(rng: Random, mix: Array, grain: Array) -> None:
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
