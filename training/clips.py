"""Labelled clips, as they are kept on disk between the steps."""

import pickle
from dataclasses import dataclass
from pathlib import Path

from arrays import Array


@dataclass
class Clip:
    # Bytes of band power, by stem, hop and band. Made music has three stems: drums, band and voice.
    stems: Array
    # Empty when there is no beat.
    beats_s: Array
    # 0 when the bars are unknown.
    beats_per_bar: int = 0
    first_downbeat: int = 0


def save(clips: list[Clip], path: Path) -> None:
    """A step that is stopped leaves no half-written file for the next run to trust."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".part")
    partial.write_bytes(pickle.dumps(clips))
    partial.rename(path)


def load(folder: Path) -> list[Clip]:
    return [
        clip for path in sorted(folder.glob("*.clips")) for clip in pickle.loads(path.read_bytes())
    ]
