"""The methods of Legarda-Saenz and Brito-Loeza, "Augmented Lagrangian method for a TV-based model for demodulating
phase discontinuities", as published. `docs/paper.md` lists what the paper leaves open and what is chosen here.
"""

from fringetv_reference.paper.alm_denoising import denoise
from fringetv_reference.paper.error import normalized_error
from fringetv_reference.paper.solvers import MAX_ITERATIONS, Solution, solve

__all__ = ["MAX_ITERATIONS", "Solution", "denoise", "normalized_error", "solve"]
