"""Unwrap a phase map so that a fault stays where it is, and invalid pixels decide nothing about valid ones.

The map is cut into patches that lie within a third of a turn, inside which nothing wraps. Neighbouring patches vote
along their whole border on the number of turns between them, and are joined in order of their votes (a maximum
spanning tree). Rough pixels stand alone and invalid ones are joined last, so both follow and never lead.
"""

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

TURN = 2 * np.pi
SECTORS = 3
ROUGH = 1.0  # radians between neighbours
INVALID_VOTE = 1e-9
_NEIGHBOURS = ((np.s_[:, :-1], np.s_[:, 1:]), (np.s_[:-1], np.s_[1:]))


def unwrap(wrapped: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """`wrapped` (finite, in ±π) plus whole turns, as a new array."""
    sizes = [abs(wrapped[after] - wrapped[before]) for before, after in _NEIGHBOURS]
    if all(size.max() <= np.pi for size in sizes):
        return wrapped.copy()
    rough = np.zeros(wrapped.shape, bool)
    for size, (before, after) in zip(sizes, _NEIGHBOURS, strict=True):
        steep = (size > ROUGH) & (size < TURN - ROUGH) & valid[before] & valid[after]
        rough[before] |= steep
        rough[after] |= steep
    patches, count = _patches(wrapped, valid, rough)
    turns = _join(*_votes(wrapped, valid, patches), count)
    return wrapped + (TURN * turns).astype(wrapped.dtype)[patches]


def _patches(wrapped: np.ndarray, valid: np.ndarray, rough: np.ndarray) -> tuple[np.ndarray, int]:
    sector = np.clip((wrapped + np.pi) * (SECTORS / TURN), 0, SECTORS - 1).astype(np.int8)
    sector[~valid] += SECTORS
    sector[rough] = -1
    count = int(np.count_nonzero(rough))
    patches = np.zeros(wrapped.shape, np.int32)
    patches[rough] = np.arange(count)
    for kind in range(2 * SECTORS):
        if (inside := sector == kind).any():
            labels, found = ndimage.label(inside)
            np.add(labels, count - 1, out=patches, where=inside)
            count += found
    return patches, count


def _votes(wrapped: np.ndarray, valid: np.ndarray, patches: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each pair of pixels across a border: their patches, the turns to add to the second, and the vote's weight."""
    parts = []
    for (before, after), offset in zip(_NEIGHBOURS, (1, wrapped.shape[1]), strict=True):
        border = np.zeros(wrapped.shape, bool)
        border[before] = patches[before] != patches[after]
        first = np.flatnonzero(border)
        second = first + offset
        step = wrapped.take(second).astype(float) - wrapped.take(first)
        turns = -np.rint(step / TURN)
        sureness = (1.001 - abs(step + TURN * turns) / np.pi) ** 4
        weight = np.where(valid.take(first) & valid.take(second), sureness + 1e-3, sureness * INVALID_VOTE)
        parts.append((patches.take(first), patches.take(second), turns.astype(np.int64), weight))
    return tuple(np.concatenate(column) for column in zip(*parts, strict=True))


def _join(first: np.ndarray, second: np.ndarray, turns: np.ndarray, weight: np.ndarray, count: int) -> np.ndarray:
    """Each patch's whole turns."""
    pair = np.minimum(first, second).astype(np.int64) * count + np.maximum(first, second)
    pairs, which = np.unique(pair, return_inverse=True)
    choice = np.where(first < second, turns, -turns) + 1
    tally = np.bincount(3 * which + choice, weight, 3 * len(pairs)).reshape(-1, 3)
    cost = 1 / tally.max(axis=1)
    tree = csgraph.minimum_spanning_tree(sparse.csr_matrix((cost, np.divmod(pairs, count)), (count, count)))
    parent = csgraph.breadth_first_order(tree, 0, directed=False)[1].astype(np.int64)
    parent[0], child = 0, np.arange(count)
    link = np.searchsorted(pairs, np.minimum(parent, child) * count + np.maximum(parent, child))
    total = (tally.argmax(axis=1)[link] - 1) * np.sign(child - parent)
    while parent.any():  # add up the path to the root, doubling the stride each time
        total, parent = total + total[parent], parent[parent]
    return total
