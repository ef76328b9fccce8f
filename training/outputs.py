"""What the network says about each frame. `crates/dsp/src/tempo/model/activations.rs` reads the same layout."""

import numpy as np

from arrays import Array

# The answers are about this long ago, so that the network has heard a hit before it judges it.
DELAY_S = 0.05
PHASES = 12
# The four beats of a bar in four, then the three of a bar in three.
PLACES = 7
TEMPO_CLASSES = 19
SLOWEST_BPM = 52.0
CLASSES_AN_OCTAVE = 8

BEAT = 0
PRESENCE = 1
PHASE = slice(2, 2 + PHASES)
PLACE = slice(PHASE.stop, PHASE.stop + PLACES)
TEMPO = slice(PLACE.stop, PLACE.stop + TEMPO_CLASSES)
OUTPUTS = TEMPO.stop


def first_place(beats_per_bar: int) -> int:
    return 0 if beats_per_bar == 4 else 4


def tempo_class(bpm: Array) -> Array:
    return np.asarray(np.clip(CLASSES_AN_OCTAVE * np.log2(bpm / SLOWEST_BPM), 0, TEMPO_CLASSES - 1))
