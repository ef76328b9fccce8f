"""How wrong the beat network's outputs are, and the slopes of that."""

import numpy as np

from arrays import Array, compiled
from outputs import BEAT, PHASE, PLACE, PRESENCE, TEMPO

# What counts: beat, presence, phase, place in the bar, and tempo.
LOSS_WEIGHTS = np.array([4.0, 0.5, 1.0, 0.8, 0.3], np.float32)
CLASSES = tuple((each.start, each.stop) for each in (PHASE, PLACE, TEMPO))


@compiled
def cross_entropies(logits: Array, odds: Array, wanted: Array, weights: Array) -> Array:
    """Turns `odds` into the slopes. Classes whose wanted shares are all zero are unknown, and cost nothing."""
    sums = np.zeros(len(weights))
    for row in range(len(logits)):
        for part, output in enumerate((BEAT, PRESENCE)):
            total = 1 + odds[row, output]
            sums[part] += np.log(total) - wanted[row, output] * logits[row, output]
            odds[row, output] = weights[part] * (odds[row, output] / total - wanted[row, output])
        for index, (first, end) in enumerate(CLASSES):
            total = known = agreement = np.float32(0)
            for output in range(np.uint32(first), np.uint32(end)):
                total += odds[row, output]
                known += wanted[row, output]
                agreement += wanted[row, output] * logits[row, output]
            sums[2 + index] += known * np.log(total) - agreement
            for output in range(np.uint32(first), np.uint32(end)):
                error = odds[row, output] * (known / total) - wanted[row, output]
                odds[row, output] = weights[2 + index] * error
    return sums / len(logits)


def losses_and_slopes(outputs: Array, wanted: Array, weight: float) -> tuple[Array, Array]:
    """The mean of each part of the loss, and the slopes of their weighted sum times `weight`."""
    logits = np.clip(outputs.reshape(-1, outputs.shape[-1]), -40, 40)
    slopes = np.exp(logits)
    weights = LOSS_WEIGHTS * np.float32(weight / len(logits))
    parts = cross_entropies(logits, slopes, wanted.reshape(logits.shape), weights)
    return parts, slopes.reshape(outputs.shape)
