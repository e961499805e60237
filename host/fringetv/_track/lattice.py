"""The coarse copy of a result: one pixel in the middle of each cell, and two more halfway to the next cells."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fringetv._backends.interface import Snapshot
from fringetv_reference.operators import wrap
from fringetv_reference.problem import MODULATION, PHASE
from fringetv_reference.start.plan import CELL, Start
from fringetv_reference.start.stages import FAINT

# The two ends of the links between neighbouring nodes: along x, then along y.
LINKS = ((np.s_[:, :-1], np.s_[:, 1:]), (np.s_[:-1], np.s_[1:]))


class Coarse(NamedTuple):
    surface: np.ndarray  # ω − the carrier's phase, at each node
    phase: np.ndarray  # that plus φ: right but for whole turns
    measured: np.ndarray
    rises: tuple[np.ndarray, ...]  # of the phase along each of the LINKS, which the halfway pixel makes sure to ±2π


@lru_cache(maxsize=4)
def indices(shape: tuple[int, ...]) -> np.ndarray:
    """Flat indices (3, rows, columns) of the nodes, and of the pixels halfway to the right and halfway down."""
    ys, xs = (np.arange(min(CELL // 2, size - 1), size, CELL) for size in shape)
    below, right = (np.minimum(at + CELL // 2, size - 1) for at, size in zip((ys, xs), shape, strict=True))
    return np.stack([y[:, None] * shape[1] + x for y, x in ((ys, xs), (ys, right), (below, xs))])


def coarse_copy(begun: Start, snapshot: Snapshot) -> Coarse:
    points = indices(begun.pixels.shape)
    phi = snapshot.sample(points.ravel(), PHASE).reshape(points.shape)
    nodes, surface = points[0], begun.surface.take(points[0])
    measured = begun.valid.take(nodes)
    # A hot pixel or a clipped crest is invalid, yet the fringes around it give it a good phase.
    doubtful = nodes[~measured]
    measured[~measured] = (snapshot.sample(doubtful, MODULATION) >= FAINT) & ~begun.unlit.take(doubtful)
    phi, to_halfway = phi[0], wrap(phi[1:] - phi[0])
    rises = tuple(
        surface[after] - surface[before] + first[before] + wrap(phi[after] - phi[before] - first[before])
        for (before, after), first in zip(LINKS, to_halfway, strict=True)
    )
    return Coarse(surface, surface + phi, measured, rises)
