"""The least-squares fit of g = a + b cos(ω + φ) in a sliding window, solved once a block.

Unlike a filter, a fit leaves shadows and the frame's surroundings out altogether, and needs no whole number of periods
in its window. Only `moments` multiplies at every pixel; `solve` does so at one pixel in four, or fewer.
"""

from functools import lru_cache

import numpy as np
from scipy import ndimage

from fringetv_reference.operators import shifted, wrap
from fringetv_reference.start.plan import Lock, Windows

# Added to the variance of cos ω and sin ω, which is 1/2 over whole periods. It keeps the fit finite where the window
# holds too little of a period, and costs the others 1.5% of their modulation, which the iteration restores.
RIDGE = 2**-7
EMPTY = 2**-20  # of a full window: keeps the means of one without data at zero
SEEPAGE = 2**-6  # of a neighbour's phasor: little beside a block's own, and everything where it has none

# Radians that φ turns over half a window. Noise and texture without fringes average 1.5 to 2.8, and a step of half a
# turn at most 1.2. No block counts for more than the second figure, so that a step's one sharp line weighs little.
UNSTEADY, MOST_UNSTEADY = 1.25, 3.0


def moments(g: np.ndarray, usable: np.ndarray, omega: np.ndarray, block: int) -> np.ndarray:
    """Each block's mean of w × (1, cos ω, sin ω, cos² ω, cos ω sin ω, g, g cos ω, g sin ω), where w is 1 or 0.

    All but the last two come from a table of ω. Blocks that hang over the far borders have w = 0 there.
    """
    rows, columns = (-(-size // block) for size in g.shape)
    overhang = ((0, rows * block - g.shape[0]), (0, columns * block - g.shape[1]))
    w, g, omega = (np.pad(plane, overhang) for plane in (usable.astype(g.dtype), g * usable, omega))
    cos, sin = w * np.cos(omega), w * np.sin(omega)
    sums = np.empty((8, rows, columns), g.dtype)
    for total, (first, second) in zip(
        sums, ((w, w), (w, cos), (w, sin), (cos, cos), (cos, sin), (g, w), (g, cos), (g, sin)), strict=True
    ):
        strips = (first * second).reshape(rows, block, -1).sum(axis=1)
        total[...] = sum(strips[:, offset::block] for offset in range(block)) / block**2
    return sums


@lru_cache(maxsize=16)
def triangle(length: int) -> np.ndarray:
    """The window's taps: a box of `length` blocks applied twice, which hardware does with additions alone."""
    return np.convolve(np.ones(length), np.ones(length)) / length**2


def window(sums: np.ndarray, lengths: tuple[int, int]) -> np.ndarray:
    """The moments in a window around each block. It needs 2 × length − 1 rows of blocks."""
    for axis, length in zip((-2, -1), lengths, strict=True):
        sums = ndimage.correlate1d(sums, triangle(length), axis, mode="constant")
    return sums


def solve(sums: np.ndarray) -> np.ndarray:
    """a, b cos φ, b sin φ and b for each block: the normal equations, with a eliminated."""
    c, s, cc, cs, g, gc, gs = sums[1:] / (sums[0] + EMPTY)
    cos_cos, cos_sin, sin_sin = cc - c * c + RIDGE, cs - c * s, (1 + RIDGE) - cc - s * s
    g_cos, g_sin = gc - g * c, gs - g * s
    determinant = cos_cos * sin_sin - cos_sin * cos_sin
    x = (sin_sin * g_cos - cos_sin * g_sin) / determinant
    y = (cos_sin * g_cos - cos_cos * g_sin) / determinant
    return np.stack([g - x * c + y * s, x, y, np.sqrt(x * x + y * y)])


def despike(blocks: np.ndarray, lengths: tuple[int, int]) -> np.ndarray:
    """The median of three values, half a window apart, down and then across. It needs 2 × length + 1 rows of blocks.

    A step in φ bends a and b within the window that holds it. This straightens them, and keeps steps of their own.
    """
    for axis, length in enumerate(lengths):
        before, after = shifted(blocks, -length, axis), shifted(blocks, length, axis)
        blocks = np.clip(blocks, np.minimum(before, after), np.maximum(before, after))
    return blocks


def extend(phasor: np.ndarray, lengths: tuple[int, int]) -> np.ndarray:
    """(b cos φ, b sin φ), carried half a window further into blocks without data. It needs the rows of `despike`.

    Beyond that φ starts at zero, which would pull on the pixels at a shadow's edge if it came any nearer.
    """
    for axis, length in enumerate(lengths, 1):
        phasor = phasor + SEEPAGE * (shifted(phasor, -length, axis) + shifted(phasor, length, axis))
    return phasor


def angle(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The angle of x + i y; zero where both are, whatever the signs of those zeros."""
    return np.arctan2(y + 0.0, x + 0.0)


def steadiness(phase: np.ndarray, occupied: np.ndarray, windows: Windows) -> tuple[np.ndarray, Lock]:
    """The blocks around which φ holds still, as it does only where there are fringes that follow ω.

    `occupied` marks the blocks with data; the others have no vote. It needs 2 × steadiness + 2 rows of blocks.
    """
    right, down = np.zeros((2, *phase.shape), phase.dtype)
    right[:, :-1], down[:-1] = wrap(np.diff(phase, axis=1)), wrap(np.diff(phase, axis=0))
    turning = np.minimum(windows.fit[1] * abs(right) + windows.fit[0] * abs(down), MOST_UNSTEADY)
    votes = (turning - UNSTEADY) * occupied
    for axis in (0, 1):
        votes = ndimage.correlate1d(votes, np.ones(2 * windows.steadiness + 1), axis, mode="constant")
    steady = votes < 0
    counted = steady & occupied
    count = int(np.count_nonzero(counted))
    return steady, Lock.of(count, complex(right[counted].sum(), down[counted].sum()), steady.size, windows.block)


@lru_cache(maxsize=8)
def neighbouring_blocks(size: int, block: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each pixel along an axis: the blocks whose middles lie before and after it, and the latter's share."""
    last = (size - 1) // block
    position = np.clip((np.arange(size) + 0.5) / block - 0.5, 0, last)
    before = position.astype(np.intp)
    return before, np.minimum(before + 1, last), (position - before).astype(np.float32)


def expand(blocks: np.ndarray, block: int, shape: tuple[int, ...]) -> np.ndarray:
    """A value for each pixel, bilinear between the blocks' middles. The shares are a few bits long."""
    for axis in (1, 0):
        before, after, share = neighbouring_blocks(shape[axis], block)
        first = blocks.take(before, axis)
        blocks = first + (blocks.take(after, axis) - first) * (share if axis else share[:, None])
    return blocks
