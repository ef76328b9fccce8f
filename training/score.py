"""Written music: notes on a grid of beats, before anyone plays them."""

from dataclasses import dataclass, field
from enum import Enum

# General MIDI's drum keys.
KICK = 36
STICK = 37
SNARE = 38
CLAP = 39
HAT = 42
PEDAL_HAT = 44
OPEN_HAT = 46
CRASH = 49
RIDE = 51
TAMBOURINE = 54
TOMS = (47, 45, 43, 41)


class Role(Enum):
    DRUMS = "drums"
    BASS = "bass"
    CHORDS = "chords"
    LEAD = "lead"
    VOICE = "voice"


@dataclass
class Note:
    """Times are in beats in a score, and in seconds once it is performed."""

    start: float
    length: float
    pitch: int
    velocity: float


@dataclass
class Part:
    role: Role
    program: int
    notes: list[Note]


@dataclass
class Score:
    bpm: float
    beats_per_bar: int
    parts: list[Part] = field(default_factory=list)
    # Where the second of two notes falls, as a share of `swing_beats`; 0.5 is straight.
    swing: float = 0.5
    swing_beats: float = 1.0
    # The chances that machines play it, and that it is played freely.
    machine: float = 0.2
    rubato: float = 0.05
    has_bars: bool = True
    # The tonic in semitones above C, and how surely the key is minor. None for drums alone.
    key: tuple[int, float] | None = None
