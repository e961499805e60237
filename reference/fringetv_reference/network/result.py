"""A frame that a network has started, as it ends. Beside the phase, all is read from the start's coarse planes."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fringetv_reference import streaming
from fringetv_reference.grid import Grid
from fringetv_reference.network import planes, stages
from fringetv_reference.network.architecture import CELL, STEERED, WIDE_FRACTION, Steering
from fringetv_reference.network.stages import SURELY_UNLIT, Coarse, NetworkPlan, Steered
from fringetv_reference.operators import wrap
from fringetv_reference.problem import PHASE
from fringetv_reference.turns import lattice

_WIDE = np.float32(2.0**-WIDE_FRACTION)


@lru_cache(maxsize=4)
def _sampled(shape: tuple[int, ...], binning: int) -> np.ndarray:
    """The flat indices in the steering of the odds and the error at each node, and of the slope along its links."""
    rows, columns = (size // STEERED for size in planes.binned_shape(shape, binning))
    y, x = (each // (STEERED * binning) for each in np.divmod(lattice.indices(shape), shape[1]))
    outputs = np.array([Steering.LIT, Steering.ERROR, Steering.SLOPE_X, Steering.SLOPE_Y])
    return (outputs[:, None, None] * rows + y[[0, 0, 1, 2]]) * columns + x[[0, 0, 1, 2]]


class NetworkResult(NamedTuple):
    wrapped: np.ndarray  # the phase without the carrier, within ±π
    valid: np.ndarray
    blank: np.ndarray  # where that phase is not even a guess
    coarse: Coarse
    binning: int

    @classmethod
    def of(cls, wrapped: np.ndarray, begun: Steered, plan: NetworkPlan) -> "NetworkResult":
        blank = (begun.odds < SURELY_UNLIT) | ~plan.allowed
        return cls(wrapped.astype(np.float32), begun.valid, blank, begun.coarse, plan.network.view.binning)

    def light(self) -> np.ndarray:
        """a and b, in the units of the plan's response. Where it is blank there are no fringes."""
        (mean, _), (gain, _) = self.coarse.around
        steering, cells = self.coarse.steering, Grid(self.coarse.steering.shape[1:], CELL // STEERED)
        level = np.float32(2.0**-planes.LEVEL_FRACTION)
        deviation = level * _WIDE * 2**planes.GAIN_FRACTION / cells.expand(gain.astype(np.float32))
        a = cells.expand(mean.astype(np.float32)) * level - 0.5 + steering[Steering.BACKGROUND] * deviation
        b = self._expanded(steering[Steering.MODULATION].clip(0) * deviation)
        return np.stack([self._expanded(a), b * ~self.blank])

    def error(self) -> np.ndarray:
        """The expected one, in radians."""
        return np.exp(self._expanded(self.coarse.steering[Steering.ERROR] * _WIDE))

    def samples(self) -> lattice.Samples:
        points, steering = lattice.indices(self.valid.shape), self.coarse.steering
        odds, error, *slopes = steering.take(_sampled(self.valid.shape, self.binning))
        # A hot pixel or a clipped crest is invalid, yet the fringes around it give it a good phase.
        measured = self.valid.take(points[0]) | (odds > 0) & ~self.blank.take(points[0])
        rises, sureness = np.stack(slopes) * (_WIDE / (2 * self.binning)), (measured * np.exp(error * -_WIDE)).mean()
        return lattice.Samples(lattice.angles_of(self.wrapped), measured, rises, float(sureness))

    def _expanded(self, plane: np.ndarray) -> np.ndarray:
        return Grid(self.valid.shape, STEERED * self.binning).expand(plane.astype(np.float32))


def run(
    pixels: np.ndarray, plan: NetworkPlan, iterations: int, precision: type[np.floating] = np.float64
) -> NetworkResult:
    """With the iteration in plain floating point: the golden output for every backend."""
    begun = stages.run(pixels, plan)
    problem, fields = begun.floats(plan.weights)
    state = streaming.cold_state(fields.astype(precision))
    state = streaming.run(state, problem, begun.pixels, iterations, held=iterations)
    return NetworkResult.of(wrap(state.fields[PHASE] - plan.carrier), begun, plan)
