"""Finite differences on the pixel grid, with no flux through the border.

Scalar fields are `(..., rows, columns)`. A vector field has an axis of length 2 before those: x, then y.
"""

import numpy as np

TURN = 2 * np.pi


def wrap(angle: np.ndarray) -> np.ndarray:
    """The same angle in [−π, π]."""
    return angle - TURN * np.rint(angle / TURN)


def shifted(field: np.ndarray, offset: int, axis: int, beyond: int | None = None) -> np.ndarray:
    """The value `offset` pixels further along an axis. Where that is outside, `beyond`, or else the pixel's own."""
    out = field.copy() if beyond is None else np.full_like(field, beyond)
    target, source = out.swapaxes(0, axis), field.swapaxes(0, axis)
    inside = max(len(source) - abs(offset), 0)
    target[max(-offset, 0) :][:inside] = source[max(offset, 0) :][:inside]
    return out


def forward_differences(field: np.ndarray) -> np.ndarray:
    """∇field: each pixel's step to the right and downwards, zero across the last column and row."""
    steps = np.zeros((*field.shape[:-2], 2, *field.shape[-2:]), field.dtype)
    steps[..., 0, :, :-1] = np.diff(field, axis=-1)
    steps[..., 1, :-1, :] = np.diff(field, axis=-2)
    return steps


def inner_links(vectors: np.ndarray) -> np.ndarray:
    """A copy of a vector field, with zeros for the links that would leave the frame."""
    vectors = vectors.copy()
    vectors[..., 0, :, -1] = vectors[..., 1, -1, :] = 0
    return vectors


def divergence(flux: np.ndarray) -> np.ndarray:
    """∇·flux, the negative adjoint of `forward_differences`."""
    right, down = flux[..., 0, :, :-1], flux[..., 1, :-1, :]
    total = np.zeros_like(flux[..., 0, :, :])
    total[..., :, :-1] += right
    total[..., :, 1:] -= right
    total[..., :-1, :] += down
    total[..., 1:, :] -= down
    return total
