"""Count whole turns through time, region by region.

Each node first goes the short way from its own last phase. That is wrong where a step has passed over it, a shadow has
left it, or the scene has changed. So the nodes are grouped into patches that agree with each other, and those are
joined in this order:

1. across tears: borders where the phase is smooth, and a turn has only just come between the sides;
2. each to its own past, if it moved as one and kept up with the rest, so that a step can rise through many turns;
3. across steps, the short way;
4. each to its own past in any case, as the parts of a frame that a shadow divides.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from fringetv._track.lattice import LINKS, Coarse
from fringetv_reference.operators import TURN, wrap

# Radians along a link, beyond the smooth surface, from which it is a step: four deviations of the links' noise, which
# is six times their median size, within these limits. Two links of the larger one cannot bridge half a turn.
STEP_LIMITS, STEP_MEDIANS = (0.3, 1.2), 6
FEWEST_NODES = 4  # in a patch with a past of its own: fewer may be one speckle, which can wind by turns
AS_ONE = 0.7  # the length of a patch's mean change as a phasor: that of a tilt of ±1.4 rad across it
PAST = 0  # the number of a patch that stands for the last frame

Joins = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # two patches, the turns to add to the second, the order


class Count(NamedTuple):
    """At each node."""

    phase: np.ndarray  # unwrapped
    change: np.ndarray  # since the frame before, the short way
    measured: np.ndarray


def count_turns(coarse: Coarse, surface: np.ndarray, last: Count) -> Count:
    """`surface` is this frame's smooth part."""
    measured = coarse.measured
    change = wrap(coarse.phase - last.phase)
    followed = measured & last.measured
    if not measured.all():  # a hidden node moves with the rest, to be near its place when it is seen again
        change[~measured] = _median(change[followed]) if followed.any() else 0
    phase = last.phase + change

    # Nodes and links in one grid, as `ndimage.label` wants them: the links lie between their nodes.
    rises, seen = np.zeros([2 * size - 1 for size in phase.shape], np.float32), _grid(measured)
    relief = phase - surface
    rises[::2, 1::2], rises[1::2, ::2] = (relief[after] - relief[before] for before, after in LINKS)
    heights = abs(rises)
    if not (seen & (heights > np.pi)).any():
        return Count(phase, change, measured)

    sample = rises[::2, 1::2][seen[::2, 1::2]] if seen[::2, 1::2].any() else rises[seen]
    step = min(max(STEP_MEDIANS * _median(abs(wrap(sample))), STEP_LIMITS[0]), STEP_LIMITS[1])
    labels, count = ndimage.label(seen & (heights < step))
    patches = labels[::2, ::2].astype(np.intp)

    links = np.flatnonzero(seen & (labels == 0))
    rows, columns = np.divmod(links, rises.shape[1])
    before, after = ((rows + end >> 1) * phase.shape[1] + (columns + end >> 1) for end in (0, 1))
    # A step that is a whole turn high looks smooth. Unlike a tear, it has stood still, or gone on growing as it did.
    growth, last_growth = (each.take(after) - each.take(before) for each in (change, last.change))
    lasting = followed.take(before) & followed.take(after) & (np.minimum(abs(growth), abs(growth - last_growth)) < step)
    borders = _borders(patches.take(before), patches.take(after), rises.take(links), lasting, step, count + 1)
    turns = _join(count + 1, borders, _pasts(patches, count + 1, change))
    return Count(phase + (TURN * turns).astype(np.float32).take(patches), change, measured)


def _median(values: np.ndarray) -> float:
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def _grid(nodes: np.ndarray) -> np.ndarray:
    """The marked nodes, and the links between two of them."""
    grid = np.zeros([2 * size - 1 for size in nodes.shape], bool)
    grid[::2, ::2] = nodes
    grid[::2, 1::2], grid[1::2, ::2] = (nodes[before] & nodes[after] for before, after in LINKS)
    return grid


def _borders(
    first: np.ndarray, second: np.ndarray, rise: np.ndarray, lasting: np.ndarray, step: float, count: int
) -> Joins:
    """The tears and steps: the links between each pair of patches, grouped by the turns that they ask for.

    A group is a tear only if it has most of its border's links. Of two groups, the longer and smoother goes first.
    """
    turns = np.rint(rise / TURN)
    size, turns = abs(rise - TURN * turns), np.where(first < second, -turns, turns).astype(np.int64)
    pairs = np.minimum(first, second).astype(np.int64) * count + np.maximum(first, second)
    fewest, choices = turns.min(), np.ptp(turns) + 1
    groups, which = np.unique(pairs * choices + turns - fewest, return_inverse=True)
    links, tears, sizes = (np.bincount(which, weights) for weights in (None, (size < step) & ~lasting, size))
    pairs, turns = np.divmod(groups, choices)
    border = np.searchsorted(pairs, pairs)
    order = np.where(2 * tears > np.bincount(border, links)[border], 1, 3) + sizes / links**1.5 / TURN
    return (*np.divmod(pairs, count), turns + fewest, order)


def _pasts(patches: np.ndarray, count: int, change: np.ndarray) -> Joins:
    """Each patch's join to its own past. Large ones go first."""
    flat, change = patches.ravel(), change.ravel()
    nodes, x, y = (np.bincount(flat, weights, count)[1:] for weights in (None, np.cos(change), np.sin(change)))
    moved, largest = np.arctan2(y, x), nodes.argmax()
    as_one = (nodes >= FEWEST_NODES) & (np.hypot(x, y) > AS_ONE * nodes) & (abs(moved - moved[largest]) < np.pi)
    as_one[largest] = True
    return (
        np.full(count - 1, PAST),
        np.arange(1, count),
        np.zeros(count - 1, int),
        np.where(as_one, 2, 4) + 1 / (nodes + 1),
    )


def _join(count: int, *joins: Joins) -> np.ndarray:
    """Each patch's turns against the past. A join is made unless earlier ones already connect its patches."""
    *columns, order = (np.concatenate(column) for column in zip(*joins, strict=True))
    ranks = np.argsort(order, kind="stable")
    group, turns, members = list(range(count)), [0] * count, [[patch] for patch in range(count)]
    for first, second, more in zip(*(column[ranks].tolist() for column in columns), strict=True):
        stays, moves, shift = group[first], group[second], turns[first] + more - turns[second]
        if stays != moves:
            if len(members[moves]) > len(members[stays]):
                stays, moves, shift = moves, stays, -shift
            for patch in members[moves]:
                group[patch] = stays
                turns[patch] += shift
            members[stays] += members[moves]
    return np.array(turns) - turns[PAST]
