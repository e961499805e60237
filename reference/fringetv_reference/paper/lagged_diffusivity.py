"""The paper's baseline: demodulation with the diffusivity 1/|∇d| held one iteration behind."""

import numpy as np

from fringetv_reference.operators import divergence, forward_differences
from fringetv_reference.paper.data_term import DataTerm
from fringetv_reference.paper.jacobi import relax
from fringetv_reference.paper.total_variation import diffusivity


class LaggedDiffusivity:
    def __init__(self, data: DataTerm, sweeps: int) -> None:
        self.data, self.sweeps = data, sweeps

    def step(self, d: np.ndarray) -> np.ndarray:
        """For each field d of φ, a, b, with c, I and κ = 1 / √(|∇d|² + β) taken at iteration k:

            (λ c² − ∇·κ∇) δ = −λ c (I − g) + ∇·κ∇d
            d ← d + δ

        The first line is the paper's linear system for dᵏ⁺¹, with (λ c² − ∇·κ∇) dᵏ taken from both sides.
        """
        slope, curvature = self.data.linearize(d)
        gradient = forward_differences(d)
        kappa = diffusivity(gradient)
        return d + relax(curvature, kappa, -slope + divergence(kappa * gradient), self.sweeps)
