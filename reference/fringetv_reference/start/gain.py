"""A frame's exposure, from short runs of pixels across the fringes. It sets the response and λ beforehand."""

import math
from typing import NamedTuple

import numpy as np

# No run weighs more than this quantile of them, so that outlines and hot pixels, which are fewer, decide nothing.
HEAVIEST = 0.95
NORMAL_MEDIAN = 0.6745  # the median size of a standard normal value


class Exposure(NamedTuple):
    """In the frame's units."""

    level: float  # what the fringes swing about
    swing: float  # in proportion to their modulation
    noise: float  # the deviation between neighbouring pixels


def gain(runs: np.ndarray, slope: float, hop: int) -> Exposure | None:
    """Medians over the runs, or None if all are flat. ω rises by `slope` radians from one pixel to the next.

    A column of `runs` has four neighbouring pixels, and then the one that lies `hop` from the first: about half a
    period. Each is weighted by that pair's difference, so that shadows, however large, count for next to nothing.
    """
    inner = 1 + 2 * math.cos(slope)  # the taps 1, −inner, inner, −1 cancel a constant and the fringes
    with np.errstate(over="ignore", invalid="ignore"):
        differences, middles = abs(runs[0] - runs[4]), runs[0] / 2 + runs[4] / 2
        residuals = abs(runs[0] - runs[3] - inner * (runs[1] - runs[2]))
        kept = np.isfinite(differences + residuals) & (differences > 0)
    if not kept.any():
        return None
    differences = differences[kept]
    rank = int(HEAVIEST * (len(differences) - 1))
    heaviest = np.partition(differences, rank)[rank]
    weights = np.minimum(differences, heaviest) / heaviest
    # Whole pixels are not quite half a period apart, by a share that changes as the fringes drift.
    swing = _median(differences, weights) / max(math.sin(slope * hop / 2), 0.5)
    noise = _median(residuals[kept], weights) / (NORMAL_MEDIAN * math.sqrt(2 + 2 * inner**2))
    return Exposure(_median(middles[kept], weights), swing, noise)


def _median(values: np.ndarray, weights: np.ndarray) -> float:
    order = np.argsort(values)
    below = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(below, below[-1] / 2)]])
