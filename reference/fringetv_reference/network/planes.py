"""From a frame's levels to what the network is shown: the frame binned, and normalised by its surroundings.

A level is a word in which 0 is the darkest of the frame that was calibrated on, and 2^LEVEL_FRACTION its brightest.
Only `binned` and `normalised` work at every pixel. The divisions and roots come once in a cell.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fringetv_reference.network.architecture import CELL, MULTIPLE, NARROW_FRACTION, NARROW_LIMIT

LEVEL_FRACTION, LEVEL_LIMIT = 12, 2**14 - 1
LOG_FRACTION = 10  # of a logarithm to the base 2, and the bits of the mantissa by which it is looked up
DARK = 82  # added to a level before its logarithm is taken: a fiftieth of the range
FLAT = 12  # added in quadrature to a deviation, before it divides
GAIN_FRACTION = 20
RATIO_DROP = LOG_FRACTION - NARROW_FRACTION + 1  # so that a narrow word holds eight bits of light each way
SHARE_FRACTION = 8  # of a weight in `expand`
WINDOW = np.array([1, 2, 3, 4, 3, 2, 1])  # cells: a box of four applied twice, which is wider than a period


class Surroundings(NamedTuple):
    """For each cell, of the levels and then of their logarithms: (2, rows, columns)."""

    mean: np.ndarray
    gain: np.ndarray  # 2^GAIN_FRACTION over the deviation


@cache
def logarithms() -> np.ndarray:
    """Of the words from 0 to 2^15, as a priority encoder and a table of the mantissa give them."""
    mantissa, exponent = np.frexp(np.maximum(np.arange(2**15), 1))
    table = np.rint(np.log2(1 + np.arange(2**LOG_FRACTION) / 2**LOG_FRACTION) * 2**LOG_FRACTION)
    return (table[((2 * mantissa - 1) * 2**LOG_FRACTION).astype(np.intp)] + (exponent - 1 << LOG_FRACTION)).astype(
        np.int32
    )


@cache
def contrasts() -> np.ndarray:
    """For a quarter of each gain: the deviation's logarithm, in eighths of a bit. It is never zero."""
    return (15 << LOG_FRACTION) - logarithms() >> LOG_FRACTION - 3


def binned_shape(shape: tuple[int, ...], binning: int) -> tuple[int, int]:
    rows, columns = (-(-size // (binning * MULTIPLE)) * MULTIPLE for size in shape)
    return rows, columns


def _sums(values: np.ndarray, side: int) -> np.ndarray:
    *leading, rows, columns = values.shape
    strips = values.reshape(*leading, rows // side, side, columns).sum(axis=-2, dtype=np.int64)
    return strips.reshape(*strips.shape[:-1], -1, side).sum(axis=-1)


def binned(levels: np.ndarray, shown: np.ndarray, binning: int) -> tuple[np.ndarray, np.ndarray]:
    """The mean of the shown levels in each bin, with its logarithm; and the bins of which over half is shown."""
    overhang = [
        (0, binning * whole - size) for whole, size in zip(binned_shape(shown.shape, binning), shown.shape, strict=True)
    ]
    total, count = (_sums(np.pad(plane, overhang), binning) for plane in (levels * shown, shown))
    mean = (total // np.maximum(count, 1)).astype(np.int32)
    return np.stack([mean, logarithms()[np.maximum(mean + DARK, DARK // 2)]]), 2 * count > binning**2


def surroundings(values: np.ndarray, shown: np.ndarray) -> Surroundings:
    """In a WINDOW around each cell, of the shown bins alone. It needs 7 rows of cells."""
    values = values * shown
    sums = _sums(np.stack([shown, *values, *(values * values)]), CELL)
    for _ in range(2):
        edged = np.pad(sums, ((0, 0), (len(WINDOW) // 2,) * 2, (0, 0)))
        sums = (sliding_window_view(edged, len(WINDOW), axis=1) @ WINDOW).swapaxes(1, 2)
    count, total, power = np.maximum(sums[0], 1), sums[1:3], sums[3:]
    mean = total // count
    deviation = np.sqrt((power - mean * (2 * total - mean * count)) // count + FLAT**2).astype(np.int64)
    return Surroundings(mean.astype(np.int32), (2**GAIN_FRACTION // deviation).astype(np.int32))


def neighbours(size: int, count: int, side: int, shift: float = 0, beyond: bool = False) -> tuple[np.ndarray, ...]:
    """For each of `size` pixels, `shift` further on: the two nearest of `count` squares, and the second's share.

    Past the middle of an outer square its value is held, or with `beyond` carried on in a straight line.
    """
    places = (np.arange(size) + shift + 0.5) / side - 0.5
    first = np.clip(np.floor(places), 0, max(count - 2, 0)).astype(np.intp)
    share = places - first if beyond else np.clip(places - first, 0, 1)
    return first, np.minimum(first + 1, count - 1), np.rint(share * 2**SHARE_FRACTION).astype(np.int64)


def expand(words: np.ndarray, side: int, shape: tuple[int, ...], shift: float = 0, beyond: bool = False) -> np.ndarray:
    """Bilinear from squares of that side to pixels, over the last two axes, and rounded once. It needs 2 rows."""
    for axis, size in ((-1, shape[1]), (-2, shape[0])):
        first, second, share = neighbours(size, words.shape[axis], side, shift, beyond)
        share = share if axis == -1 else share[:, None]
        words = words.take(first, axis) * (2**SHARE_FRACTION - share) + words.take(second, axis) * share
    return (words + 2 ** (2 * SHARE_FRACTION - 1) >> 2 * SHARE_FRACTION).astype(np.int32)


def scaled(difference: np.ndarray, gain: np.ndarray, fraction: int) -> np.ndarray:
    """A difference from the mean, in deviations with so many fraction bits."""
    drop = GAIN_FRACTION - fraction
    return difference.astype(np.int64) * gain + (1 << drop - 1) >> drop


def normalised(values: np.ndarray, shown: np.ndarray, around: Surroundings) -> np.ndarray:
    """The network's planes, which are zero where nothing is shown.

    They are the level and its logarithm, each in deviations from its mean; and then what that takes away: the ratio to
    the mean, and the contrast. A change of albedo multiplies the fringes, and so only adds to their logarithm.
    """
    difference, gain = values - expand(around.mean, CELL, shown.shape), expand(around.gain, CELL, shown.shape)
    ratio, contrast = difference[1] >> RATIO_DROP, contrasts()[gain[0] >> 2]
    planes = np.stack([*scaled(difference, gain, NARROW_FRACTION), ratio, contrast])
    return (planes.clip(-NARROW_LIMIT, NARROW_LIMIT) * shown).astype(np.int8)
