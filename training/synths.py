"""Sounds that no font has: drum machines, singing, rapping, rooms and amplifiers."""

import numpy as np
import scipy.signal

import score as drum
from arrays import Array, Random, chance, compiled, log_uniform, normalised, pick, wander
from bands import CLIP_SAMPLES, RATE_HZ
from score import Note

# The first three formants of some vowels.
VOWELS_HZ = (
    (730, 1090, 2440),
    (530, 1840, 2480),
    (300, 2200, 3000),
    (570, 840, 2410),
    (320, 870, 2240),
)


def add_at(track: Array, start_s: float, sound: Array) -> None:
    place = track[max(round(start_s * RATE_HZ), 0) :][: len(sound)]
    place += sound[: len(place)]


def noise_between(rng: Random, count: int, low_hz: float, high_hz: float) -> Array:
    sections = scipy.signal.butter(1, [low_hz, high_hz], "bandpass", fs=RATE_HZ, output="sos")
    return normalised(scipy.signal.sosfilt(sections, rng.normal(size=count)))


def machine_drum(rng: Random, key: int) -> Array:
    age_s = np.arange(RATE_HZ // 2) / RATE_HZ

    def fade(shortest_s: float, longest_s: float) -> Array:
        return np.asarray(
            np.exp(-age_s / log_uniform(rng, shortest_s, longest_s)) * (1 - 2 * age_s)
        )

    def tone(low_hz: float, high_hz: float, sweep_turns: float) -> Array:
        turns = rng.uniform(low_hz, high_hz) * age_s - sweep_turns * np.expm1(
            -age_s / rng.uniform(0.01, 0.04)
        )
        return np.asarray(np.sin(2 * np.pi * turns))

    def hiss(low_hz: float, high_hz: float) -> Array:
        return noise_between(rng, len(age_s), log_uniform(rng, low_hz, high_hz), 11_000)

    if key in (35, drum.KICK):
        body = tone(40, 70, rng.uniform(0.3, 4)) * fade(0.04, 0.3)
        return np.asarray(body + rng.uniform(0, 0.2) * hiss(50, 2000) * fade(0.002, 0.01))
    if key in (drum.SNARE, drum.CLAP, 40):
        body = rng.uniform(0, 0.7) * tone(150, 260, rng.uniform(0, 1)) * fade(0.02, 0.07)
        return np.asarray(body + rng.uniform(0.15, 0.45) * hiss(50, 2000) * fade(0.03, 0.12))
    if key in (drum.HAT, drum.PEDAL_HAT, drum.TAMBOURINE, 69, 70):
        return np.asarray(rng.uniform(0.05, 0.25) * hiss(3000, 9000) * fade(0.01, 0.05))
    if key in (drum.OPEN_HAT, drum.RIDE, drum.CRASH, 57):
        return np.asarray(rng.uniform(0.05, 0.25) * hiss(3000, 9000) * fade(0.025, 0.25))
    if key in drum.TOMS:
        return np.asarray(0.6 * tone(80, 200, 1) * fade(0.05, 0.15))
    return np.asarray(0.4 * tone(300, 2500, 0) * fade(0.004, 0.04))


def drum_machine(rng: Random, notes: list[Note]) -> Array:
    kit = {key: machine_drum(rng, key) for key in sorted({note.pitch for note in notes})}
    track = np.zeros(CLIP_SAMPLES)
    for note in notes:
        add_at(track, note.start, kit[note.pitch] * (note.velocity / 127) ** 2)
    return track


@compiled
def throat(targets: Array, vibrato: Array, glide_s: float, attack_s: float, breath: Array) -> Array:
    """A buzz through three resonators. `targets` has a row a millisecond: pitch, level, formants."""
    sound = np.zeros(len(breath))
    now = targets[0].copy()
    past = np.zeros((3, 2))
    turns = 0.0
    per_row = RATE_HZ // 1000
    for row in range(len(breath) // per_row):
        now[0] += (targets[row, 0] - now[0]) * 0.001 / glide_s
        now[1] += (targets[row, 1] - now[1]) * 0.001 / attack_s
        now[2:] += (targets[row, 2:] - now[2:]) * 0.025
        step = 440 * 2 ** ((now[0] + vibrato[row] - 69) / 12) / RATE_HZ
        pulls = 2 * 0.982 * np.cos(2 * np.pi * now[2:] / RATE_HZ)
        for index in range(row * per_row, (row + 1) * per_row):
            turns = (turns + step) % 1
            buzz = now[1] * (turns - 0.5 + breath[index])
            for formant in range(3):
                ring = buzz + pulls[formant] * past[formant, 0] - 0.982**2 * past[formant, 1]
                sound[index] += ring - past[formant, 1]
                past[formant, 1] = past[formant, 0]
                past[formant, 0] = ring
    return sound


def sing(rng: Random, notes: list[Note]) -> Array:
    rows = CLIP_SAMPLES * 1000 // RATE_HZ
    targets = np.tile(np.array([60.0, 1e-6, *VOWELS_HZ[0]]), (rows, 1))
    consonants = np.zeros(CLIP_SAMPLES)
    hisses = [noise_between(rng, 3000, low_hz, 2 * low_hz) for low_hz in (1200, 2500, 4500)]
    shift = 12 * round((rng.uniform(52, 70) - np.mean([note.pitch for note in notes] or [60])) / 12)
    size = rng.uniform(0.9, 1.25)
    for note in notes:
        first = int(1000 * note.start)
        held = targets[first : first + int(1000 * note.length)]
        held[:, 0] = note.pitch + shift
        held[: int(rng.integers(20, 120)), 0] -= pick(rng, (0, 0, 1, 2))
        held[:, 1] = (note.velocity / 100) ** 2 * np.linspace(1, rng.uniform(0.4, 1.3), len(held))
        held[:, 2:] = size * np.array(pick(rng, VOWELS_HZ))
        held[int(len(held) * rng.uniform(0.5, 1.3)) :, 2:] = size * np.array(pick(rng, VOWELS_HZ))
        targets[first + len(held) :][:3000, 0] = note.pitch + shift
        if chance(rng, 0.5):
            count = int(rng.integers(400, 3000))
            targets[max(first - count * 1000 // RATE_HZ, 0) : first, 1] = 1e-6
            hiss = pick(rng, hisses)[:count] * np.hanning(count) * rng.uniform(0.1, 0.7)
            add_at(consonants, note.start - count / RATE_HZ, hiss)
    vibrato = np.sin(np.arange(rows) * 2e-3 * np.pi * rng.uniform(4.5, 6.5)) * wander(rng, rows, 30)
    vibrato = rng.uniform(0.05, 0.5) * vibrato + 0.15 * wander(rng, rows, 300)
    breath = rng.normal(0, rng.uniform(0.01, 0.1), CLIP_SAMPLES)
    voiced = throat(targets, vibrato, rng.uniform(0.01, 0.06), rng.uniform(0.008, 0.04), breath)
    return np.asarray(normalised(voiced) + consonants)


def rap(rng: Random, notes: list[Note], speech: Array) -> Array:
    """Real syllables, each cut so that its vowel starts on a note."""
    start = int(rng.integers(len(speech) - 2 * CLIP_SAMPLES))
    places = start + np.arange(CLIP_SAMPLES) * rng.uniform(0.65, 1.15)
    words = speech[places.astype(int)] * (1 - places % 1) + speech[places.astype(int) + 1] * (
        places % 1
    )
    hop = RATE_HZ // 100
    loudness = np.sqrt(np.mean(words.reshape(-1, hop) ** 2, axis=1))
    vowels, _ = scipy.signal.find_peaks(
        loudness[3:] - loudness[:-3], height=0.4 * loudness.mean(), distance=12
    )
    lead = 5 * hop
    track = np.zeros(CLIP_SAMPLES)
    vowels = vowels[vowels > 5]
    for index, note in enumerate(notes):
        count = lead + int(RATE_HZ * min(note.length, 0.45))
        syllable = words[(vowels[index % len(vowels)] + 2) * hop - lead :][:count]
        add_at(
            track,
            note.start - lead / RATE_HZ,
            syllable * scipy.signal.windows.tukey(len(syllable), 0.2),
        )
    return track


def overdriven(sound: Array, drive: float) -> Array:
    return np.asarray(np.tanh(drive * normalised(sound)))


def with_reverb(rng: Random, sound: Array, wettest: float) -> Array:
    """At unit power."""
    if chance(rng, 0.15) or not sound.any():
        return normalised(sound)
    ring_s = log_uniform(rng, 0.25, 2.5)
    age_s = np.arange(int(0.7 * ring_s * RATE_HZ)) / RATE_HZ
    echoes = noise_between(rng, len(age_s), rng.uniform(60, 300), rng.uniform(2000, 9000))
    echoes *= 10 ** (-3 * age_s / ring_s) * (age_s > rng.uniform(0.003, 0.04))
    echoes *= log_uniform(rng, 0.1, wettest) / np.sqrt(np.sum(echoes**2))
    echoes[0] = 1
    if chance(rng, 0.1):
        echoes[int(rng.uniform(0.08, 0.17) * RATE_HZ)] += rng.uniform(0.1, 0.4)
    return normalised(scipy.signal.oaconvolve(normalised(sound), np.float32(echoes))[: len(sound)])
