"""A frame's exposure, from pairs of pixels half a period apart. It sets the response curve before the frame enters."""

from typing import NamedTuple

import numpy as np

# No pair weighs more than this quantile of them, so that outlines and hot pixels, which are fewer, decide nothing.
HEAVIEST = 0.95


class Exposure(NamedTuple):
    """In the frame's units."""

    level: float  # what the fringes swing about
    swing: float  # in proportion to their modulation


def gain(first: np.ndarray, second: np.ndarray) -> Exposure | None:
    """The pairs' median middle and difference, or None if no pair differs.

    Each pair is weighted by its difference, so that shadows, however large, count for next to nothing.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        differences, middles = abs(first - second), first / 2 + second / 2
    kept = np.isfinite(differences) & (differences > 0)
    if not kept.any():
        return None
    differences, middles = differences[kept], middles[kept]
    rank = int(HEAVIEST * (len(differences) - 1))
    heaviest = np.partition(differences, rank)[rank]
    weights = np.minimum(differences, heaviest) / heaviest
    return Exposure(_median(middles, weights), _median(differences, weights))


def _median(values: np.ndarray, weights: np.ndarray) -> float:
    order = np.argsort(values)
    below = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(below, below[-1] / 2)]])
