"""Patches of the lattice: the nodes that links tie together."""

from typing import NamedTuple

import numpy as np

from fringetv_reference.turns.flags import unless


class Patches(NamedTuple):
    labels: np.ndarray  # each node's patch, from 1, or 0 if it is in none
    total: int  # one more than the last patch's number
    loose: np.ndarray  # the nodes that are in none
    squares: np.ndarray  # the nodes at the lower right of a square of four ties


def find_patches(ties: np.ndarray, columns: int) -> Patches:
    """It numbers the runs along the rows and merges those, in half the time of `ndimage.label`."""
    right, down = ties.view(np.uint8)  # see `flags`
    tied = right | down
    tied[columns:] |= down[:-columns]
    starts = tied.copy()
    starts[1:] = (tied[1:] > right[:-1]).view(np.uint8)
    tied[1:] |= right[:-1]
    runs, loose = starts.astype(np.intp).cumsum(), tied == 0

    squares, corner = np.zeros(len(tied), np.uint8), slice(-columns - 1)
    squares[columns + 1 :] = down[corner] & right[corner] & down[1:-columns] & right[columns:-1]
    links = (down[:-columns] > squares[columns:]).nonzero()[0]  # a square's right side ties the same runs as its left
    numbers, total = _merge(int(runs[-1]) + 1, runs.take(links), runs[columns:].take(links))
    labels = numbers.take(runs, mode="wrap")  # which is the quickest; no index is out of range
    np.putmask(labels, loose, 0)
    return Patches(labels, total, loose, squares.view(bool))


def links_between(patches: Patches, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """The indices of the nodes before and after each link from one patch to another."""
    labels, loose = patches.labels, patches.loose
    right, down = (unless(unless(labels[:-by] != labels[by:], loose[:-by]), loose[by:]) for by in (1, columns))
    right[columns - 1 :: columns] = False
    right, down = right.nonzero()[0], down.nonzero()[0]
    return np.concatenate((right, down)), np.concatenate((right + 1, down + columns))


def moments(patches: Patches, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each patch's number of squares, and the mean and variance of the values over those.

    Each stretch of squares along a row is sampled at two places, near those of Gauss's rule.
    """
    # No row begins with a square, so the edges come in pairs: the lower corners of a stretch.
    edges = (patches.squares != np.concatenate((patches.squares[1:], patches.squares[:1]))).nonzero()[0]
    left, right = edges[::2], edges[1::2]
    labels, lengths = patches.labels.take(left), right - left
    inset = lengths >> 2
    one, other = (values.take(at).astype(float) for at in (left + inset, right - inset))
    weights = lengths.astype(float)
    parts = weights, weights * (one + other), weights * (one * one + other * other)
    areas, sums, powers = (np.bincount(labels, part, patches.total) for part in parts)
    samples = np.maximum(areas + areas, 1)
    means = sums / samples
    return areas, means, powers / samples - means * means


def _merge(count: int, lower: np.ndarray, higher: np.ndarray) -> tuple[np.ndarray, int]:
    """New numbers for `count` things, in the same order, after each `higher` has become one with its `lower`."""
    own = np.arange(count, dtype=np.intp)
    roots = own.copy()
    roots[higher] = lower  # one of several, and the rest wait for the next round
    while (further := roots.take(roots, mode="wrap")).tobytes() != roots.tobytes():
        roots = further.take(further, mode="wrap")
    kept = (roots == own).nonzero()[0]
    own[kept] = np.arange(len(kept))
    numbers = own.take(roots)
    lower, higher = numbers.take(lower), numbers.take(higher)
    apart = (lower != higher).nonzero()[0]
    if not len(apart):
        return numbers, len(kept)
    lower, higher = lower.take(apart), higher.take(apart)
    merged, count = _merge(len(kept), np.minimum(lower, higher), np.maximum(lower, higher))
    return merged.take(numbers), count
