"""Patches of the lattice, and how they are joined by whole turns.

Nodes and links lie in one grid, each link between its two nodes, as `ndimage.label` wants them.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from fringetv._track.lattice import LINKS
from fringetv_reference.operators import TURN

ALONG_X, ALONG_Y, NODES = np.s_[::2, 1::2], np.s_[1::2, ::2], np.s_[::2, ::2]


class Joins(NamedTuple):
    first: np.ndarray  # a patch
    second: np.ndarray
    turns: np.ndarray  # to add to the second, over the first
    order: np.ndarray  # the lowest is joined first


def grid_of(nodes: np.ndarray) -> np.ndarray:
    """The marked nodes, and the links between two of them."""
    grid = np.empty([2 * size - 1 for size in nodes.shape], bool)
    grid[NODES], grid[1::2, 1::2] = nodes, False
    grid[ALONG_X], grid[ALONG_Y] = (nodes[before] & nodes[after] for before, after in LINKS)
    return grid


def rises_of(nodes: np.ndarray, slopes: list[np.ndarray]) -> np.ndarray:
    """Each link's rise beyond its smooth slope."""
    grid = np.zeros([2 * size - 1 for size in nodes.shape], np.float32)
    grid[ALONG_X], grid[ALONG_Y] = (
        nodes[after] - nodes[before] - slope for (before, after), slope in zip(LINKS, slopes, strict=True)
    )
    return grid


def label(grid: np.ndarray) -> tuple[np.ndarray, int]:
    """Each node's patch, from 1, or 0 if it is not in the grid; and one more than the last patch's number."""
    labels, last = ndimage.label(grid)
    return labels[NODES].astype(np.intp), last + 1


def ends(links: np.ndarray, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """The flat indices of the nodes before and after links, given by theirs in a grid of so many columns."""
    y, x = np.divmod(links, columns)
    before, after = ((y + end >> 1) * (columns + 1 >> 1) + (x + end >> 1) for end in (0, 1))
    return before, after


def borders(first: np.ndarray, second: np.ndarray, rise: np.ndarray, urgent: np.ndarray, count: int) -> Joins:
    """The links between each pair of patches, grouped by the turns that they ask for.

    The order is from 1 if the group's `urgent` links are most of that border, and else from 3. Within each, long and
    smooth groups go first.
    """
    turns = np.rint(rise / TURN)
    size, turns = abs(rise - TURN * turns), np.where(first < second, -turns, turns).astype(np.int64)
    pairs = np.minimum(first, second).astype(np.int64) * count + np.maximum(first, second)
    fewest, choices = turns.min(), np.ptp(turns) + 1
    groups, which = np.unique(pairs * choices + turns - fewest, return_inverse=True)
    links, urgents, sizes = (np.bincount(which, weights) for weights in (None, urgent, size))
    pairs, turns = np.divmod(groups, choices)
    border = np.searchsorted(pairs, pairs)
    order = np.where(2 * urgents > np.bincount(border, links)[border], 1, 3) + sizes / links**1.5 / TURN
    return Joins(pairs // count, pairs % count, turns + fewest, order)


def join(count: int, *joins: Joins) -> np.ndarray:
    """Each patch's turns. A join is made unless earlier ones already connect its patches.

    It is Kruskal's algorithm in plain Python, which for a few hundred patches is quicker than a call to SciPy's.
    """
    *columns, order = (np.concatenate(column) for column in zip(*joins, strict=True))
    ranks = np.argsort(order, kind="stable")
    group, turns, members = list(range(count)), [0] * count, [[patch] for patch in range(count)]
    for first, second, more in zip(*(column[ranks].tolist() for column in columns), strict=True):
        stays, moves = group[first], group[second]
        if stays != moves:
            shift = turns[first] + more - turns[second]
            if len(members[moves]) > len(members[stays]):
                stays, moves, shift = moves, stays, -shift
            for patch in members[moves]:
                group[patch] = stays
                turns[patch] += shift
            members[stays] += members[moves]
    return np.array(turns)
