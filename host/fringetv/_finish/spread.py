"""Carry a stream's whole turns from the nodes, at which they are counted, to every pixel."""

import numpy as np
from scipy import ndimage

from fringetv._track.turns import TURN
from fringetv_reference.operators import wrap
from fringetv_reference.start.plan import CELL

# Radians between a cell's corners up to which their mean is within half a turn of each pixel, with room for noise.
LEVEL = 2.0
# The radians of likeness that a cell's width of distance is worth: about the noise of a clean frame, so that distance
# decides only where a step is a whole turn high, and cannot be seen.
NEARNESS = 0.03
_CORNERS = ((0, 0), (0, 1), (1, 0), (1, 1))


def spread_turns(phi: np.ndarray, nodes: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """φ plus whole turns, as a new array. Each pixel follows the node most like it, of the four around it."""
    if measured.any() and not measured.all():
        nodes = nodes[tuple(ndimage.distance_transform_edt(~measured, return_distances=False, return_indices=True))]
    nodes = np.pad(nodes, 1, mode="edge")
    corners = np.stack([nodes[y : y + len(nodes) - 1, x : x + nodes.shape[1] - 1] for y, x in _CORNERS])
    # Cell (i, j) has the node (i, j) at its lower right, so the frame begins in the middle of the first.
    rows, columns = ((np.arange(size) + CELL // 2) // CELL for size in phi.shape)
    target = corners.mean(axis=0).take(columns, 1).take(rows, 0)

    steps = np.nonzero(np.ptp(corners, axis=0) > LEVEL)
    within = np.arange(CELL)
    ys, xs = (
        np.clip(at[:, None] * CELL + within - CELL // 2, 0, size - 1) for at, size in zip(steps, phi.shape, strict=True)
    )
    pixels = ys[:, :, None] * phi.shape[1] + xs[:, None]
    own = phi.take(pixels)
    least, chosen = np.full_like(own, np.inf), own
    for (y, x), corner in zip(_CORNERS, corners[:, steps[0], steps[1], None, None], strict=True):
        distance = np.hypot(within[:, None] / CELL - y, within / CELL - x).astype(np.float32)
        unlike = abs(wrap(own - corner)) + NEARNESS * distance
        chosen, least = np.where(unlike < least, corner, chosen), np.minimum(unlike, least)
    target.put(pixels, chosen)

    target -= phi
    target *= 1 / TURN
    np.rint(target, out=target)
    target *= TURN
    target += phi
    return target
