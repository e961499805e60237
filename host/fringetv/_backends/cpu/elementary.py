"""Functions of one pixel that the kernels share, in forms that vectorise, as the library's do not."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import float32

from fringetv._backends.cpu.compiler import compiled, inlined, strictly
from fringetv_reference.edges import SUREST

ZERO, ONE, TWO = float32(0), float32(1), float32(2)
TURN, PER_TURN = float32(2 * math.pi), float32(0.5 / math.pi)


def _polynomial(function: Callable[[np.ndarray], np.ndarray], degree: int, domain: tuple[float, float]) -> Any:
    """The coefficients, from the constant up, of the one that meets a function at Chebyshev's points."""
    fitted = np.polynomial.Chebyshev.interpolate(function, degree, domain)
    return tuple(fitted.convert(kind=np.polynomial.Polynomial).coef.astype(float32))


# √2 cos πt and √2 sin πt / t, in t²: the whole angle's cosine and sine then take a product each.
_HALF_COS = _polynomial(lambda square: math.sqrt(2) * np.cos(math.pi * np.sqrt(square)), 3, (0, 0.25))
_HALF_SIN = _polynomial(lambda square: math.sqrt(2) * math.pi * np.sinc(np.sqrt(square)), 3, (0, 0.25))
_ATAN = _polynomial(lambda square: np.arctan(np.sqrt(square)) / np.sqrt(square), 6, (0, 1))
_ROOT_EXP = _polynomial(lambda x: np.exp(x / 32), 5, (-SUREST, SUREST))


@inlined
def wrap(angle: Any) -> Any:
    return angle - TURN * np.rint(angle * PER_TURN)


@inlined
def greater(a: Any, b: Any) -> Any:
    return a if a > b else b


@inlined
def lesser(a: Any, b: Any) -> Any:
    return a if a < b else b


@inlined
def cos_sin(turns: Any) -> tuple[Any, Any]:
    """To 3e-5, of an angle within ±1/2 turn, or of lanes of them."""
    square = turns * turns
    cos = ((square * _HALF_COS[3] + _HALF_COS[2]) * square + _HALF_COS[1]) * square + _HALF_COS[0]
    sin = (((square * _HALF_SIN[3] + _HALF_SIN[2]) * square + _HALF_SIN[1]) * square + _HALF_SIN[0]) * turns
    return cos * cos - ONE, sin * cos


@inlined
def exp(x: Any) -> Any:
    """To 3e-4 of its value, within ±SUREST."""
    c = _ROOT_EXP
    root = c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * (c[4] + x * c[5]))))
    for _ in range(5):
        root *= root
    return root


@strictly
def angle(out: Any, xs: Any, ys: Any) -> None:
    """Of each x + i y in a row, to 2e-6."""
    for i in range(len(out)):
        x, y = abs(xs[i]), abs(ys[i])
        t = lesser(x, y) / greater(greater(x, y), float32(1e-30))
        q = t * t
        tail = _ATAN[3] + q * (_ATAN[4] + q * (_ATAN[5] + q * _ATAN[6]))
        found = t * (_ATAN[0] + q * (_ATAN[1] + q * (_ATAN[2] + q * tail)))
        found = float32(math.pi / 2) - found if y > x else found
        found = float32(math.pi) - found if xs[i] < 0 else found
        out[i] = -found if ys[i] < 0 else found


@inlined
def entry(code: Any, low: int) -> Any:
    """A code's place in the table of g. One below the range lies beyond the table's end, as one above it does."""
    return np.uint32(np.int32(code) - np.int32(low))


@compiled
def scale(g: Any, codes: Any, table: Any, low: int) -> None:
    """g for a row of codes. One out of range gets any g, since it has no weight."""
    last = np.uint32(len(table) - 1)
    for x in range(len(codes)):
        g[x] = table[min(entry(codes[x], low), last)]
