"""`fringetv_reference.streaming`'s iteration on φ alone, with its gradient, to train a network through it.

The gradient is written out, because PyTorch's own takes longer than the network's. A patch is one flat array of planes,
with zeros between them, and its width is a whole number of vectors.
"""

from typing import Any

import numba
import numpy as np
import torch
from numpy import float32
from torch import Tensor

from fringetv._backends.cpu.compiler import inlined
from fringetv._backends.cpu.elementary import ONE, PER_TURN, TURN, TWO, ZERO, cos_sin
from fringetv._backends.cpu.lanes import LANES, larger, load, nearest_whole, reciprocal, reciprocal_root, smaller, store
from fringetv_reference.streaming import DAMPING, NEIGHBOURS
from training.patches import SIDE

AREA, GAP = SIDE * SIDE, SIDE + LANES
PLANE = GAP + AREA
# The frame: g − a, b, m κ, τ and the slopes. Then the gradient by each, where a pixel has neighbours, and scratch.
REST, B, WEIGHT, THRESHOLD, SLOPE_X, SLOPE_Y, BY = (PLANE * index for index in range(7))
HAS_RIGHT, HAS_BELOW, MISSING, X, Y, BY_PSI, BY_DUAL_X, BY_DUAL_Y, TAPE = (PLANE * index for index in range(12, 21))
# The tape has these for each iteration.
PSI, DUAL_X, DUAL_Y, DELTA, SHARE, NEXT = (PLANE * index for index in range(6))
OWN, DAMPED, DIAGONAL = float32(2 - DAMPING), float32(DAMPING), float32(NEIGHBOURS)


@inlined
def _wrap(angle: Any) -> Any:
    return angle - nearest_whole(angle * PER_TURN) * TURN


@inlined
def _gradient(work: Any, at: int, now: int) -> tuple[Any, Any, Any]:
    """w, and one over its length."""
    psi = load(work, now + PSI)
    right = _wrap(load(work, now + PSI + 1) - psi - load(work, at + SLOPE_X)) * load(work, at + HAS_RIGHT)
    down = _wrap(load(work, now + PSI + SIDE) - psi - load(work, at + SLOPE_Y)) * load(work, at + HAS_BELOW)
    w_x, w_y = load(work, now + DUAL_X) + right, load(work, now + DUAL_Y) + down
    return w_x, w_y, reciprocal_root(w_x * w_x + w_y * w_y + float32(1e-12))


@inlined
def _data_term(work: Any, at: int, now: int) -> tuple[Any, Any, Any, Any]:
    """cos ψ, sin ψ, b sin ψ and the residual."""
    cos, sin = cos_sin(_wrap(load(work, now + PSI)) * PER_TURN)
    return cos, sin, load(work, at + B) * sin, load(work, at + B) * cos - load(work, at + REST)


@inlined
def _divergence(work: Any, at: int) -> Any:
    return load(work, at + X) - load(work, at + X - 1) + load(work, at + Y) - load(work, at + Y - SIDE)


@inlined
def _around(work: Any, at: int, own: int) -> Any:
    """The sum of the four neighbours, of which one beyond the border is the pixel itself."""
    beside = load(work, own + 1) * load(work, at + HAS_RIGHT) + load(work, own - 1) * load(work, at + HAS_RIGHT - 1)
    return beside + load(work, own + SIDE) + load(work, own - SIDE) + load(work, own) * load(work, at + MISSING)


@inlined
def _add(work: Any, at: int, more: Any) -> None:
    store(work, at, load(work, at) + more)


@numba.njit
def _forward(work: Any, iterations: int) -> None:
    for tape in range(TAPE, TAPE + iterations * NEXT, NEXT):
        for at in range(GAP, PLANE, LANES):
            w_x, w_y, inverse = _gradient(work, at, tape + at)
            factor = smaller(load(work, at + THRESHOLD) * inverse, ONE)
            store(work, tape + at + NEXT + DUAL_X, w_x * factor)
            store(work, tape + at + NEXT + DUAL_Y, w_y * factor)
            store(work, at + X, w_x * factor * TWO - load(work, tape + at + DUAL_X))
            store(work, at + Y, w_y * factor * TWO - load(work, tape + at + DUAL_Y))
        for at in range(GAP, PLANE, LANES):
            _, _, c, residual = _data_term(work, at, tape + at)
            weighted = load(work, at + WEIGHT) * c
            share = reciprocal(weighted * c + DIAGONAL) * DAMPED
            store(work, tape + at + SHARE, share)
            store(work, tape + at + DELTA, share * (weighted * residual + _divergence(work, at)))
        for at in range(GAP, PLANE, LANES):
            now = tape + at
            move = load(work, now + DELTA) * OWN + load(work, now + SHARE) * _around(work, at, now + DELTA)
            store(work, now + NEXT + PSI, load(work, now + PSI) + move)


