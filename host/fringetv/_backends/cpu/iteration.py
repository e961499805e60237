"""The streaming iteration over one tile, compiled by numba: the stages of `streaming.py`, fused row by row.

A tile's row holds its planes one after another, STRIDE floats apart. Because that distance is a constant, LLVM can
prove that the planes do not overlap, which it needs in order to vectorise. Loops run over whole vectors, so they
also compute a few columns past the tile's width, which nothing reads.

numba's cache watches this file alone: touch it after changing a constant that it imports.
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy import float32

from fringetv_reference.streaming import DAMPING, NEIGHBOURS, SOFT_THRESHOLD

LANES = 16
COLUMNS = 41 * LANES  # a tile's largest width: long enough to repay each loop's start, and within a level-2 cache
MARGIN = 8  # floats before and after, for the neighbours beyond the border; keeps each plane aligned
STRIDE = COLUMNS + 2 * MARGIN

# The first column of a row's first, second and third plane, and the offset to a second or fourth set of three.
P0, P1, P2 = (MARGIN + plane * STRIDE for plane in range(3))
SET = 3 * STRIDE
# `carried` (per iteration, from the row above): y flux, first sweep's δ, DAMPING / diagonal.
# `scratch` (this row): x flux, y flux's difference, first sweep's δ, DAMPING / diagonal.
SCRATCH = 4 * SET

ZERO, ONE, TWO = float32(0), float32(1), float32(2)
TURN, PER_TURN = float32(2 * math.pi), float32(0.5 / math.pi)
_COS_TAIL = float32(1 / 40320 - (math.pi / 2) ** 2 / 3628800)  # the next term's value at the range's end, folded in


def _compiled(function: Callable[..., Any]) -> Any:
    options: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return numba.njit(**options)(function)


_inlined: Any = numba.njit(inline="always")


@_inlined
def _wrap(angle: Any) -> Any:
    return angle - TURN * np.rint(angle * PER_TURN)


@_inlined
def _cos_sin(angle: Any) -> tuple[Any, Any]:
    """By Taylor series of the half angle, good to 1e-5. The library's functions would not vectorise."""
    half = float32(0.5) * _wrap(angle)
    q = half * half
    sin = half * (
        ONE + q * (float32(-1 / 6) + q * (float32(1 / 120) + q * (float32(-1 / 5040) + q * float32(1 / 362880))))
    )
    cos = ONE + q * (float32(-1 / 2) + q * (float32(1 / 24) + q * (float32(-1 / 720) + q * _COS_TAIL)))
    return ONE - TWO * sin * sin, TWO * sin * cos


@_inlined
def _shrink(row: Any, below: Any, duals: Any, carried: Any, scratch: Any, plane: int, count: int, tau: Any) -> None:
    """gradient and shrink for one field, leaving the parts of ∇·(2 s′ − s) in `scratch`."""
    for column in range(count):
        i = plane + column
        step_x, step_y = row[i + 1] - row[i], below[i] - row[i]
        if plane == P0:
            step_x, step_y = _wrap(step_x), _wrap(step_y)
        old_x, old_y = duals[i], duals[i + SET]
        w_x, w_y = old_x + step_x, old_y + step_y
        factor = tau / np.sqrt(max(w_x * w_x + w_y * w_y, tau * tau))
        new_x, new_y = w_x * factor, w_y * factor
        duals[i], duals[i + SET] = new_x, new_y
        flux_y = TWO * new_y - old_y
        scratch[i] = TWO * new_x - old_x
        scratch[i + SET] = flux_y - carried[i]
        carried[i] = flux_y


@_inlined
def _first_sweep(scratch: Any, i: int, pull: Any, curvature: Any) -> None:
    share = float32(DAMPING) / (curvature + float32(NEIGHBOURS))
    scratch[i + 2 * SET] = share * (pull + scratch[i] - scratch[i - 1] + scratch[i + SET])
    scratch[i + 3 * SET] = share


@_inlined
def _data_term(row: Any, inputs: Any, scratch: Any, count: int, stiffness: Any) -> None:
    """data_term and the first jacobi_sweep for all three fields. `inputs` holds ω, g and m."""
    for column in range(count):
        cos, sin = _cos_sin(inputs[P0 + column] + row[P0 + column])
        b, m = row[P2 + column], inputs[P2 + column]
        shortfall = inputs[P1 + column] - row[P1 + column] - b * cos
        c = -b * sin
        phase, background, modulation = m * stiffness[0] * c, m * stiffness[1], m * stiffness[2] * cos
        _first_sweep(scratch, P0 + column, phase * shortfall, phase * c)
        _first_sweep(scratch, P1 + column, background * shortfall, background)
        _first_sweep(scratch, P2 + column, modulation * shortfall, modulation * cos)


