"""Sampled instruments' notes for the tuner's test set, alone and straight after another."""

from collections.abc import Iterator
from dataclasses import dataclass

import soundfonts
from arrays import Array, Random, chance, pick
from bands import CLIP_S, RATE_HZ
from score import Note, Part, Role

# General MIDI programs, with their lowest and highest notes.
INSTRUMENTS = {
    "bass": ((32, 33, 34, 35, 43, 58), 26, 45),
    "guitar": ((24, 25, 26, 27), 40, 64),
    "piano": ((0, 1), 24, 90),
    "piano top": ((0, 1), 91, 108),
    "held": ((40, 41, 42, 56, 57, 65, 71, 73), 55, 79),
}
STEPS = (-12, -7, -5, -2, 2, 4, 5, 7, 12)
SLOT_S = 4.0
SLOTS = int(CLIP_S / SLOT_S)
ONSET_S = 0.05
EARLIER_NOTE_S = 0.8
NOTE_S = 1.5


@dataclass
class TunerNote:
    group: str
    pitch: int
    onset_s: float
    sound: Array


def notes(rng: Random, clips_a_font: int) -> Iterator[TunerNote]:
    for font in soundfonts.ORCHESTRAS:
        groups = list(INSTRUMENTS) * clips_a_font
        parts = [part(rng, group) for group in groups]
        sounds = soundfonts.render(rng, [[each] for each in parts], font)
        for group, played, sound in zip(groups, parts, sounds, strict=True):
            for note in (note for note in played.notes if note.length == NOTE_S):
                slot_s = note.start - note.start % SLOT_S
                excerpt = sound[round(slot_s * RATE_HZ) : round((note.start + NOTE_S) * RATE_HZ)]
                if excerpt.any():
                    yield TunerNote(group, note.pitch, note.start - slot_s, excerpt)


def part(rng: Random, group: str) -> Part:
    programs, lowest, highest = INSTRUMENTS[group]
    played = []
    for slot in range(SLOTS):
        start_s = slot * SLOT_S + ONSET_S
        pitch = int(rng.integers(lowest, highest + 1))
        earlier = pitch + pick(rng, STEPS)
        if lowest <= earlier <= highest and chance(rng, 0.6):
            played.append(Note(start_s, EARLIER_NOTE_S, earlier, rng.uniform(60, 115)))
            start_s += EARLIER_NOTE_S
        played.append(Note(start_s, NOTE_S, pitch, rng.uniform(60, 115)))
    return Part(Role.LEAD, pick(rng, programs), played)
