"""The scheme that the paper cites as the first for this energy: explicit gradient descent."""

import math

import numpy as np

from fringetv_reference.operators import divergence, forward_differences
from fringetv_reference.paper.constants import SMOOTHING
from fringetv_reference.paper.data_term import DataTerm
from fringetv_reference.paper.total_variation import diffusivity

TV_CURVATURE = 8 / math.sqrt(SMOOTHING)  # ‖∇‖² ≤ 8 and κ ≤ 1/√β
STEP_FRACTION = 0.9  # of the longest stable step


class GradientDescent:
    def __init__(self, data: DataTerm) -> None:
        self.data = data

    def step(self, d: np.ndarray) -> np.ndarray:
        """For each field d of φ, a, b:

            d ← d − τ (λ c (I − g) − ∇·(∇d / √(|∇d|² + β)))

        Descent is stable for τ < 2/L, where L = 8/√β + max λ Σc² bounds the linearised energy's curvature.
        """
        slope, curvature = self.data.linearize(d)
        gradient = forward_differences(d)
        tau = STEP_FRACTION * 2 / (TV_CURVATURE + float(curvature.sum(axis=0).max()))
        return d - tau * (slope - divergence(diffusivity(gradient) * gradient))
