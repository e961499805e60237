"""Choose one of the paper's demodulating solvers by name, and run it from zero."""

from dataclasses import dataclass

import numpy as np

from fringetv_reference.paper.alm import AugmentedLagrangian
from fringetv_reference.paper.constants import FIDELITY, PENALTY, TOLERANCE
from fringetv_reference.paper.data_term import DataTerm
from fringetv_reference.paper.gradient_descent import GradientDescent
from fringetv_reference.paper.jacobi import SWEEPS
from fringetv_reference.paper.lagged_diffusivity import LaggedDiffusivity
from fringetv_reference.paper.loop import Solver, iterate

MAX_ITERATIONS = {"alm": 5_000, "lagged-diffusivity": 10_000, "gradient-descent": 20_000}


@dataclass(frozen=True)
class Solution:
    """frame ≈ background + modulation · cos(carrier_phase + phase). Each field is `(rows, columns)`."""

    phase: np.ndarray  # radians
    background: np.ndarray
    modulation: np.ndarray  # unconstrained, as in the paper: negative where the phase has settled π away
    iterations: int
    converged: bool
    history: np.ndarray  # (iterations, 3): the relative changes of phase, background and modulation


def solve(
    solver: str,
    frame: np.ndarray,
    carrier_phase: np.ndarray,
    *,
    fidelity: float = FIDELITY,
    penalty: float = PENALTY,
    max_iterations: int | None = None,
    weight: np.ndarray | None = None,
    tolerance: float = TOLERANCE,
    sweeps: int = SWEEPS,
) -> Solution:
    """Demodulate a `(rows, columns)` frame whose modulation is about 1 and whose phase stays inside about ±π/2.

    `solver` is a key of `MAX_ITERATIONS`. `fidelity` is λ, and `penalty` is r, which only "alm" has. `weight`, from 0
    to 1, multiplies λ at each pixel; where it is 0 the frame and the carrier may hold anything, NaN included.
    `sweeps` counts the Jacobi sweeps on each linear system; gradient descent has none. A float32 frame is solved in
    float32, and any other in float64.
    """
    if solver not in MAX_ITERATIONS:
        raise ValueError(f"unknown solver {solver!r}; choose from {', '.join(MAX_ITERATIONS)}")
    dtype = np.float32 if frame.dtype == np.float32 else np.float64
    weight = np.ones(frame.shape) if weight is None else weight
    frame, carrier_phase = (np.where(weight > 0, values, 0).astype(dtype) for values in (frame, carrier_phase))
    data = DataTerm(frame, carrier_phase, (fidelity * weight).astype(dtype))

    method: Solver
    if solver == "alm":
        method = AugmentedLagrangian(data, float(penalty), sweeps)
    elif solver == "lagged-diffusivity":
        method = LaggedDiffusivity(data, sweeps)
    else:
        method = GradientDescent(data)
    limit = MAX_ITERATIONS[solver] if max_iterations is None else max_iterations
    run = iterate(method, np.zeros((3, *frame.shape), dtype), limit, tolerance)
    phase, background, modulation = run.fields
    return Solution(phase, background, modulation, run.iterations, run.converged, run.history)
