"""The inner solver of the ALM and of lagged diffusivity. The paper names none."""

import numpy as np

from fringetv_reference.operators import divergence, forward_differences

# φ, a and b each correct the whole residual at once, so in the ALM near-exact solves overshoot and never settle.
SWEEPS = 2
DAMPING = 0.8


def relax(curvature: np.ndarray, kappa: np.ndarray | float, rhs: np.ndarray, sweeps: int) -> np.ndarray:
    """Approximate δ in (curvature − ∇·κ∇) δ = rhs, by damped Jacobi sweeps from δ = 0."""
    gain = DAMPING / (curvature + _diagonal(kappa))
    delta = gain * rhs
    for _ in range(sweeps - 1):
        delta += gain * (rhs - curvature * delta + divergence(kappa * forward_differences(delta)))
    return delta


def _diagonal(kappa: np.ndarray | float) -> np.ndarray | float:
    """The diagonal of −∇·κ∇: the sum of κ over a pixel's four edges.

    Edges beyond the border count too, which only damps the border pixels a little more.
    """
    if not isinstance(kappa, np.ndarray):
        return 4 * kappa
    padded = np.pad(kappa[:, 0], ((0, 0), (1, 0), (1, 0)), mode="edge")
    return 2 * padded[:, 1:, 1:] + padded[:, 1:, :-1] + padded[:, :-1, 1:]
