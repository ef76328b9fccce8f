"""Trains the beat network on the made and the recorded music. Usage: train.py FOLDER SEED"""

import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import clips
import network
from arrays import Array, Random
from batches import Library, batches
from labelling import labelled_clips
from losses import losses_and_slopes
from network import Weights
from optimiser import Optimiser

STEPS = 28_000
WARM_UP_STEPS = 100
# The recorded music is labelled afresh after each of these steps.
LABELLING_STEPS = (3000, 8000, 15_000)
REPORT_EVERY_STEPS = 500
CORES = 2
STREAMS_A_CORE = 16
LEARNING_RATE = 0.004
# The weights that are kept are the mean of about this many steps.
AVERAGED_STEPS = 300
FILE_WEIGHT = 0.7


class Worker:
    """One core's streams of music."""

    def __init__(self, rng: Random, library: Library) -> None:
        self.batches = batches(rng, library, STREAMS_A_CORE)
        self.state = network.State.fresh(STREAMS_A_CORE)
        self.losses: list[tuple[Array, Array]] = []

    def gradients(self, weights: Weights) -> Weights:
        batch = next(self.batches)
        run = network.Run(weights, batch.heard, self.state.kept(batch.carried))
        self.state = run.state
        live, live_slopes = losses_and_slopes(run.live, batch.wanted, 1)
        file, file_slopes = losses_and_slopes(run.file, batch.wanted, FILE_WEIGHT)
        self.losses.append((live, file))
        return run.gradients(live_slopes, file_slopes)


def learning_rate(step: int) -> float:
    return LEARNING_RATE * min(step / WARM_UP_STEPS, 1.01 - step / STEPS)


class Trainer:
    def __init__(self, rng: Random, library: Library) -> None:
        self.optimiser = Optimiser(network.random_weights(rng))
        self.averaged: Weights = pickle.loads(pickle.dumps(self.optimiser.weights))
        self.workers = [Worker(each, library) for each in rng.spawn(CORES)]
        self.pool = ThreadPoolExecutor(CORES)

    def step(self, rate: float) -> None:
        weights = self.optimiser.weights
        found = list(self.pool.map(lambda worker: worker.gradients(weights), self.workers))
        sums = {
            name: {part: np.sum([each[name][part] for each in found], axis=0) for part in layer}
            for name, layer in weights.items()
        }
        # A rare huge gradient would fill the momentum for many steps.
        size = sum(float(np.vdot(layer["matrix"], layer["matrix"])) for layer in sums.values())
        clipping = min(CORES / size**0.5, 1.0)

        def change(name: str) -> None:
            clipped = {part: clipping * gradient for part, gradient in sums[name].items()}
            self.optimiser.step(name, clipped, rate)
            for part, mean in self.averaged[name].items():
                mean += (weights[name][part] - mean) / AVERAGED_STEPS

        list(self.pool.map(change, weights))

    def report(self, step: int) -> None:
        recent = [loss for worker in self.workers for loss in worker.losses[-REPORT_EVERY_STEPS:]]
        live, file = np.mean(recent, axis=0).round(3)
        print(f"step {step} of {STEPS}: live {live}, file {file}", flush=True)


def main() -> None:
    # The workers take turns at the Python between their compiled loops.
    sys.setswitchinterval(2e-4)
    folder = Path(sys.argv[1])
    made = folder / f"made-{sys.argv[2]}"
    library = Library(clips.load(made, "*.clips"), clips.load(made, "*.babble"))
    passages = [each for track in clips.load(made, "*.recording") for each in track.passages]
    trainer = Trainer(np.random.default_rng(int(sys.argv[2])), library)
    for step in range(1, STEPS + 1):
        trainer.step(learning_rate(step))
        if step % REPORT_EVERY_STEPS == 0:
            trainer.report(step)
            (folder / "weights.pickle").write_bytes(pickle.dumps(trainer.averaged))
        if step in LABELLING_STEPS:
            labelled = labelled_clips(trainer.averaged, passages)
            library.recorded = [clip for each in labelled for clip in each.values()]
            with_bars = sum(clip.beats_per_bar > 0 for clip in library.recorded)
            print(f"labelled {len(library.recorded)} recorded clips, {with_bars} with bars")


if __name__ == "__main__":
    main()
