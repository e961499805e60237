"""From a network's heads to each pixel's start: the last stages of `fringetv_reference.network.stages`.

They are expanded along the rows beforehand, and down the columns as the iteration takes each row in.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import float32

from fringetv._backends.cpu.compiler import inlined, strictly
from fringetv._backends.cpu.elementary import ONE, PER_TURN, ZERO, angle, greater, lesser
from fringetv._backends.cpu.planes import USABLE
from fringetv._backends.cpu.ring import FACTOR, SLOPE_X, SLOPE_Y, B, G, M
from fringetv_reference.fixed.formats import FACTOR as FACTOR_FORMAT
from fringetv_reference.network.architecture import WIDE_FRACTION
from fringetv_reference.network.planes import GAIN_FRACTION
from fringetv_reference.network.stages import G_FRACTION, G_UNIT, G_ZERO, SURELY_UNLIT
from fringetv_reference.problem import FULL_TRUST, MAX_TRUST

_WIDE, _FACTOR_STEP = float32(2.0**-WIDE_FRACTION), float32(FACTOR_FORMAT.step)


class Widened(NamedTuple):
    """Planes with a column for each pixel, and `planes.neighbours` for each row of pixels."""

    planes: np.ndarray
    first: np.ndarray
    second: np.ndarray
    share: np.ndarray


class Heads(NamedTuple):
    around: Widened  # the mean and the gain
    phasor: Widened
    own: Widened  # a, b, the trust and the odds
    linked: Widened  # the factor and the slopes
    levels: np.ndarray
    kinds: np.ndarray
    allowed: np.ndarray
    carrier: np.ndarray
    binning: int
    # The results.
    wrapped: np.ndarray
    valid: np.ndarray
    blank: np.ndarray


@strictly
def widen(out: Any, coarse: Any, first: Any, second: Any, share: Any) -> None:
    for y in range(len(coarse)):
        row, source = out[y], coarse[y]
        for x in range(len(row)):
            before = source[first[x]]
            row[x] = before + (source[second[x]] - before) * share[x]


@inlined
def _between(out: Any, widened: Any, plane: int, y: int, left: int, right: int, factor: Any) -> None:
    upper, lower = widened.planes[plane, widened.first[y], left:right], widened.planes[plane, widened.second[y], left:]
    other = widened.share[y] * factor
    for x in range(len(upper)):
        out[x] = upper[x] * (factor - other) + lower[x] * other


@strictly
def take_in(row: Any, y: int, left: int, right: int, heads: Any) -> None:
    """Into the ring, with g − a for g. The planes of the slopes are scratch until their turn."""
    width, g, b, m, one, other = right - left, row[G:], row[B:], row[M:], row[SLOPE_X:], row[SLOPE_Y:]
    _between(one, heads.phasor, 0, y, left, right, ONE)
    _between(other, heads.phasor, 1, y, left, right, ONE)
    angle(row[:width], one, other)
    for x in range(width):
        row[x] *= PER_TURN

    levels, kinds, largest = (
        heads.levels[y, left:right],
        heads.kinds[y, left:right],
        float32((G_ZERO >> G_FRACTION) / G_UNIT),
    )
    _between(one, heads.around, 0, y, left, right, ONE)
    _between(other, heads.around, 1, y, left, right, float32(2.0**-GAIN_FRACTION / G_UNIT))
    _between(g, heads.own, 0, y, left, right, _WIDE / float32(G_UNIT))
    for x in range(width):
        g[x] = lesser(greater((float32(levels[x]) - one[x]) * other[x], -largest), largest) - g[x]
    _between(b, heads.own, 1, y, left, right, _WIDE / float32(G_UNIT))
    _between(m, heads.own, 2, y, left, right, _WIDE)
    for x in range(width):
        b[x] = greater(b[x], ZERO)
    for x in range(width):  # the word is rounded, and then its level
        level = np.int32(
            lesser(greater(m[x] + (float32(FULL_TRUST + 0.5) + _WIDE / float32(2)), ZERO), float32(MAX_TRUST))
        )
        weight = float32(np.int32(np.int32(1) << level)) * float32(2.0**-FULL_TRUST)
        m[x] = weight if (level > 0) & (kinds[x] == USABLE) else ZERO

    factor, slope = row[FACTOR:], _WIDE * PER_TURN / float32(2 * heads.binning)
    _between(factor, heads.linked, 0, y, left, right, _FACTOR_STEP)
    for x in range(width):
        factor[x] = lesser(greater(factor[x], ZERO), ONE)
    _between(one, heads.linked, 1, y, left, right, slope)
    _between(other, heads.linked, 2, y, left, right, slope)


@strictly
def give_out(row: Any, y: int, left: int, right: int, heads: Any) -> None:
    """The results, from a row of the ring that begins at `left`, and is no longer needed."""
    wrapped, carrier, odds = heads.wrapped[y, left:right], heads.carrier[y, left:right], row[G:]
    for x in range(len(wrapped)):
        turns = row[x] - carrier[x] * PER_TURN
        wrapped[x] = (turns - np.rint(turns)) / PER_TURN
    _between(odds, heads.own, 3, y, left, right, ONE)
    valid, kinds, allowed = heads.valid[y, left:right], heads.kinds[y, left:right], heads.allowed[y, left:right]
    for x in range(len(valid)):
        valid[x] = (odds[x] >= float32(0.5)) & (kinds[x] == USABLE) & allowed[x]
    blank = heads.blank[y, left:right]
    for x in range(len(blank)):
        blank[x] = (odds[x] < float32(SURELY_UNLIT - 0.5)) | (not allowed[x])
