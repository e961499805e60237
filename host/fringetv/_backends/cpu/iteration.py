"""The streaming iteration over one tile: the stages of `streaming.py`, fused into one loop along a row.

Rows pass through a ring that stays in the cache, and each iteration runs two rows behind the one before. So a pass of
many iterations reads the frame once and writes it once. In the ring, angles are in turns, which wrap by one rounding,
and duals are in units of τ, so that shrink needs no threshold.
Loops run over whole vectors, so they also compute a few columns past the tile's width, which nothing reads.
"""

import math
from typing import Any

import numpy as np
from numpy import float32

from fringetv._backends.cpu import heads as network
from fringetv._backends.cpu.compiler import compiled, inlined
from fringetv._backends.cpu.elementary import ONE, PER_TURN, TURN, TWO, ZERO, cos_sin, entry, scale
from fringetv._backends.cpu.lanes import (
    LANES,
    larger,
    left_of,
    load,
    nearest_whole,
    reciprocal,
    reciprocal_root,
    smaller,
    spread,
    store,
)
from fringetv._backends.cpu.ring import (
    CARRIED,
    DELTA,
    DUAL_X,
    DUAL_Y,
    FACTOR,
    OMEGA,
    ROW,
    SHARE,
    SLOPE_X,
    SLOPE_Y,
    STRIDE,
    A,
    B,
    G,
    M,
)
from fringetv_reference.problem import FULL_TRUST, Weights
from fringetv_reference.streaming import DAMPING, NEIGHBOURS

REACH = 2  # pixels that an iteration carries information: with that halo for each, a tile gives its own pixels exactly


def constants(weights: Weights) -> tuple[tuple[Any, ...], ...]:
    """For each field: its unit over τ; κ / τ; 4 / τ; and the factors of δ and of its neighbours in `_sweeps`."""
    tau, own, around = weights.threshold, (2 - DAMPING) * DAMPING, DAMPING**2 / weights.threshold
    return tuple(
        tuple(map(float32, (unit / tau, kappa / tau, NEIGHBOURS / tau, own / unit, around / unit)))
        for unit, kappa in zip((2 * math.pi, 1, 1), weights.stiffness, strict=True)
    )


@inlined
def _shrink(
    work: Any, at: int, carried: int, step_x: Any, step_y: Any, flux_before: Any, k: Any, steered: bool = False
) -> tuple[Any, Any]:
    """gradient and shrink for one field. Gives ∇·(2 s′ − s), and the flux along x for the next vector."""
    old_x, old_y = load(work, at + DUAL_X), load(work, at + DUAL_Y)
    w_x, w_y = step_x * k[0] + old_x, step_y * k[0] + old_y
    if steered:
        factor = smaller(reciprocal_root(larger(w_x * w_x + w_y * w_y, float32(1e-12))) * load(work, at + FACTOR), ONE)
    else:
        factor = reciprocal_root(larger(w_x * w_x + w_y * w_y, ONE))
    new_x, new_y = w_x * factor, w_y * factor
    store(work, at + DUAL_X, new_x)
    store(work, at + DUAL_Y, new_y)
    flux_x, flux_y = new_x * TWO - old_x, new_y * TWO - old_y
    divergence = flux_x - left_of(flux_before, flux_x) + (flux_y - load(work, carried))
    store(work, carried, flux_y)
    return divergence, flux_x


@inlined
def _finish(work: Any, at: int, carried: int, delta_before: Any, delta_below: Any) -> tuple[Any, Any]:
    """A row's new value, once the δ below it is known, and its own δ."""
    delta = load(work, carried + DELTA)
    around = left_of(delta_before, delta) + load(work, carried + DELTA + 1) + delta_below
    return load(work, carried + SHARE) * around + load(work, at), delta


@inlined
def _sweeps(
    work: Any, at: int, above: int, carried: int, field: Any, source: Any, diagonal: Any, before: Any, k: Any
) -> tuple[Any, Any]:
    """Both jacobi_sweeps and update. With δ = source / diagonal and the damping D, together they add

        D (2 − D) δ + share × Σ neighbours' δ,  where share = D² / diagonal.

    This row gets its own term and that from above. Gives the finished row above, and its δ for the next vector.
    """
    inverse = reciprocal(diagonal)
    delta, share = inverse * source, inverse * k[4]
    finished, delta_above = _finish(work, above, carried, before, delta)
    store(work, at, share * delta_above + (delta * k[3] + field))
    store(work, carried + DELTA, delta)
    store(work, carried + SHARE, share)
    return finished, delta_above


@inlined
def _data_term(work: Any, at: int) -> tuple[Any, Any, Any]:
    """The residual e, with b sin ψ and cos ψ: c = ∂e/∂d is minus the first for φ, 1 for a, and the second for b."""
    psi, b = load(work, at + OMEGA) + load(work, at), load(work, at + B)
    cos, sin = cos_sin(psi - nearest_whole(psi))
    return b * cos + load(work, at + A) - load(work, at + G), b * sin, cos