@_inlined
def _in_range(value: Any, plane: int) -> Any:
    return _wrap(value) if plane == P0 else max(value, ZERO) if plane == P2 else value


@_inlined
def _second_sweep(above: Any, row: Any, carried: Any, scratch: Any, plane: int, count: int) -> None:
    """The second jacobi_sweep and update: this row gets all but the term from below, and completes the row above.

    With δ from the first sweep, the second gives (2 − DAMPING) δ + share × Σ neighbours' δ.
    """
    for column in range(count):
        i = plane + column
        delta, share = scratch[i + 2 * SET], scratch[i + 3 * SET]
        around = scratch[i + 2 * SET - 1] + scratch[i + 2 * SET + 1] + carried[i + SET]
        above[i] = _in_range(above[i] + carried[i + 2 * SET] * delta, plane)
        row[i] += float32(2 - DAMPING) * delta + share * around
        carried[i + SET], carried[i + 2 * SET] = delta, share


@_compiled
def _advance_row(
    fields: Any,
    duals: Any,
    inputs: Any,
    carried: Any,
    scratch: Any,
    y: int,
    width: int,
    soft: bool,
    tau: Any,
    stiffness: Any,
) -> None:
    """Take one iteration over row y, which finishes row y − 1. `fields` has a spare last row, to stand above row 0."""
    rows, count = len(duals), (width + LANES - 1) // LANES * LANES
    above, row, below, dual = fields[y - 1], fields[y], fields[min(y + 1, rows - 1)], duals[y]
    for plane in (P0, P1, P2):
        row[plane + width] = row[plane + width - 1]
    if y == 0:
        carried[:] = 0
    _shrink(row, below, dual, carried, scratch, P0, count, float32(SOFT_THRESHOLD) if soft else tau)
    if soft:
        for i in range(P0, P0 + count):
            dual[i] = dual[i + SET] = 0
    _shrink(row, below, dual, carried, scratch, P1, count, tau)
    _shrink(row, below, dual, carried, scratch, P2, count, tau)
    _data_term(row, inputs[y], scratch, count, stiffness)
    for plane in (P0, P1, P2):
        first = plane + 2 * SET
        scratch[first - 1], scratch[first + width] = scratch[first], scratch[first + width - 1]
        if y == 0:
            for column in range(count):
                carried[plane + SET + column] = scratch[first + column]
    _second_sweep(above, row, carried, scratch, P0, count)
    _second_sweep(above, row, carried, scratch, P1, count)
    _second_sweep(above, row, carried, scratch, P2, count)
    if y == rows - 1:
        for plane in (P0, P1, P2):
            for i in range(plane, plane + count):
                row[i] = _in_range(row[i] + carried[i + 2 * SET] * carried[i + SET], plane)


@_compiled
def iterate(
    fields: Any, duals: Any, inputs: Any, work: Any, width: int, depth: int, soft: int, tau: Any, stiffness: Any
) -> None:
    """`depth` iterations, the first `soft` of them soft, in one pass: each runs two rows behind the one before."""
    rows = len(duals)
    for front in range(rows + 2 * (depth - 1)):
        for stage in range(depth):
            y = front - 2 * stage
            if 0 <= y < rows:
                _advance_row(fields, duals, inputs, work[stage + 1], work[0], y, width, stage < soft, tau, stiffness)


@_compiled
def take_in(
    fields: Any, inputs: Any, pixels: Any, trust: Any, g: Any, in_range: Any, weights: Any, piston: Any
) -> None:
    """scale and advance. `g` and `in_range` are tables over the codes, `weights` over the levels of trust."""
    for y in range(len(pixels)):
        row, planes, codes, levels = fields[y], inputs[y], pixels[y], trust[y]
        for column in range(len(codes)):
            planes[P1 + column] = g[codes[column]]
            planes[P2 + column] = in_range[codes[column]] * weights[levels[column]]
        for column in range(len(codes)):
            row[P0 + column] = _wrap(row[P0 + column] + piston)