@numba.njit
def _backward(work: Any, iterations: int) -> None:
    """The stages of `_forward` in reverse. It uses the tape up."""
    for tape in range(TAPE + (iterations - 1) * NEXT, TAPE - 1, -NEXT):
        for at in range(GAP, PLANE, LANES):
            store(work, at + X, load(work, tape + at + SHARE) * load(work, at + BY_PSI))
        for at in range(GAP, PLANE, LANES):
            now, by_psi, weight = tape + at, load(work, at + BY_PSI), load(work, at + WEIGHT)
            (cos, sin, c, residual), share = _data_term(work, at, now), load(work, now + SHARE)
            by_delta = by_psi * OWN + _around(work, at, at + X)
            by_source = by_delta * share
            by_logarithm = by_psi * share * _around(work, at, now + DELTA) + by_delta * load(work, now + DELTA)
            by_diagonal = by_logarithm * share * (-ONE / DAMPED)
            by_c, by_residual = (by_diagonal * c * TWO + by_source * residual) * weight, by_source * weight * c
            _add(work, at + BY + WEIGHT, (by_diagonal * c + by_source * residual) * c)
            _add(work, at + BY + B, by_c * sin + by_residual * cos)
            _add(work, at + BY + REST, by_residual * -ONE)
            _add(work, at + BY_PSI, by_c * load(work, at + B) * cos - by_residual * c)
            store(work, now + SHARE, by_source)
        for at in range(GAP, PLANE, LANES):
            now, has_right, has_below = tape + at, load(work, at + HAS_RIGHT), load(work, at + HAS_BELOW)
            by_flux_x = (load(work, now + SHARE) - load(work, now + SHARE + 1)) * has_right
            by_flux_y = (load(work, now + SHARE) - load(work, now + SHARE + SIDE)) * has_below
            by_x, by_y = load(work, at + BY_DUAL_X) + by_flux_x * TWO, load(work, at + BY_DUAL_Y) + by_flux_y * TWO
            w_x, w_y, inverse = _gradient(work, at, now)
            factor = smaller(load(work, at + THRESHOLD) * inverse, ONE)
            shrunk = larger(smaller((factor - ONE) * float32(-1e6), ONE), ZERO)
            along = (by_x * w_x + by_y * w_y) * inverse * shrunk
            by_x, by_y = (by_x - along * inverse * w_x) * factor, (by_y - along * inverse * w_y) * factor
            _add(work, at + BY + THRESHOLD, along)
            _add(work, at + BY + SLOPE_X, by_x * -ONE)
            _add(work, at + BY + SLOPE_Y, by_y * -ONE)
            store(work, at + BY_DUAL_X, by_x - by_flux_x)
            store(work, at + BY_DUAL_Y, by_y - by_flux_y)
            store(work, at + X, by_x)
            store(work, at + Y, by_y)
        for at in range(GAP, PLANE, LANES):
            _add(work, at + BY_PSI, _divergence(work, at) * -ONE)


def _planes(work: np.ndarray, first: int, count: int = 1) -> np.ndarray:
    """A view, (patches, count, rows, columns)."""
    return work[:, first // PLANE :][:, :count, GAP:].reshape(len(work), count, SIDE, SIDE)


class Iterations(torch.autograd.Function):
    """From ψ, the frame's six planes, and a number of iterations, to the last ψ. One tape serves every call."""

    tape = np.zeros((0, 0, PLANE), float32)

    @staticmethod
    def forward(ctx: Any, iterations: int, psi: Tensor, *frame: Tensor) -> Tensor:
        last = TAPE + iterations * NEXT
        if len(Iterations.tape) != len(psi) or Iterations.tape[0].size < last + NEXT:
            Iterations.tape = work = np.zeros((len(psi), (last + NEXT) // PLANE, PLANE), float32)
            right, below, missing = _planes(work, HAS_RIGHT, 3).swapaxes(0, 1)
            right[..., :-1] = below[:, :-1] = 1
            missing[...] = NEIGHBOURS - right - below - right[..., ::-1] - below[:, ::-1]
        work, ctx.iterations = Iterations.tape, iterations
        for first, plane in zip((*range(0, BY, PLANE), TAPE + PSI), (*frame, psi), strict=True):
            _planes(work, first)[:, 0] = plane.detach().numpy()
        for patch in work:
            _forward(patch.ravel(), iterations)
        return torch.from_numpy(_planes(work, last + PSI)[:, 0].copy())

    @staticmethod
    def backward(ctx: Any, by_psi: Tensor) -> tuple[Tensor | None, ...]:
        work = Iterations.tape
        _planes(work, BY, 6)[...] = _planes(work, BY_DUAL_X, 2)[...] = 0
        _planes(work, BY_PSI)[:, 0] = by_psi.numpy()
        for patch in work:
            _backward(patch.ravel(), ctx.iterations)
        return None, *(
            torch.from_numpy(_planes(work, first)[:, 0].copy()) for first in (BY_PSI, *range(BY, 2 * BY, PLANE))
        )
