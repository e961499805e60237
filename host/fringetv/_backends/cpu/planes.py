"""`fringetv_reference.network.planes`, to the bit, on bands of rows.

The binned frame is kept folded, as (plane, row in a cell, column in a cell, rows of cells, columns of cells). Whole
numbers are divided in floating point, with a half added so that no rounding can take a quotient below a whole number.
"""

from typing import Any

import numpy as np
from numpy import float32, float64

from fringetv._backends.cpu.compiler import compiled, inlined
from fringetv._backends.cpu.elementary import ZERO
from fringetv._backends.cpu.layers import pair, row_of
from fringetv._backends.cpu.start import find_lone
from fringetv_reference.network.architecture import CELL, NARROW_FRACTION, NARROW_LIMIT
from fringetv_reference.network.planes import DARK, FLAT, GAIN_FRACTION, RATIO_DROP, WINDOW

HIDDEN, CLIPPED, USABLE = range(3)  # what a pixel is
_TAPS, _HALF = tuple(WINDOW.astype(float)), float32(0.5)


@compiled
def _take_row(levels: Any, kinds: Any, pixels: Any, shown: Any, alone: Any, table: Any, low: int) -> None:
    last = np.int32(len(table) - 1)
    for x in range(len(pixels)):
        index = np.int32(pixels[x]) - np.int32(low)
        kinds[x] = (USABLE if index <= last else CLIPPED) * (shown[x] & (alone[x] == 0) & (index >= 0))
    for x in range(len(pixels)):
        levels[x] = table[np.uint32(min(max(np.int32(pixels[x]) - np.int32(low), np.int32(0)), last))]


