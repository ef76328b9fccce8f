"""Labelled clips, as they are kept on disk between the steps."""

import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import chroma
from arrays import Array
from bands import HOP_S, stored


@dataclass
class Stems:
    """What is kept of some sounds that are to be mixed."""

    # Bytes of band power, by stem, hop and band.
    bands: Array
    # By stem, window, register and pitch class.
    chromas: Array

    def during(self, first_s: float, length_s: float) -> "Stems":
        def part(rows: Array, step_s: float) -> Array:
            return rows[:, round(first_s / step_s) : round((first_s + length_s) / step_s)]

        return Stems(part(self.bands, HOP_S), part(self.chromas, chroma.HOP_S))


def stems_of(sounds: list[Array]) -> Stems:
    return Stems(np.stack([stored(sound) for sound in sounds]), chroma.bass_and_chords(sounds))


@dataclass
class Clip:
    # Made music has three stems: drums, band and voice.
    dry: Stems
    # The same stems as a phone hears them across a room. Recorded music is heard in several.
    in_rooms: list[Stems]
    # Empty when there is no beat.
    beats_s: Array
    # 0 when the bars are unknown.
    beats_per_bar: int = 0
    first_downbeat: int = 0


@dataclass
class KeyClip:
    # See `chroma.frames`.
    frames: Array
    # As in a score. None for sound that has no key.
    key: tuple[int, float] | None


@dataclass
class Passage:
    """A minute of a recording, which has no labels."""

    dry: Stems
    in_rooms: list[Stems]
    # See `beatnet.activations`.
    teacher: Array
    # For the key: as it is, and then as a phone hears it.
    chroma_frames: list[Array]


@dataclass
class Recording:
    passages: list[Passage]


def save(items: list[Any], path: Path) -> None:
    """A step that is stopped leaves no half-written file for the next run to trust."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".part")
    partial.write_bytes(pickle.dumps(items))
    partial.rename(path)


def load(folder: Path, pattern: str) -> list[Any]:
    return [
        item for path in sorted(folder.glob(pattern)) for item in pickle.loads(path.read_bytes())
    ]
