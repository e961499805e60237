"""The data term of the energy that all three demodulating solvers minimise:

    E(φ, a, b) = λ/2 ∫(I − g)² + ∫|∇φ| + ∫|∇a| + ∫|∇b|,        I = a + b cos ψ,    ψ = ω + φ

Fields are stacked in the order φ, a, b.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class DataTerm:
    frame: np.ndarray  # g
    carrier_phase: np.ndarray  # ω
    fidelity: np.ndarray | float  # λ, for each pixel or for all

    def linearize(self, fields: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The slope λ c (I − g) and the curvature λ c² for each field d, with c = ∂I/∂d = −b sin ψ, 1, cos ψ."""
        phi, a, b = fields
        psi = self.carrier_phase + phi
        cos_psi = np.cos(psi)
        c = np.stack([-b * np.sin(psi), np.ones_like(a), cos_psi])
        return self.fidelity * (a + b * cos_psi - self.frame) * c, self.fidelity * c**2
