"""Unwrap a phase map so that a fault stays where it is, and invalid pixels decide nothing about valid ones.

The map is cut into small patches that each lie within a third of a turn, so that nothing wraps inside one.
Neighbouring patches vote along their border on the turns between them, and are joined smoothest border first (a
minimum spanning tree). Rough pixels stand alone and invalid ones are joined last, so both follow and never lead.
"""

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from fringetv_reference.grid import Grid, blur, fill, scattered
from fringetv_reference.operators import TURN, wrap
from fringetv_reference.turns.lattice import LINKS

SECTORS = 3  # of a turn: the fewest in which two values of one sector cannot be half a turn apart
TILE = 24  # pixels; no patch is larger, so one that leaks through a gap in an outline cannot spread far
ROUGH = 1.0  # radians between neighbours
VORTEX = 7.0  # pixels: how far one reaches
INVALID_COST = 1e9  # beyond the sum of any valid border's risks


def unwrap(wrapped: np.ndarray, valid: np.ndarray, uncertainty: np.ndarray | None = None) -> np.ndarray:
    """`wrapped` (finite, in ±π) plus whole turns, as a new array. Uncertain pixels count as rough ones."""
    if uncertainty is not None:
        valid = valid & ~_scattering(wrapped, valid, uncertainty)
    if valid.all() or not valid.any():
        return _unwrap(wrapped, valid, uncertainty)
    # Invalid pixels may wind like speckle. Regions that only they connect are joined by a smooth continuation instead.
    bridged = np.angle(fill(np.cos(wrapped) + 1j * np.sin(wrapped), valid.astype(wrapped.dtype)))
    return _unwrap(bridged, valid, uncertainty) + wrap(wrapped - bridged)


def _scattering(wrapped: np.ndarray, valid: np.ndarray, uncertainty: np.ndarray) -> np.ndarray:
    """The doubtful pixels near vortices. Speckle is full of those, and no path through it counts the turns rightly."""
    down, right = wrap(np.diff(wrapped, axis=0)), wrap(np.diff(wrapped, axis=1))
    winds = np.pad(abs(np.diff(down, axis=1) - np.diff(right, axis=0)) > np.pi, (0, 1)) & valid
    if not winds.any():
        return winds
    doubt = ndimage.maximum_filter(uncertainty, 5)  # a bright grain is sure by itself, but has a vortex beside it
    near = blur(winds * np.float32(TURN * VORTEX**2), VORTEX) > 0.5
    return near & (doubt > 2 * np.quantile(doubt[valid], 0.1))


def _unwrap(wrapped: np.ndarray, valid: np.ndarray, uncertainty: np.ndarray | None) -> np.ndarray:
    # About its own mean, most maps never reach ±π.
    mean = float(np.angle(np.exp(1j * wrapped.take(scattered(wrapped.size, 256))).sum()))
    wrapped = wrap(wrapped - mean)
    sizes = [abs(wrapped[after] - wrapped[before]) for before, after in LINKS]
    if all(size.max() <= np.pi for size in sizes):
        return wrapped + mean
    steepest = np.zeros_like(wrapped)
    for size, (before, after) in zip(sizes, LINKS, strict=True):
        size = np.minimum(size, TURN - size, out=size) * (valid[before] & valid[after])
        for side in (before, after):
            np.maximum(steepest[side], size, out=steepest[side])
    if uncertainty is not None:
        steepest += uncertainty * valid
    patches, count = _patches(wrapped, valid, steepest > ROUGH)
    turns = _join(count, *_borders(wrapped, valid, patches, steepest))
    return wrapped + (TURN * turns + mean).astype(wrapped.dtype).take(patches)


def _patches(wrapped: np.ndarray, valid: np.ndarray, rough: np.ndarray) -> tuple[np.ndarray, int]:
    """Number the patches: find the runs in each row, and connect those that touch."""
    kind = np.clip((wrapped + np.pi) * (SECTORS / TURN), 0, SECTORS - 1).astype(np.int8)
    kind[~valid] += SECTORS
    kind[rough] = -1
    starts = rough.copy()
    starts[:, 1:] |= kind[:, 1:] != kind[:, :-1]
    starts[:, ::TILE] = True
    runs = np.cumsum(starts, dtype=np.int32)
    runs -= 1
    touching = (kind[1:] == kind[:-1]) & (starts[1:] | starts[:-1]) & ~rough[1:]
    touching[TILE - 1 :: TILE] = False
    upper = np.flatnonzero(touching)
    links = (np.ones(len(upper), bool), (runs[upper], runs[upper + wrapped.shape[1]]))
    count, patch = csgraph.connected_components(sparse.csr_matrix(links, (runs[-1] + 1,) * 2), directed=False)
    return patch.take(runs).reshape(wrapped.shape), count


def _borders(wrapped: np.ndarray, valid: np.ndarray, patches: np.ndarray, steepest: np.ndarray) -> list[np.ndarray]:
    """For each pair of pixels across a border: their patches, the turns to add to the second, and the risk in that."""
    blocks = Grid(wrapped.shape, 4)
    roughness = blocks.repeat(blur(blocks.pool(steepest * steepest), 1.5))
    parts = []
    for (before, after), offset in zip(LINKS, (1, wrapped.shape[1]), strict=True):
        border = np.zeros(wrapped.shape, bool)
        border[before] = patches[before] != patches[after]
        first = np.flatnonzero(border)
        second = first + offset
        step = wrapped.take(second).astype(float) - wrapped.take(first)
        turns = -np.rint(step / TURN)
        risk = (step + TURN * turns) ** 2 + roughness.flat[first] + 1e-5
        risk[~(valid.take(first) & valid.take(second))] += INVALID_COST
        parts.append((patches.take(first), patches.take(second), turns.astype(np.intp), risk))
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _join(count: int, first: np.ndarray, second: np.ndarray, turns: np.ndarray, risk: np.ndarray) -> np.ndarray:
    """Each patch's whole turns."""
    pair = np.minimum(first, second).astype(np.int64) * count + np.maximum(first, second)
    pairs, which = np.unique(pair, return_inverse=True)
    choice = np.where(first < second, turns, -turns) + 1
    tally = np.bincount(3 * which + choice, 1 / risk, 3 * len(pairs)).reshape(-1, 3)
    # A border costs its mean risk, and more if it is short. An invalid one costs more than any valid one.
    length = np.bincount(which)
    cost = np.bincount(which, risk) / length**1.5
    tree = csgraph.minimum_spanning_tree(sparse.csr_matrix((cost, np.divmod(pairs, count)), (count, count)))
    parent = csgraph.breadth_first_order(tree, 0, directed=False)[1].astype(np.int64)
    parent[0], child = 0, np.arange(count)
    link = np.searchsorted(pairs, np.minimum(parent, child) * count + np.maximum(parent, child))
    total = (tally.argmax(axis=1)[link] - 1) * np.sign(child - parent)
    while parent.any():  # add up the path to the root, doubling the stride each time
        total, parent = total + total[parent], parent[parent]
    return total
