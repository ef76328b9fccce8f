"""Muon (Jordan and others, 2024) for the matrices, and Adam for the biases."""

import numpy as np

from arrays import Array
from layers import Layer
from network import Weights

MOMENTUM = 0.95
VARIANCE_MOMENTUM = 0.995
WEIGHT_DECAY = 0.06
# The size of a matrix's step, which is about that of Adam's.
STEP_RMS = 0.2
NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)


def orthogonalised(matrix: Array) -> Array:
    """With its singular values near one."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    matrix = matrix / (np.linalg.norm(matrix) + np.float32(1e-12))
    linear, cubic, quintic = NEWTON_SCHULZ
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = linear * matrix + (cubic * gram + quintic * gram @ gram) @ matrix
    return matrix


def zeros_like(weights: Weights) -> Weights:
    return {
        name: {part: np.zeros_like(array) for part, array in layer.items()}
        for name, layer in weights.items()
    }


class Optimiser:
    def __init__(self, weights: Weights) -> None:
        self.weights = weights
        self.momenta = zeros_like(weights)
        self.variances = {name: np.zeros_like(layer["bias"]) for name, layer in weights.items()}

    def step(self, name: str, gradient: Layer, rate: float) -> None:
        """Changes one layer in place."""
        layer, momentum = self.weights[name], self.momenta[name]
        for part in ("matrix", "bias"):
            momentum[part] += (1 - MOMENTUM) * (gradient[part] - momentum[part])
        nesterov = MOMENTUM * momentum["matrix"] + (1 - MOMENTUM) * gradient["matrix"]
        size = rate * STEP_RMS * max(nesterov.shape) ** 0.5
        layer["matrix"] *= 1 - rate * WEIGHT_DECAY
        layer["matrix"] -= size * orthogonalised(nesterov)
        variance = self.variances[name]
        variance += (1 - VARIANCE_MOMENTUM) * (gradient["bias"] ** 2 - variance)
        layer["bias"] -= rate * momentum["bias"] / (np.sqrt(variance) + 1e-8)
