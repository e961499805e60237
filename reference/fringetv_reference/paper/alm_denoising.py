"""Algorithm 1: minimise λ/2 ∫(u − f)² + ∫|∇u| by the augmented Lagrangian method."""

import numpy as np
from scipy.fft import dctn, idctn

from fringetv_reference.operators import divergence, forward_differences
from fringetv_reference.paper.constants import FIDELITY, PENALTY, TOLERANCE
from fringetv_reference.paper.loop import Run, iterate
from fringetv_reference.paper.total_variation import soft_threshold

MAX_ITERATIONS = 2_000


class Denoising:
    def __init__(self, image: np.ndarray, fidelity: float, penalty: float) -> None:
        self.f, self.fidelity, self.r = image, fidelity, penalty
        self.q = np.zeros((1, 2, *image.shape))
        self.mu = np.zeros_like(self.q)
        # With no flux through the border, cosines are the eigenvectors of −Δ.
        down, across = (2 - 2 * np.cos(np.pi * np.arange(size) / size) for size in image.shape)
        self.eigenvalues = fidelity + penalty * (down[:, None] + across)

    def step(self, u: np.ndarray) -> np.ndarray:
        """The first line is solved exactly, so the old u plays no part:

        (λ − r Δ) u = λ f − ∇·(μ + r q)
        q ← soft_threshold(r ∇u − μ)
        μ ← μ + r (q − ∇u)
        """
        r = self.r
        rhs = self.fidelity * self.f - divergence(self.mu + r * self.q)
        u = idctn(dctn(rhs, axes=(1, 2)) / self.eigenvalues, axes=(1, 2))
        gradient = forward_differences(u)
        self.q = soft_threshold(r * gradient - self.mu, r)
        self.mu += r * (self.q - gradient)
        return u


def denoise(
    image: np.ndarray,
    *,
    fidelity: float = FIDELITY,
    penalty: float = PENALTY,
    max_iterations: int = MAX_ITERATIONS,
    tolerance: float = TOLERANCE,
) -> Run:
    """Run Algorithm 1 from zero on a `(rows, columns)` image. The denoised image is the run's only field."""
    image = np.asarray(image, np.float64)
    return iterate(Denoising(image, fidelity, penalty), np.zeros((1, *image.shape)), max_iterations, tolerance)
