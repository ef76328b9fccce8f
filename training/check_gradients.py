"""Holds the beat network's backward pass to finite differences. Usage: check_gradients.py"""

import sys

import numpy as np

import network
from layers import BLOCK_FRAMES
from losses import LOSS_WEIGHTS, losses_and_slopes
from outputs import OUTPUTS

STEP = 0.004
TOLERANCE = 0.03


def main() -> None:
    rng = np.random.default_rng(0)
    weights = network.random_weights(rng)
    heard = rng.standard_normal((2 * BLOCK_FRAMES, 3, network.HEARD), np.float32)
    wanted = 0.2 * rng.random((*heard.shape[:2], OUTPUTS), np.float32)

    def loss_and_gradients() -> tuple[float, network.Weights]:
        run = network.Run(weights, heard, network.State.fresh(heard.shape[1]))
        live, live_slopes = losses_and_slopes(run.live, wanted, 1)
        file, file_slopes = losses_and_slopes(run.file, wanted, 1)
        return float((live + file) @ LOSS_WEIGHTS), run.gradients(live_slopes, file_slopes)

    for name, layer in loss_and_gradients()[1].items():
        for part, gradient in layer.items():
            size = np.linalg.norm(gradient)
            losses = []
            for steps in (1, -2, 1):
                weights[name][part] += steps * STEP * gradient / size
                losses.append(loss_and_gradients()[0])
            measured = (losses[0] - losses[1]) / (2 * STEP)
            if abs(measured / size - 1) > TOLERANCE:
                sys.exit(
                    f"the gradient of {name}'s {part} is {size}, but the loss moves by {measured}"
                )


if __name__ == "__main__":
    main()
