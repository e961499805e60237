"""The pixels that carry no fringes, told from the camera's codes by comparisons alone."""

import numpy as np
from scipy import ndimage

_NEIGHBOURS = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], bool)


def lone(pixels: np.ndarray, margin: int) -> np.ndarray:
    """Hot and dead pixels: those far outside the range of their eight neighbours. It needs 3 rows."""
    codes = pixels.astype(np.int32)
    highest = ndimage.maximum_filter(codes, footprint=_NEIGHBOURS, mode="mirror")
    lowest = ndimage.minimum_filter(codes, footprint=_NEIGHBOURS, mode="mirror")
    room = (highest - lowest >> 1) + margin
    return (codes > highest + room) | (codes < lowest - room)


def shadow(pixels: np.ndarray, reach: tuple[int, int], limits: tuple[int, int]) -> np.ndarray:
    """Every pixel of every box whose values span less than a limit. It needs 4 × reach + 1 rows.

    The box crosses most of a fringe, so only a region without fringes can hold it, and there it fits up to the very
    outline. A box that the frame's border cuts short crosses less of a fringe, and has the second, lower limit.
    """
    box = (2 * reach[0] + 1, 2 * reach[1] + 1)
    span = ndimage.maximum_filter(pixels, box, mode="nearest") - ndimage.minimum_filter(pixels, box, mode="nearest")
    whole = np.s_[reach[0] : -reach[0], reach[1] : -reach[1]]
    flat = span < limits[1]
    flat[whole] = span[whole] < limits[0]
    return ndimage.maximum_filter(flat, box, mode="nearest") if flat.any() else flat
