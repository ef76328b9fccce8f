"""Labelled clips, as they are kept on disk between the steps."""

import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arrays import Array


@dataclass
class Clip:
    # Bytes of band power, by stem, hop and band. Made music has three stems: drums, band and voice.
    stems: Array
    # The same stems across a room. Recorded music is heard in several.
    in_rooms: list[Array]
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
class Recording:
    """A whole track that has no labels."""

    bands: Array
    in_rooms: list[Array]
    # For the key: as it is, and as a phone hears it.
    chroma_frames: list[Array]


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
