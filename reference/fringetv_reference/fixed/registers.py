"""What the host loads into the core before a frame."""

from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True, eq=False)
class Registers:
    low: int  # the range of camera codes that carry data
    high: int
    shift: int  # the curve's knots are 2^shift codes apart
    curve: np.ndarray  # CURVE_SEGMENTS + 1 words in the format `intensity`
    threshold: tuple[int, ...]  # τ for φ, a and b, each in its field's unit
    stiffness: tuple[int, ...]  # κ likewise

    def holding(self) -> "Registers":
        """With τ and κ at zero for a and b, which then stay as they start."""
        return replace(self, threshold=(self.threshold[0], 0, 0), stiffness=(self.stiffness[0], 0, 0))