@inlined
def _move_phase(
    work: Any,
    at: int,
    up: int,
    down: int,
    carried: int,
    residual: Any,
    slope: Any,
    flux: Any,
    delta: Any,
    k: Any,
    steered: bool = False,
) -> tuple[Any, Any]:
    """One vector of φ. `flux` and `delta` are the last one's, and this one's are given back."""
    phase = load(work, at)
    step_x, step_y = load(work, at + 1) - phase, load(work, down) - phase
    if steered:
        step_x, step_y = step_x - load(work, at + SLOPE_X), step_y - load(work, at + SLOPE_Y)
    step_x, step_y = step_x - nearest_whole(step_x), step_y - nearest_whole(step_y)
    divergence, flux = _shrink(work, at, carried, step_x, step_y, flux, k, steered)
    weighted = load(work, at + M) * k[1] * slope
    source, diagonal = weighted * residual + divergence, weighted * slope + k[2]
    finished, delta = _sweeps(work, at, up, carried, phase, source, diagonal, delta, k)
    store(work, up, finished)
    return flux, delta


@compiled
def _advance_phase(work: Any, above: int, row: int, below: int, carried: int, width: int, constants: Any) -> None:
    """`_advance_row` with a and b held."""
    work[row + width] = work[row + width - 1]
    flux, delta, k = spread(ZERO), spread(work[carried + DELTA]), constants[0]
    for x in range(0, width, LANES):
        residual, slope, _ = _data_term(work, row + x)
        flux, delta = _move_phase(work, row + x, above + x, below + x, carried + x, residual, slope, flux, delta, k)
    work[carried + DELTA + width] = work[carried + DELTA + width - 1]


@compiled
def _advance_steered(work: Any, above: int, row: int, below: int, carried: int, width: int, constants: Any) -> None:
    """The same after a network's start, with each pixel's own slope and threshold."""
    work[row + width] = work[row + width - 1] + work[row + SLOPE_X + width - 1]
    if below == row:
        work[row + SLOPE_Y : row + SLOPE_Y + width] = 0
    flux, delta, k = spread(ZERO), spread(work[carried + DELTA]), constants[0]
    for x in range(0, width, LANES):
        psi, b = load(work, row + x), load(work, row + x + B)
        cos, sin = cos_sin(psi - nearest_whole(psi))
        residual = b * cos - load(work, row + x + G)
        flux, delta = _move_phase(
            work, row + x, above + x, below + x, carried + x, residual, b * sin, flux, delta, k, True
        )
    work[carried + DELTA + width] = work[carried + DELTA + width - 1]


@compiled
def _advance_row(work: Any, above: int, row: int, below: int, carried: int, width: int, constants: Any) -> None:
    """Take one iteration over a row, which finishes the row above."""
    for_phase, for_a, for_b = constants
    for plane in (0, A, B):
        work[row + plane + width] = work[row + plane + width - 1]
    flux_phase = flux_a = flux_b = spread(ZERO)
    delta_phase, delta_a = spread(work[carried + DELTA]), spread(work[carried + DELTA + A])
    delta_b = spread(work[carried + DELTA + B])
    for x in range(0, width, LANES):
        at, up, down, kept = row + x, above + x, below + x, carried + x
        (residual, slope, cos), a, b, m = (
            _data_term(work, at),
            load(work, at + A),
            load(work, at + B),
            load(work, at + M),
        )
        flux_phase, delta_phase = _move_phase(
            work, at, up, down, kept, residual, slope, flux_phase, delta_phase, for_phase
        )

        step_x, step_y = load(work, at + A + 1) - a, load(work, down + A) - a
        divergence, flux_a = _shrink(work, at + A, kept + A, step_x, step_y, flux_a, for_a)
        weighted = m * for_a[1]
        source, diagonal = divergence - weighted * residual, weighted + for_a[2]
        finished, delta_a = _sweeps(work, at + A, up + A, kept + A, a, source, diagonal, delta_a, for_a)
        store(work, up + A, finished)

        step_x, step_y = load(work, at + B + 1) - b, load(work, down + B) - b
        divergence, flux_b = _shrink(work, at + B, kept + B, step_x, step_y, flux_b, for_b)
        weighted = m * for_b[1] * cos
        source, diagonal = divergence - weighted * residual, weighted * cos + for_b[2]
        finished, delta_b = _sweeps(work, at + B, up + B, kept + B, b, source, diagonal, delta_b, for_b)
        store(work, up + B, larger(finished, ZERO))
    for plane in (0, A, B):
        work[carried + DELTA + plane + width] = work[carried + DELTA + plane + width - 1]


