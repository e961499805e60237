"""Algorithm 2: demodulation by the augmented Lagrangian method."""

import numpy as np

from fringetv_reference.operators import divergence, forward_differences
from fringetv_reference.paper.data_term import DataTerm
from fringetv_reference.paper.jacobi import relax
from fringetv_reference.paper.total_variation import soft_threshold


class AugmentedLagrangian:
    def __init__(self, data: DataTerm, penalty: float, sweeps: int) -> None:
        self.data, self.r, self.sweeps = data, penalty, sweeps
        self.q = np.zeros((3, 2, *data.frame.shape), data.frame.dtype)
        self.mu = np.zeros_like(self.q)

    def step(self, d: np.ndarray) -> np.ndarray:
        """For each field d of φ, a, b, with c and I taken at iteration k:

            (λ c² − r Δ) δ = −λ c (I − g) − ∇·(μ + r (q − ∇d))
            d ← d + δ
            q ← soft_threshold(r ∇d − μ)
            μ ← μ + r (q − ∇d)

        The first line is the paper's linear system for dᵏ⁺¹, with (λ c² − r Δ) dᵏ taken from both sides.
        """
        r = self.r
        slope, curvature = self.data.linearize(d)
        rhs = -slope - divergence(self.mu + r * (self.q - forward_differences(d)))
        d = d + relax(curvature, r, rhs, self.sweeps)
        gradient = forward_differences(d)
        self.q = soft_threshold(r * gradient - self.mu, r)
        self.mu += r * (self.q - gradient)
        return d
