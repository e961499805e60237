"""The two ways round the kink of |∇d| at zero: split it off and threshold, or smooth it."""

import numpy as np

from fringetv_reference.paper.constants import SMOOTHING


def _squared_length(vectors: np.ndarray) -> np.ndarray:
    return vectors[..., :1, :, :] ** 2 + vectors[..., 1:, :, :] ** 2


def soft_threshold(w: np.ndarray, r: float) -> np.ndarray:
    """The q that minimises |q| + μ·q + r/2 |q − ∇d|² at each pixel, given w = r ∇d − μ.

    q = (1 − 1/|w|) w / r where |w| > 1, and 0 elsewhere.
    """
    return (1 - 1 / np.maximum(np.sqrt(_squared_length(w)), 1)) / r * w


def diffusivity(gradient: np.ndarray) -> np.ndarray:
    """κ = 1 / √(|∇d|² + β), shaped to multiply ∇d."""
    return 1 / np.sqrt(_squared_length(gradient) + SMOOTHING)