@compiled
def _close_border(work: Any, row: int, carried: int, width: int, top: bool, every: int) -> None:
    """Above the top row, and below the last, lies the row itself."""
    for plane in range(0, 3 * STRIDE, every * STRIDE):
        delta = spread(work[carried + plane + DELTA])
        for x in range(plane, plane + width, LANES):
            own = load(work, carried + x + DELTA)
            if top:
                store(work, row + x, load(work, carried + x + SHARE) * own + load(work, row + x))
            else:
                finished, delta = _finish(work, row + x, carried + x, delta, own)
                store(work, row + x, larger(finished, ZERO) if plane == B else finished)


@inlined
def _copy(target: Any, source: Any, factor: Any) -> None:
    for x in range(len(source)):
        target[x] = source[x] * factor


@compiled
def _take_state(row: Any, y: int, left: int, right: int, state: Any, every: int) -> None:
    """`state` has the fields, and the duals unless this is the first pass: all three of each, or `every` third."""
    for index, plane in enumerate(range(0, 9, every)):
        if index < len(state):
            _copy(row[plane * STRIDE :], state[index, y, left:right], ONE if plane else PER_TURN)
        elif plane:
            row[plane * STRIDE : plane * STRIDE + right - left] = 0


@compiled
def _take_in(row: Any, y: int, left: int, right: int, frame: Any) -> None:
    """scale, and the rest of what does not change."""
    omega, trust, pixels, table, low = frame
    _copy(row[OMEGA:], omega[y, left:right], PER_TURN)
    codes, levels, g_row, m_row = pixels[y, left:right], trust[y, left:right], row[G:], row[M:]
    scale(g_row, codes, table, low)
    for x in range(len(codes)):
        weight = float32(np.int32(1 << levels[x])) * float32(2.0**-FULL_TRUST)
        m_row[x] = weight if (levels[x] > 0) & (entry(codes[x], low) < np.uint32(len(table))) else ZERO


@compiled
def _give_out(row: Any, y: int, left: int, right: int, after: Any, every: int) -> None:
    phase = after[0, y, left:right]
    for x in range(len(phase)):
        phase[x] = TURN * (row[x] - np.rint(row[x]))
    for index in range(1, len(after)):
        _copy(after[index, y, left:], row[index * every * STRIDE :][: right - left], ONE)


@compiled
def iterate(
    work: Any,
    extent: Any,
    owned: Any,
    depth: int,
    held: int,
    state: Any,
    after: Any,
    frame: Any,
    heads: Any,
    constants: Any,
) -> None:
    """`depth` iterations over a tile's `extent`, (top, bottom, left, right). The first `held` hold a and b.

    `after` receives the part that it owns. It has the fields, and the duals too if another pass follows. Either
    `frame` or `heads` is None. With `heads` the state is φ's alone, and there is none before or after the passes.
    """
    top, bottom, left, right = extent
    rows, slots, every = bottom - top, 2 * depth + 2, 1 if heads is None else 3
    work[slots * ROW : slots * ROW + depth * CARRIED] = 0
    for front in range(-1, rows + 2 * depth - 1):
        if front + 1 < rows:
            ring, y = work[(front + 1) % slots * ROW :], top + front + 1
            if frame is not None:
                _take_in(ring, y, left, right, frame)
            if heads is not None:
                network.take_in(ring, y, left, right, heads)
            _take_state(ring, y, left, right, state, every)
        for stage in range(depth):
            y, carried = front - 2 * stage, slots * ROW + stage * CARRIED
            needed = REACH * (depth - stage)  # each iteration needs less of the halo than the one before
            if 0 <= y < rows:
                skipped = max(owned[2] - needed - left, 0) // LANES * LANES
                ring, width = work[skipped:], min(owned[3] + needed, right) - left - skipped
                # Row 0 finishes the ring's last slot by adding nothing to it, since nothing has been carried down yet.
                above, row, below = (y - 1) % slots * ROW, y % slots * ROW, min(y + 1, rows - 1) % slots * ROW
                if heads is not None:
                    _advance_steered(ring, above, row, below, carried, width, constants)
                if frame is not None:
                    if stage < held:
                        _advance_phase(ring, above, row, below, carried, width, constants)
                    else:
                        _advance_row(ring, above, row, below, carried, width, constants)
                if y == 0:
                    _close_border(ring, row, carried, width, True, every)
                if y == rows - 1:
                    _close_border(ring, row, carried, width, False, every)
        y = front - 2 * depth + 1
        if owned[0] <= top + y < owned[1]:
            ring = work[y % slots * ROW + owned[2] - left :]
            if len(after):
                _give_out(ring, top + y, owned[2], owned[3], after, every)
            elif heads is not None:
                network.give_out(ring, top + y, owned[2], owned[3], heads)