@compiled
def _bin_row(values: Any, y: int, total: Any, count: Any, binning: int, logarithms: Any) -> None:
    """From the sums down each column of pixels. `values` has the level, its logarithm, and whether it is shown."""
    if binning > 1:
        for x in range(len(total) // binning):
            across, number = ZERO, ZERO
            for part in range(binning):
                across, number = (
                    across + total[np.uint32(x * binning + part)],
                    number + count[np.uint32(x * binning + part)],
                )
            total[x], count[x] = across, number
        for x in range(len(total) // binning):
            total[x] = np.floor((float64(total[x]) + 0.5) / max(count[x], float32(1)))
    for column in range(CELL):
        level, logarithm, shown = (
            values[0, y % CELL, column, y // CELL],
            values[1, y % CELL, column, y // CELL],
            values[2, y % CELL, column, y // CELL],
        )
        for x in range(len(level)):
            mean, whole = (
                total[np.uint32(CELL * x + column)],
                2 * count[np.uint32(CELL * x + column)] > binning * binning,
            )
            level[x], shown[x] = mean * whole, whole
            logarithm[x] = logarithms[np.uint32(max(mean + float32(DARK), float32(DARK // 2)))] * whole


@compiled
def _add_up(sums: Any, values: Any, y: int) -> None:
    sums[:, y] = 0
    for row in range(CELL):
        for column in range(CELL):
            for plane in range(3):
                own, total = values[plane, row, column, y], sums[plane, y]
                for x in range(len(own)):
                    total[x] += own[x]
            for plane in range(2):
                own, power = values[plane, row, column, y], sums[3 + plane, y]
                for x in range(len(own)):
                    power[x] += float64(own[x]) * own[x]


@compiled
def binned(first: int, last: int, binning: int, frame: Any, logarithms: Any, out: Any) -> None:
    """Those rows of cells, with their sums; and each pixel's level and kind."""
    (pixels, shown, table, low, margin), (levels, kinds, values, sums) = frame, out
    rows, columns = pixels.shape
    mirrored, alone = np.empty((3, columns + 2), pixels.dtype), np.empty(columns, np.uint8)
    total, count = (
        np.empty(values.shape[-1] * CELL * binning, float32),
        np.empty(values.shape[-1] * CELL * binning, float32),
    )
    for row in range(first * CELL, last * CELL):
        total[:] = count[:] = 0
        for y in range(row * binning, min((row + 1) * binning, rows)):
            level, kind = levels[y], kinds[y]
            find_lone(alone, mirrored, pixels, y, margin)
            _take_row(level, kind, pixels[y], shown[y], alone, table, low)
            for x in range(columns):
                total[x] += float32(level[x]) if kind[x] else ZERO
                count[x] += float32(kind[x] != HIDDEN)
        _bin_row(values, row, total, count, binning, logarithms)
        if row % CELL == CELL - 1:
            _add_up(sums, values, row // CELL)


@compiled
def surroundings(sums: Any) -> Any:
    """The two means and the two gains, with the outer cells repeated beyond each border."""
    (_, rows, columns), reach = sums.shape, len(_TAPS) // 2
    around = np.empty((4, rows + 2, columns + 2), float32)
    tall, window = np.zeros(columns + 2 * reach), np.empty((5, columns))
    for y in range(rows):
        for plane in range(5):
            inner, out = tall[reach : reach + columns], window[plane]
            inner[:] = 0
            for other in range(max(y - reach, 0), min(y + reach + 1, rows)):
                tap, row = _TAPS[other - y + reach], sums[plane, other]
                for x in range(columns):
                    inner[x] += tap * row[x]
            for x in range(columns):
                out[x] = 0
                for at in range(len(_TAPS)):
                    out[x] += _TAPS[at] * tall[np.uint32(x + at)]
        for plane in range(2):
            means, gains = around[plane, y + 1, 1:], around[2 + plane, y + 1, 1:]
            for x in range(columns):
                count, total = max(window[2, x], 1.0), window[plane, x]
                means[x] = mean = np.floor((total + 0.5) / count)
                variance = np.floor((window[3 + plane, x] - mean * (2 * total - mean * count) + 0.5) / count)
                gains[x] = np.floor((2**GAIN_FRACTION + 0.5) / np.floor(np.sqrt(variance + (FLAT**2 + 0.5))))
    for plane in around:
        for y in range(1, rows + 1):
            plane[y, 0], plane[y, -1] = plane[y, 1], plane[y, -2]
        for x in range(columns + 2):
            plane[0, x], plane[-1, x] = plane[1, x], plane[-2, x]
    return around


@inlined
def _neighbour(place: int) -> tuple[int, Any]:
    """The first of the two cells between which that place in a cell lies, and the second's share."""
    return 2 * place // CELL, float32(((place + 0.5) / CELL + 0.5) % 1)


@inlined
def _narrow(words: Any) -> Any:
    return min(max(np.floor(words), float32(-NARROW_LIMIT)), float32(NARROW_LIMIT))


@inlined
def _scaled(difference: Any, gain: Any) -> Any:
    """A product too large for float32 to hold exactly is far beyond the limit."""
    return _narrow(difference * gain * float32(2.0 ** (NARROW_FRACTION - GAIN_FRACTION)) + _HALF)


@compiled
def normalised(first: int, values: Any, around: Any, contrasts: Any, places: Any, planes: Any) -> None:
    """The network's planes, folded and in pairs, from that row of cells on."""
    between, expanded = np.empty((4, places.columns + 2), float32), np.empty((4, places.columns), float32)
    for y in range(places.rows):
        cell = first + y
        for row in range(CELL):
            above, share = _neighbour(row)
            for plane in range(4):
                upper, lower, out = (
                    around[plane, cell + above],
                    around[plane, cell + above + 1],
                    between[plane],
                )
                for x in range(len(out)):
                    out[x] = upper[x] + (lower[x] - upper[x]) * share
            for column in range(CELL):
                left, share = _neighbour(column)
                for plane in range(4):
                    before, after, out = between[plane, left:], between[plane, left + 1 :], expanded[plane]
                    for x in range(len(out)):
                        out[x] = np.floor(before[x] + (after[x] - before[x]) * share + _HALF)
                level, logarithm, shown = (
                    values[0, row, column, cell],
                    values[1, row, column, cell],
                    values[2, row, column, cell],
                )
                mean, log_mean, gain, log_gain = expanded[0], expanded[1], expanded[2], expanded[3]
                out = row_of(planes, places, row * CELL + column, y)
                for x in range(len(out)):
                    out[x] = pair(
                        _scaled(level[x] - mean[x], gain[x]) * shown[x],
                        _scaled(logarithm[x] - log_mean[x], log_gain[x]) * shown[x],
                    )
                out = row_of(planes, places, CELL**2 + row * CELL + column, y)
                for x in range(len(out)):
                    gain[x] = contrasts[np.uint32(np.int32(gain[x]) >> 2)]
                for x in range(len(out)):
                    out[x] = pair(
                        _narrow((logarithm[x] - log_mean[x]) * float32(2.0**-RATIO_DROP)) * shown[x], gain[x] * shown[x]
                    )
