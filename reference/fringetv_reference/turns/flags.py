"""Logic on boolean arrays. On 32-bit Arm, NumPy's own takes several times as long as that on bytes, or a comparison."""

import numpy as np


def both(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return (one.view(np.uint8) & other.view(np.uint8)).view(bool)


def either(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return (one.view(np.uint8) | other.view(np.uint8)).view(bool)


def unless(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The one and not the other."""
    return one > other


def negated(flags: np.ndarray) -> np.ndarray:
    return flags == np.False_
