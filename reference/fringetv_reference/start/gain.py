"""A frame's exposure, from short runs of pixels across the fringes. It sets the response and λ beforehand."""

import math
from typing import NamedTuple

import numpy as np

# A run is lit from this share of this quantile of the swings, which outlines and hot pixels are too few to reach.
LIT_SHARE, STRONG = 0.25, 0.95
NORMAL_MEDIAN = 0.6745  # the median size of a standard normal value


class Exposure(NamedTuple):
    """In the frame's units."""

    level: float  # what the fringes swing about
    swing: float  # in proportion to their modulation
    noise: float  # the deviation between neighbouring pixels


def gain(runs: np.ndarray, slope: float, hop: int) -> Exposure | None:
    """Medians over the runs, or None if all are flat. ω rises by `slope` radians from one pixel to the next.

    A column of `runs` has four neighbouring pixels, and then the one that lies `hop` from the first: about half a
    period. Only the lit runs count, so that shadows, however large, change nothing.
    """
    inner = 1 + 2 * math.cos(slope)  # the taps 1, −inner, inner, −1 cancel a constant and the fringes
    with np.errstate(over="ignore", invalid="ignore"):
        swings, residuals = abs(runs[0] - runs[4]), abs(runs[0] - runs[3] - inner * (runs[1] - runs[2]))
        measures = np.stack([runs[0] / 2 + runs[4] / 2, swings, residuals])
        swings = np.where(np.isfinite(swings + residuals), swings, 0)
    if not (changing := np.count_nonzero(swings)):
        return None
    rank = len(swings) - 1 - int((1 - STRONG) * changing)
    lit = measures[:, swings > LIT_SHARE * np.partition(swings, rank)[rank]]
    level, swing, residual = np.partition(lit, lit.shape[1] // 2)[:, lit.shape[1] // 2].tolist()
    # Whole pixels are not quite half a period apart, by a share that changes as the fringes drift.
    swing /= max(math.sin(slope * hop / 2), 0.5)
    return Exposure(level, swing, residual / (NORMAL_MEDIAN * math.sqrt(2 + 2 * inner**2)))
