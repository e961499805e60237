"""The pixels that carry no fringes, told from the camera's codes by comparisons alone."""

from functools import reduce

import numpy as np
from scipy import ndimage

from fringetv_reference.operators import shifted


def lone(pixels: np.ndarray, margin: int) -> np.ndarray:
    """Hot and dead pixels: those far outside the range of their eight neighbours. It needs 3 rows."""
    codes = pixels.astype(np.int32)
    edged, (rows, columns) = np.pad(pixels, 1, mode="reflect"), pixels.shape
    around = [edged[y : y + rows, x : x + columns] for y in range(3) for x in range(3) if (y, x) != (1, 1)]
    highest, lowest = (reduce(extreme, around).astype(np.int32) for extreme in (np.maximum, np.minimum))
    room = (highest - lowest >> 1) + margin
    return (codes > highest + room) | (codes < lowest - room)


def slack(reach: int) -> int:
    """How far a box's `taps` move each way, which lets them see all of it."""
    return reach >> 2


def taps(reach: int) -> tuple[int, ...]:
    """Five places along an axis of a box, from its middle.

    Their gaps are near the golden ratio, so that no period of fringes puts them all on crests.
    """
    outer = reach - slack(reach)
    inner = 3 * outer + 4 >> 3
    return -outer, -inner, 0, inner, outer


def flat(pixels: np.ndarray, reach: tuple[int, int], limits: tuple[int, int]) -> np.ndarray:
    """Where the 5 × 5 `taps` span less than a limit.

    Taps that the frame's border cuts short cross less of a fringe, and have the second, lower limit.
    """
    highest = lowest = pixels
    for axis, size in enumerate(reach):
        highest = reduce(np.maximum, (shifted(highest, offset, axis) for offset in taps(size)))
        lowest = reduce(np.minimum, (shifted(lowest, offset, axis) for offset in taps(size)))
    down, across = (taps(size)[-1] for size in reach)
    span, whole = highest - lowest, np.s_[down:-down, across:-across]
    found = span < limits[1]
    found[whole] = span[whole] < limits[0]
    return found


def spread(marked: np.ndarray, reach: tuple[int, int]) -> np.ndarray:
    """Every pixel within `reach` of a marked one."""
    return ndimage.maximum_filter(marked, (2 * reach[0] + 1, 2 * reach[1] + 1), mode="nearest")


def shadow(pixels: np.ndarray, reach: tuple[int, int], limits: tuple[int, int]) -> np.ndarray:
    """Every pixel of every box that is `flat` wherever its taps lie in it. It needs 4 × reach + 1 rows.

    The box crosses most of a fringe, so only a region without fringes can hold it, and there it fits up to the very
    outline.
    """
    found = flat(pixels, reach, limits)
    return spread(~spread(~found, (slack(reach[0]), slack(reach[1]))), reach) if found.any() else found
