"""Melodies over a harmony: free lines, and tunes that are built from motifs."""

import numpy as np

from arrays import Random, chance, pick
from harmony import Harmony
from score import Note


def free_line(rng: Random, harmony: Harmony, beats: int, step_beats: float) -> list[Note]:
    """Phrases with rests between them, some on the beat and some leaning ahead of it."""
    notes = []
    lowest = int(rng.integers(4, 7)) * 12 - 3 * int(rng.integers(3))
    lowest -= lowest % 12
    syncopation = rng.uniform(0, 0.6)
    lengths = pick(rng, ((1, 1, 1, 1, 2), (1, 1, 2, 2, 3, 4), (1, 2, 2, 4, 4, 6), (1, 1, 1, 3)))
    step = int(rng.integers(7))
    beat = step_beats * int(rng.integers(6))
    while beat < beats:
        phrase_end = beat + rng.uniform(2, 12)
        while beat < phrase_end:
            length = step_beats * pick(rng, lengths)
            late = (beat + length) % (2 * step_beats) > 1e-6
            if length > step_beats and late and not chance(rng, syncopation):
                length += step_beats
            step = int(np.clip(step + pick(rng, (-3, -2, -1, -1, 0, 1, 1, 2, 3)), -2, 9))
            if beat % 1 == 0 and (step - harmony.degree(beat)) % 7 not in (0, 2, 4):
                step -= 1
            held = length * rng.uniform(0.7, 1.0)
            if beat + length >= phrase_end and chance(rng, 0.5):
                # A phrase tends to come to rest on the tonic, or on its fifth.
                step = min((0, 4, 7), key=lambda rest: abs(rest - step) + (rest == 4))
            pitch = harmony.pitch(step, beat, harmony.melody_scale)
            notes.append(Note(beat, held, lowest + pitch, rng.uniform(70, 115)))
            beat += length
        notes[-1].length += pick(rng, (0, 0.5, 1))
        beat = np.ceil(beat) + pick(rng, (1, 1.5, 2, 2.5, 3.5, 4))
    return notes


def subdivided(
    rng: Random, start: float, length: float, shortest: float, busy: float
) -> list[float]:
    """The onsets in a span of the metre. Long notes tend to fall on its strong places."""
    if length < 1.5 * shortest or not chance(rng, busy ** (1 / length)):
        return [start]
    if length == 3 or (length == 1 and shortest == 1 / 3):
        shares = pick(rng, ((1 / 3,) * 3, (1 / 3,) * 3, (2 / 3, 1 / 3)))
    elif length >= 4 * shortest and chance(rng, 0.45 * (1 - busy)):
        return [start, start + 0.75 * length]
    else:
        shares = (0.5, 0.5)
    onsets = []
    for index, share in enumerate(shares):
        own = busy ** (1.5 if index == 0 else 0.8)
        span = round(share * length, 6)
        onsets += subdivided(rng, start, span, shortest, own) if span != 0.666667 else [start]
        start += span
    return onsets


def motif(rng: Random, beats_per_bar: int, shortest: float, busy: float) -> list[tuple[float, int]]:
    """A bar's onsets, each with the steps of the scale that the tune moves to reach it."""
    onsets = subdivided(rng, 0, beats_per_bar, shortest, busy)
    if len(onsets) > 2 and chance(rng, 0.15):
        onsets = onsets[1:]
    moves = pick(rng, ((-1, -1, -1, 1, 2), (1, 1, 1, -1, -2), (-2, 2, -3, 3, 0), (-1, 1, 0, 0)))
    return [(onset, pick(rng, moves)) for onset in onsets]


def tune(
    rng: Random, harmony: Harmony, bars: int, beats_per_bar: int, shortest: float, lean: float
) -> list[Note]:
    """Phrases of repeated motifs that end on a long note. `lean` is the chance that a beat comes early."""
    busy = pick(rng, (0.15, 0.3, 0.45, 0.6, 0.9))
    motifs = [motif(rng, beats_per_bar, shortest, busy) for _ in range(3)]
    ending = [(0.0, -1)] + [
        (beats_per_bar - 0.5 * back, 1) for back in pick(rng, ((), (2,), (2, 1)))
    ]
    form = pick(rng, ("ABA.", "AAB.", "A.", "ABAC", "ABC.", "AABBACA.", "????", "???."))
    early = {beat: chance(rng, lean) for beat in range(beats_per_bar)}
    lowest = 12 * int(rng.integers(4, 6))
    accent = rng.uniform(0, 12)
    step = int(rng.integers(7))
    notes: list[Note] = []
    for bar in range(bars):
        letter = form[bar % len(form)]
        if letter == "?":
            figure = motif(rng, beats_per_bar, shortest, busy)
        else:
            figure = ending if letter == "." else motifs["ABC".index(letter)]
        for onset, move in figure:
            beat = round(bar * beats_per_bar + onset, 4)
            step += move - 4 * (step + move > 11) + 4 * (step + move < -2)
            if beat % 1 == 0 and (step - harmony.degree(beat)) % 7 not in (0, 2, 4):
                step -= 1
            if letter == "." and onset == 0 and (bar + 1) % 4 == 0:
                step = harmony.degree(beat) + 7 * round((step - harmony.degree(beat)) / 7)
            pitch = lowest + harmony.pitch(step, beat, harmony.melody_scale)
            velocity = rng.uniform(75, 100) + accent * ((onset == 0) + (beat % 1 == 0))
            if beat % 1 == 0 and early[round(onset)] and notes and beat - notes[-1].start > 0.6:
                beat -= 1 / 3 if shortest == 1 / 3 else 0.5
            notes.append(Note(beat, beats_per_bar, pitch, velocity))
    legato = pick(rng, (0.5, 0.8, 0.95, 1.0))
    for note, after in zip(notes, notes[1:], strict=False):
        note.length = legato * min(after.start - note.start, beats_per_bar - 1)
    return notes
