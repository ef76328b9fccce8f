"""Random chord loops, and melodies over them."""

from dataclasses import dataclass

import numpy as np

from arrays import Random, chance, pick
from score import Note

NAMES = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")
MAJOR = (0, 2, 4, 5, 7, 9, 11)
MINOR = (0, 2, 3, 5, 7, 8, 10)
TWELVE_BARS = (0, 0, 0, 0, 3, 3, 0, 0, 4, 3, 0, 4)


@dataclass
class Harmony:
    tonic: int
    scale: tuple[int, ...]
    sevenths: bool
    # The chord's degree on each beat of the loop.
    degrees: list[int]

    def pitch(self, step: int) -> int:
        """Semitones above C of a step of the scale."""
        return self.tonic + self.scale[step % 7] + 12 * (step // 7)

    def degree(self, beat: float) -> int:
        return self.degrees[int(beat) % len(self.degrees)]

    def chord(self, beat: float) -> list[int]:
        """Root first."""
        steps = (0, 2, 4, 6) if self.sevenths else (0, 2, 4)
        return [self.pitch(self.degree(beat) + step) for step in steps]

    def symbol(self, beat: float) -> str:
        root, third, *_ = self.chord(beat)
        quality = "m" if third - root == 3 else ""
        return NAMES[root % 12] + quality + ("7" if self.sevenths else "")


def random_harmony(rng: Random, beats_per_bar: int) -> Harmony:
    scale = pick(rng, (MAJOR, MINOR))
    usual = (0, 0, 1, 2, 3, 3, 4, 4, 5) if scale == MAJOR else (0, 0, 2, 3, 3, 4, 5, 5, 6)
    degrees: list[int] = []
    if chance(rng, 0.12):
        degrees = [degree for degree in TWELVE_BARS for _ in range(beats_per_bar)]
    bars_a_chord = pick(rng, (1, 1, 1, 1, 2, 2, 4))
    split = pick(rng, (0.0, 0.0, 0.2, 0.6))
    bars = pick(rng, (2, 4, 4, 8, 16))
    while len(degrees) < bars * beats_per_bar:
        length = bars_a_chord * beats_per_bar
        first = length - pick(rng, (1, 2, 2, 2)) if chance(rng, split) else length
        degrees += [pick(rng, usual)] * first + [pick(rng, usual)] * (length - first)
    return Harmony(int(rng.integers(12)), scale, chance(rng, 0.3), degrees)


def within_octave(pitch: int, lowest: int) -> int:
    return lowest + (pitch - lowest) % 12


def melody(rng: Random, harmony: Harmony, beats: int, step_beats: float) -> list[Note]:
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
            notes.append(Note(beat, held, lowest + harmony.pitch(step), rng.uniform(70, 115)))
            beat += length
        notes[-1].length += pick(rng, (0, 0.5, 1))
        beat = np.ceil(beat) + pick(rng, (1, 1.5, 2, 2.5, 3.5, 4))
    return notes
