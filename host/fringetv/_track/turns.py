"""Count whole turns through time, region by region.

Each node first goes the short way from its own last phase. That is wrong where a step has passed over it, a shadow has
left it, or the scene has changed. So the nodes are grouped into patches that agree with each other, and those are
joined in this order:

1. across tears: borders where the phase is smooth, and a turn has only just come between the sides;
2. each to its own past, if it moved as one, and so a step can rise through any number of turns;
3. across steps, the short way;
4. each to its own past in any case, as the parts of a frame that a shadow divides.
"""

import numpy as np
from scipy import ndimage

from fringetv._track.lattice import LINKS, Coarse
from fringetv._track.tree import turns_along_tree, vote
from fringetv_reference.operators import wrap

TURN = 2 * np.pi
# Radians along a link, beyond the smooth surface, from which it is a step: four deviations of the links' noise, which
# is six times their median size, within these limits. Two links of the larger one cannot bridge half a turn.
STEP_LIMITS, STEP_MEDIANS = (0.3, 1.2), 6
FEWEST_NODES = 4  # in a patch with a past of its own: fewer may be one speckle, which can wind by turns
AS_ONE = 0.7  # the length of a patch's mean change as a phasor: that of a tilt of ±1.4 rad across it


def count_turns(coarse: Coarse, surface: np.ndarray, last: np.ndarray, last_measured: np.ndarray) -> np.ndarray:
    """The unwrapped phase at each node, given the last frame's. `surface` is this frame's smooth part."""
    measured = coarse.measured
    change = wrap(coarse.phase - last)
    followed = measured & last_measured
    if not measured.all():  # a hidden node moves with the rest, to be near its place when it is seen again
        change[~measured] = np.median(change[followed]) if followed.any() else 0
    phase = last + change

    relief = phase - surface
    rises = [relief[after] - relief[before] for before, after in LINKS]
    seen = [measured[before] & measured[after] for before, after in LINKS]
    if not any(((abs(rise) > np.pi) & links).any() for rise, links in zip(rises, seen, strict=True)):
        return phase

    sizes = [abs(wrap(rise)) for rise in rises]
    every = np.concatenate([size[links] for size, links in zip(sizes, seen, strict=True)])
    step = np.clip(STEP_MEDIANS * _median(every), *STEP_LIMITS)
    patches, count = _patches(measured, [links & (abs(rise) < step) for rise, links in zip(rises, seen, strict=True)])
    votes = []
    for (before, after), rise, size, links in zip(LINKS, rises, sizes, seen, strict=True):
        border = links & (patches[before] != patches[after])
        lasting = followed[before] & followed[after] & (abs(change[after] - change[before]) < step)
        torn = (size < step) & ~lasting
        votes.append((patches[before][border], patches[after][border], rise[border], size[border], torn[border]))
    first, second, rise, size, torn = (np.concatenate(column) for column in zip(*votes, strict=True))
    turns = _join(_pasts(patches, count, change), first, second, -np.rint(rise / TURN).astype(np.intp), size, torn)
    return phase + (TURN * turns).astype(np.float32).take(patches)


def _median(values: np.ndarray) -> float:
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def _patches(measured: np.ndarray, joined: list[np.ndarray]) -> tuple[np.ndarray, int]:
    """Number the groups of nodes that the `joined` links connect, from 1. Nodes that were not measured get 0."""
    grid = np.zeros([2 * size - 1 for size in measured.shape], bool)
    grid[::2, ::2], grid[::2, 1::2], grid[1::2, ::2] = measured, *joined
    labels, count = ndimage.label(grid)
    return labels[::2, ::2].astype(np.intp), count + 1


def _pasts(patches: np.ndarray, count: int, change: np.ndarray) -> np.ndarray:
    """The cost of joining each patch, from 1 on, to its own past. Its whole part is the order; large ones go first."""
    nodes, x, y = (
        np.bincount(patches.ravel(), weights, count)[1:]
        for weights in (None, np.cos(change).ravel(), np.sin(change).ravel())
    )
    as_one = (nodes >= FEWEST_NODES) & (np.hypot(x, y) > AS_ONE * nodes)
    as_one[nodes.argmax()] = True
    return np.where(as_one, 2, 4) + 1 / (nodes + 1)


def _join(
    pasts: np.ndarray, first: np.ndarray, second: np.ndarray, turns: np.ndarray, size: np.ndarray, torn: np.ndarray
) -> np.ndarray:
    """Each patch's turns, from the links across borders. Patch 0 stands for the past, and borders on all others."""
    count, none = len(pasts) + 1, np.zeros(len(pasts), np.intp)
    weight = np.concatenate([1 / (size + STEP_LIMITS[0]), pasts])
    ends = np.concatenate([first, none]), np.concatenate([second, np.arange(1, count)])
    borders = vote(count, *ends, np.concatenate([turns, none]), weight)
    which = borders.which[: len(first)]
    length, tears, sizes = (np.bincount(which, weights, len(borders.low)) for weights in (None, torn, size))
    cost = np.where(2 * tears > length, 1, 3) + sizes / np.maximum(length, 1) ** 1.5 / TURN  # smooth and long first
    cost[: len(pasts)] = pasts
    return turns_along_tree(count, borders, cost)
