"""The array type, compiled loops and random choices that the other modules share."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Random: TypeAlias = np.random.Generator
Item = TypeVar("Item")
Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    return cast(Function, numba.njit(fastmath=True, nogil=True, error_model="numpy")(function))


def pick(rng: Random, items: Sequence[Item]) -> Item:
    return items[int(rng.integers(len(items)))]


def chance(rng: Random, probability: float) -> bool:
    return bool(rng.random() < probability)


def log_uniform(rng: Random, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def wander(rng: Random, count: int, knots: int) -> Array:
    """A slow random curve of about unit size."""
    return np.interp(np.linspace(0, knots - 1, count), np.arange(knots), rng.normal(size=knots))


def normalised(sound: Array) -> Array:
    """At unit power, unless it is silent."""
    sound = np.asarray(sound, np.float32)
    return np.asarray(sound / np.float32(np.sqrt(sound @ sound / len(sound)) + 1e-9))
