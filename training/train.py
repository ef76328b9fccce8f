"""Trains the beat network on the made and the recorded music. Usage: train.py FOLDER SEED"""

import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

import clips
import network
from arrays import Array
from batches import Batch, Library, batches
from labelling import labelled_clips
from network import Weights
from outputs import BEAT, PHASE, PLACE, PRESENCE, TEMPO

STEPS = 11_000
# The recorded music is labelled afresh after each of these steps.
LABELLING_STEPS = (2000, 5000, 8000)
CORES = 2
STREAMS_A_CORE = 16
LEARNING_RATE = 0.006
WEIGHT_DECAY = 0.1
# The weights that are kept are the mean of about this many steps.
AVERAGED_STEPS = 200
# What counts in the loss: beat, presence, phase, place in the bar, and tempo.
LOSS_WEIGHTS = np.array([4.0, 0.5, 1.0, 0.5, 0.3], np.float32)
FILE_WEIGHT = 0.5


def losses(outputs: Array, wanted: Batch) -> Array:
    """Classes whose wanted shares are all zero are unknown, and cost nothing."""
    each = [
        optax.sigmoid_binary_cross_entropy(outputs[..., BEAT], wanted["beat"]),
        optax.sigmoid_binary_cross_entropy(outputs[..., PRESENCE], wanted["presence"]),
        optax.softmax_cross_entropy(outputs[..., PHASE], wanted["phase"]),
        optax.softmax_cross_entropy(outputs[..., PLACE], wanted["place"]),
        optax.softmax_cross_entropy(outputs[..., TEMPO], wanted["tempo"]),
    ]
    return jnp.stack([loss.mean() for loss in each])


def total_loss(weights: Weights, states: Array, batch: Batch) -> tuple[Array, tuple[Array, Array]]:
    live, file, states = network.run(
        weights, batch["features"], states * batch["carried"][..., None]
    )
    parts = jnp.stack([losses(live, batch), losses(file, batch)])
    return (parts[0] + FILE_WEIGHT * parts[1]) @ LOSS_WEIGHTS, (states, parts)


def stepper(optimiser: Any) -> Callable[..., Any]:
    def step(learnt: tuple[Weights, Weights, Any, Array], batch: Batch) -> tuple[Any, Array]:
        weights, averaged, momentum, states = learnt
        slopes, (states, parts) = jax.grad(total_loss, has_aux=True)(weights, states, batch)
        changes, momentum = optimiser.update(jax.lax.pmean(slopes, "core"), momentum, weights)
        weights = optax.apply_updates(weights, changes)
        averaged = optax.incremental_update(weights, averaged, 1 / AVERAGED_STEPS)
        return (weights, averaged, momentum, states), parts

    return jax.pmap(step, "core")  # type: ignore[no-any-return]


def main() -> None:
    jax.config.update("jax_num_cpu_devices", CORES)
    folder = Path(sys.argv[1])
    rng = np.random.default_rng(int(sys.argv[2]))
    made = folder / f"made-{sys.argv[2]}"
    library = Library(clips.load(made, "*.clips"), clips.load(made, "*.babble"))
    tracks = clips.load(made, "*.recording")
    weights = network.random_weights(rng)
    rate = optax.warmup_cosine_decay_schedule(0.0, LEARNING_RATE, 50, STEPS, LEARNING_RATE / 30)
    optimiser = optax.chain(
        optax.clip_by_global_norm(1.0),
        optax.contrib.muon(rate, weight_decay=WEIGHT_DECAY, consistent_rms=0.2),
    )
    start = (weights, weights, optimiser.init(weights), network.fresh_states(STREAMS_A_CORE))
    learnt = jax.tree.map(lambda array: np.stack([array] * CORES), start)
    step = stepper(optimiser)
    sources = [batches(each, library, STREAMS_A_CORE) for each in rng.spawn(CORES)]
    recent = []
    for count in range(1, STEPS + 1):
        parts = [next(source) for source in sources]
        batch = {name: np.stack([part[name] for part in parts]) for name in parts[0]}
        # The next batch is mixed while this one is learnt, but no further ahead.
        jax.block_until_ready(learnt)
        learnt, loss = step(learnt, batch)
        recent.append(loss)
        if count % 100 == 0:
            live, file = np.mean(recent, axis=(0, 1)).round(3)
            print(f"step {count} of {STEPS}: live {live}, file {file}", flush=True)
            recent = []
            weights = jax.tree.map(lambda array: np.asarray(array)[0], learnt[1])
            (folder / "weights.pickle").write_bytes(pickle.dumps(weights))
        if count in LABELLING_STEPS:
            library.recorded = labelled_clips(weights, tracks)
            with_bars = sum(clip.beats_per_bar > 0 for clip in library.recorded)
            print(
                f"labelled {len(library.recorded)} recorded clips, {with_bars} with bars",
                flush=True,
            )


if __name__ == "__main__":
    main()
