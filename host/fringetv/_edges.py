"""Decide which side of a step each pixel on it belongs to.

Total variation costs the same for a ramp as for a step, and cos ψ fits −ψ as well as ψ, so the iteration can leave a
pixel on an edge between the two sides. Here each such pixel moves to the mean of its own phase and those beside the
edge, weighted by how well each explains the frame. A real ramp is explained by neither side, and stays. Weights and
not a choice, so that where the frame cannot tell, the error is least, and rounding cannot flip a pixel.
"""

from dataclasses import dataclass

import numpy as np

from fringetv_reference import streaming
from fringetv_reference.operators import wrap
from fringetv_reference.problem import PHASE, Response

STEEP = 0.3  # radians across two pixels at which an edge begins
SIDE = 3  # pixels from an edge to the phase beside it
ALONG = 5  # pixels each way along the edge, whose evidence is added in noise
ALIKE = 0.5  # radians: one of those whose phase differs by more lies elsewhere on the edge
FIELD_ERROR = 0.08  # the residual that the fields' own error leaves, over the modulation
HEAVY_NOISE = 0.3  # over the modulation: from here a pixel alone says little, and the iteration's answer gains weight
OWN_PRIOR = 0.15  # against 1 for each side
BATCH = 8192  # edge pixels at a time, which bounds the memory


@dataclass(frozen=True, eq=False)
class EdgeJudge:
    """What holds from one cold frame to the next."""

    omega: np.ndarray
    measured: np.ndarray
    response: Response
    noise: float  # over the modulation

    def sharpened(self, fields: np.ndarray, pixels: np.ndarray) -> np.ndarray:
        """φ with its edge pixels moved, as a new array."""
        phase = fields[PHASE].copy()
        steepness = np.zeros_like(phase)
        steepness[1:-1] = _distance(phase[2:], phase[:-2])
        np.maximum(steepness[:, 1:-1], _distance(phase[:, 2:], phase[:, :-2]), out=steepness[:, 1:-1])
        edges = np.flatnonzero((steepness > STEEP) & self.measured)
        for start in range(0, len(edges), BATCH):
            edge = edges[start : start + BATCH]
            move = self._move(fields, pixels, edge) * np.minimum(steepness.take(edge) / STEEP - 1, 1)
            phase.put(edge, wrap(phase.take(edge) + move))
        return phase

    def _move(self, fields: np.ndarray, pixels: np.ndarray, edge: np.ndarray) -> np.ndarray:
        rows, columns = pixels.shape
        y, x = np.divmod(edge, columns)
        heaviness = self.noise / HEAVY_NOISE
        middle = ALONG if heaviness > 0.25 else 0
        along = np.arange(-middle, middle + 1)[:, None]
        say = np.where(along == 0, 1, 0.75 * min(heaviness, 1) ** 2) / (2 * (FIELD_ERROR**2 + self.noise**2))

        def index(y: np.ndarray, x: np.ndarray) -> np.ndarray:
            return np.clip(y, 0, rows - 1) * columns + np.clip(x, 0, columns - 1)

        pull, mass = np.zeros(len(edge)), np.full(len(edge), OWN_PRIOR * (1 + heaviness**4))
        for down, right in ((0, 1), (1, 0)):
            ys, xs = y + right * along, x + down * along
            at = index(ys, xs)
            g, in_range = streaming.scale(pixels.take(at), self.response)
            own, a, b = (field.take(at) for field in fields)
            sides = np.stack([fields[PHASE].take(index(ys + way * down, xs + way * right)) for way in (SIDE, -SIDE)])
            omega, swing = self.omega.take(at), g.astype(np.float32) - a
            better = (b * np.cos(omega + own) - swing) ** 2 - (b * np.cos(omega + sides) - swing) ** 2
            alike = np.exp(-0.5 * (_distance(own, own[middle]) / ALIKE) ** 2)
            evidence = (better * (say * alike * (in_range & self.measured.take(at)))).sum(axis=1)
            # Two sides at the same phase are not those of this edge, but lie along it.
            weights = np.exp(np.clip(evidence, -50, 50)) * np.minimum(_distance(*sides[:, middle]), 1) ** 2
            pull += (weights * wrap(sides[:, middle] - own[middle])).sum(axis=0)
            mass += weights.sum(axis=0)
        return pull / mass


def _distance(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Along the circle, between angles in ±π."""
    difference = abs(first - second)
    return np.minimum(difference, 2 * np.pi - difference, out=difference)
