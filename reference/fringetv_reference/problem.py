"""What the streaming iteration is given, besides a frame's pixels and the fields that it starts from."""

import math
from dataclasses import dataclass

import numpy as np

PHASE, BACKGROUND, MODULATION = range(3)  # the order of the fields φ, a, b along every leading axis of 3

CURVE_SEGMENTS = 256

# A pixel's trust k multiplies λ by 2^(k − FULL_TRUST), so that hardware needs only a shift. Zero means no data term.
FULL_TRUST = 4
MAX_TRUST = 7
STIFFEST = 4.0  # the largest m κ for a and b at which they and φ, all moving at once, do not overshoot

# What the fixed-point formats can hold, in units of g. Every backend keeps to it, so that all solve one problem.
LARGEST_CURVE, LARGEST_BACKGROUND, LARGEST_MODULATION = 28.0, 24.0, 12.0


@dataclass(frozen=True)
class Weights:
    """The energy's constants: E = Σ λ/2 (a + b cos ψ − g)² + Σ_d t_d |∇d|, with the penalty r t_d on field d."""

    fidelity: float  # λ
    penalty: float  # r
    tv: tuple[float, float, float]  # t for φ, a, b

    @property
    def threshold(self) -> float:
        """τ = 1 / r: the length to which `shrink` limits a dual."""
        return 1 / self.penalty

    @property
    def stiffness(self) -> tuple[float, ...]:
        """κ_d = λ / (r t_d): each field's pull towards the data, against a Laplacian of weight 1."""
        return tuple(self.fidelity / (self.penalty * t) for t in self.tv)

    @property
    def most_trust(self) -> int:
        """The highest trust with which the iteration does not oscillate."""
        return min(max(FULL_TRUST + math.floor(math.log2(STIFFEST / max(self.stiffness[1:]))), 1), MAX_TRUST)


@dataclass(frozen=True, eq=False)
class Response:
    """From a camera's 16-bit codes to g, in units of the typical modulation: offset, gain and gamma in one curve.

    `curve` has CURVE_SEGMENTS + 1 knots, the first at the code `low`, `2**shift` codes apart, and is straight between
    them. Codes outside `low..high` (dead, saturated) carry no data term.
    """

    low: int
    high: int
    curve: np.ndarray

    @staticmethod
    def shift_for(low: int, high: int) -> int:
        """The smallest shift with which the segments reach from `low` to `high`."""
        return ((high - low) // CURVE_SEGMENTS).bit_length()

    @property
    def shift(self) -> int:
        return self.shift_for(self.low, self.high)


@dataclass(frozen=True, eq=False)
class Problem:
    carrier: np.ndarray  # ω, (rows, columns), radians in ±π: the carrier and any smooth surface folded into it
    trust: np.ndarray  # (rows, columns), uint8 in 0..MAX_TRUST
    response: Response
    weights: Weights
    # With these, φ's total variation becomes Σ factor × t |∇φ − slope|.
    slope: np.ndarray | None = None  # (2, rows, columns), radians a pixel along x and y
    factor: np.ndarray | None = None  # (rows, columns), from 0 to 1
