"""How the chroma compares with what came before it, in ways that do not depend on the key.

`crates/dsp/src/tempo/model/harmonic_change.rs` does the same, and a test compares them.
"""

import numpy as np

from arrays import Array, compiled

# A chroma comes on every fifth frame, and what it shows is held until the next.
FRAMES_A_CHROMA = 5
# The share of each chroma in the running means, which makes them from 0.2 to 5 s long.
SHARES = (0.4, 0.18, 0.08, 0.02)
A_REGISTER = 8
HARMONIC_FEATURES = 2 * A_REGISTER


@compiled
def likeness(a: Array, b: Array) -> float:
    """The correlation of two rows whose means are zero, stretched to about the size of the other inputs."""
    ab = aa = bb = 0.0
    for note in range(12):
        ab += a[note] * b[note]
        aa += a[note] * a[note]
        bb += b[note] * b[note]
    return 2 * ab / (np.sqrt(aa * bb) + 1e-3) - 1  # type: ignore[no-any-return]


@compiled
def harmonic_change(chromas: Array) -> Array:
    """A row a frame. `chromas` are by window, register and pitch class."""
    rows = np.zeros((FRAMES_A_CHROMA * (len(chromas) + 1), HARMONIC_FEATURES), np.float32)
    means = np.zeros((2, len(SHARES), 12), np.float32)
    now = np.empty((2, 12), np.float32)
    found = np.empty((2, A_REGISTER), np.float32)
    for window in range(len(chromas)):
        scale = 1 / (chromas[window].sum() + 1e-20)
        for register in range(2):
            for note in range(12):
                now[register, note] = np.sqrt(chromas[window, register, note] * scale)
            now[register] -= now[register].mean()
        for register in range(2):
            own = means[register]
            for span in range(len(SHARES)):
                found[register, span] = likeness(now[register], own[span])
            found[register, 4] = likeness(own[0], own[2])
            found[register, 5] = likeness(own[1], own[3])
            found[register, 6] = likeness(now[register], means[1 - register, 1])
            found[register, 7] = 4 * np.sqrt(np.sum(now[register] ** 2)) - 2
        for register in range(2):
            for span, share in enumerate(SHARES):
                for note in range(12):
                    change = now[register, note] - means[register, span, note]
                    means[register, span, note] += share * change
        first = FRAMES_A_CHROMA * (window + 1) - 1
        rows[first : first + FRAMES_A_CHROMA] = found.ravel()
    return rows[:-FRAMES_A_CHROMA]
