"""Plays a score as people or machines would: drifting, swinging, early and late."""

from dataclasses import dataclass

import numpy as np

from arrays import Array, Random, chance, log_uniform, pick, wander
from bands import CLIP_S
from composer import bars_needed
from score import Note, Part, Role, Score


@dataclass
class Performance:
    """Parts timed in seconds, and the labels that go with them."""

    parts: list[Part]
    machine: bool
    # Empty when there is no beat.
    beats_s: Array
    # 0 when the bars cannot be heard. Otherwise the first beat is a "one".
    beats_per_bar: int
    # As in a score.
    key: tuple[int, float] | None = None


def beat_times_s(rng: Random, score: Score, machine: bool) -> Array:
    count = (bars_needed(score) + 4) * score.beats_per_bar
    stretch = np.zeros(count)
    if chance(rng, score.rubato):
        stretch = rng.uniform(0.015, 0.06) * wander(rng, count, count // 3) + rng.normal(
            0, 0.015, count
        )
        # Players slow towards the end of a phrase, and breathe before the next.
        phrase_beats = score.beats_per_bar * pick(rng, (2, 4, 4, 8))
        to_end = phrase_beats - 1 - np.arange(count) % phrase_beats
        stretch += pick(rng, (0.0, 0.08, 0.2)) * np.exp(-to_end / rng.uniform(0.7, 3))
    elif not machine:
        stretch = np.cumsum(rng.normal(0, log_uniform(rng, 0.001, 0.008), count))
        stretch += rng.normal(0, rng.uniform(0, 0.012), count)
    periods_s = 60 / score.bpm * np.exp(np.clip(stretch, -0.2, 0.3))
    return np.asarray(rng.uniform(0.02, 0.3) + np.cumsum(periods_s) - periods_s[0])


def perform(rng: Random, score: Score) -> Performance:
    machine = chance(rng, score.machine)
    beats_s = beat_times_s(rng, score, machine)
    looseness_s = 0.0 if machine else rng.uniform(0.003, 0.016)

    def seconds(beats: Array) -> Array:
        whole, share = np.divmod(beats / score.swing_beats, 1)
        swung = (whole + np.interp(share, [0, 0.5, 1], [0, score.swing, 1])) * score.swing_beats
        return np.asarray(np.interp(swung, np.arange(len(beats_s)), beats_s))

    parts = []
    for part in score.parts:
        starts = np.array([note.start for note in part.notes])
        ends = starts + np.array([note.length for note in part.notes])
        tune = part.role is Role.VOICE or (part.role is Role.LEAD and not machine)
        spread_s = rng.uniform(0.008, 0.04) if tune else looseness_s
        if part.role is Role.DRUMS:
            spread_s *= 0.6
        # The notes of a chord are early or late together.
        moments, moment_of = np.unique(np.round(starts * 12), return_inverse=True)
        late_s = rng.normal(rng.normal(0, spread_s / 2), spread_s, len(moments))[moment_of]
        swell = pick(rng, (0.0, 0.05, 0.15)) * wander(rng, len(starts), 8)
        gains = rng.uniform(0.8, 1.15) * (
            1 + swell + rng.normal(0, 0 if machine else 0.08, len(starts))
        )
        timed = zip(
            part.notes, seconds(starts) + late_s, seconds(ends) + late_s, gains, strict=True
        )
        notes = [
            Note(
                start_s,
                max(end_s - start_s, 0.03),
                note.pitch,
                float(np.clip(note.velocity * gain, 10, 127)),
            )
            for note, start_s, end_s, gain in timed
            if 0 <= start_s < CLIP_S
        ]
        parts.append(Part(part.role, part.program, notes))
    beats_per_bar = score.beats_per_bar if score.has_bars else 0
    return Performance(parts, machine, beats_s, beats_per_bar, score.key)


def doodle(rng: Random) -> Performance:
    """Notes, chords and hits at random times, as in a sound check. It has no beat."""
    parts = []
    for role in (Role.DRUMS, Role.CHORDS, Role.VOICE):
        gap_s = log_uniform(rng, 0.15, 3.0)
        starts_s = np.cumsum(rng.exponential(gap_s, 200))
        keys = [int(key) for key in rng.integers(36, 72, pick(rng, (1, 3, 12)))]
        chord = (0, 4, 7) if role is Role.CHORDS and chance(rng, 0.4) else (0,)
        notes = []
        for start_s in starts_s[starts_s < CLIP_S]:
            root = pick(rng, keys)
            length_s = gap_s * rng.uniform(0.3, 2)
            notes += [Note(start_s, length_s, root + step, rng.uniform(50, 120)) for step in chord]
        parts.append(Part(role, int(rng.integers(104)), notes))
    return Performance(parts, chance(rng, 0.4), np.zeros(0), 0)
