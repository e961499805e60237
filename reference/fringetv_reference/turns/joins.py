"""How patches, and the nodes that are in none, are joined by whole turns."""

from typing import NamedTuple

import numpy as np

from fringetv_reference.turns.flags import both
from fringetv_reference.turns.lattice import HALF_TURN, TURN_BITS, Coarse, nearest_turns, wrapped


class Joins(NamedTuple):
    first: np.ndarray  # a patch
    second: np.ndarray
    turns: np.ndarray  # to add to the second, over the first
    order: np.ndarray  # the lowest is joined first


def borders(
    first: np.ndarray, second: np.ndarray, rise: np.ndarray, size: np.ndarray, urgent: np.ndarray, count: int
) -> Joins:
    """The links between each pair of patches, grouped by the turns that they ask for.

    The order is from 1 if the group's `urgent` links are most of that border, and else from 3. Within each, long and
    smooth groups go first. `size` is that of the wrapped rise.
    """
    turns = nearest_turns(np.where(first < second, -rise, rise))
    lower, higher = np.minimum(first, second), np.maximum(first, second)
    # The keys are 32 bits wide where that holds them, as a 32-bit host is slow with more.
    pairs: np.ndarray = lower.astype(np.int32 if count * count < HALF_TURN else np.int64)
    pairs = pairs * count + higher
    keys = (pairs << TURN_BITS) + turns
    ranks = keys.argsort()
    keys = keys.take(ranks)
    bounds = np.empty(len(keys) + 1, bool)
    bounds[0], bounds[1:-1], bounds[-1] = True, keys[1:] != keys[:-1], True
    bounds = bounds.nonzero()[0]
    starts = bounds[:-1]
    links, each = (bounds[1:] - starts).astype(float), ranks.take(starts)
    urgents, sizes = (np.add.reduceat(part.take(ranks), starts) for part in (urgent.astype(np.intp), size))
    pairs = pairs.take(each)
    border = pairs.searchsorted(pairs)
    mostly_urgent = urgents + urgents > np.bincount(border, links).take(border)
    order = np.where(mostly_urgent, 1.0, 3.0) + sizes / (links * np.sqrt(links) * 2.0**TURN_BITS)
    return Joins(lower.take(each), higher.take(each), turns.take(each), order)


def join(count: int, *joins: Joins) -> np.ndarray:
    """Each patch's turns. A join is made unless earlier ones already connect its patches.

    It is Kruskal's algorithm in plain Python, which for a few hundred patches is quicker than a call to SciPy's.
    """
    *columns, order = (np.concatenate(column) for column in zip(*joins, strict=True))
    ranks = order.argsort(kind="stable")
    group, turns, members = list(range(count)), [0] * count, [[patch] for patch in range(count)]
    for first, second, more in zip(*(column.take(ranks).tolist() for column in columns), strict=True):
        stays, moves = group[first], group[second]
        if stays != moves:
            shift = turns[first] + more - turns[second]
            if len(members[moves]) > len(members[stays]):
                stays, moves, shift = moves, stays, -shift
            for patch in members[moves]:
                group[patch] = stays
                turns[patch] += shift
            members[stays] += members[moves]
            if len(members[stays]) == count:
                break
    return np.array(turns, np.int32)


def follow_neighbours(phase: np.ndarray, surface: np.ndarray, coarse: Coarse, loose: np.ndarray) -> None:
    """Give each measured node that is `loose` the turns of the neighbour most like it, of those that are not."""
    lone = both(coarse.measured.ravel(), loose).nonzero()[0]
    around = coarse.neighbours.take(lone, 0)
    rises = phase.take(around) - surface.take(around) - (phase.take(lone) - surface.take(lone))[:, None]
    np.putmask(rises, loose.take(around), -HALF_TURN)  # the least alike of all, yet it rounds to no turn
    best = abs(wrapped(rises)).argmin(1) + np.arange(0, around.size, 4)
    phase[lone] += nearest_turns(rises.take(best)) << TURN_BITS
