"""Join patches of a phase map by whole turns, along the surest borders first."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph


class Borders(NamedTuple):
    """Between pairs of patches, in rising order of `low`, and then of `high`."""

    low: np.ndarray  # the patch with the lower number
    high: np.ndarray
    turns: np.ndarray  # to add to the higher one, over the lower
    which: np.ndarray  # for each vote, its border


def vote(count: int, first: np.ndarray, second: np.ndarray, turns: np.ndarray, weight: np.ndarray) -> Borders:
    """Each vote asks for `turns` more on the patch `second` than on `first`. The heaviest choice wins its border."""
    pair = np.minimum(first, second).astype(np.int64) * count + np.maximum(first, second)
    pairs, which = np.unique(pair, return_inverse=True)
    turns = np.where(first < second, turns, -turns)
    fewest = int(turns.min(initial=0))
    choices = int(turns.max(initial=0)) - fewest + 1
    tally = np.bincount((choices * which + turns - fewest).astype(np.intp), weight, choices * len(pairs))
    return Borders(*np.divmod(pairs, count), tally.reshape(-1, choices).argmax(axis=1) + fewest, which)


def turns_along_tree(count: int, borders: Borders, cost: np.ndarray) -> np.ndarray:
    """Each patch's turns against patch 0, along a minimum spanning tree. Every cost is positive."""
    starts = np.searchsorted(borders.low, np.arange(count + 1)).astype(np.int32)
    graph = sparse.csr_matrix((cost, borders.high.astype(np.int32), starts), (count, count))
    parent = csgraph.breadth_first_order(csgraph.minimum_spanning_tree(graph), 0, directed=False)[1].astype(np.int64)
    parent[0], child = 0, np.arange(count)
    pairs = borders.low * count + borders.high
    link = np.searchsorted(pairs, np.minimum(parent, child) * count + np.maximum(parent, child))
    total = borders.turns[link] * np.sign(child - parent)
    while parent.any():  # add up the path to the root, doubling the stride each time
        total, parent = total + total[parent], parent[parent]
    return total
