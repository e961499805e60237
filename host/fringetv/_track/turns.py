"""Count whole turns through time, region by region.

Each node first goes the short way from its own last phase. That is wrong where a step has passed over it, a shadow has
left it, or the scene has changed. So the nodes are grouped into patches that agree with each other, and those are
joined in this order:

1. across tears: borders where the phase is smooth, and a turn has only just come between the sides;
2. each to its own past, if it moved as one, so that a step can rise through many turns;
3. across steps, the short way;
4. each to its own past in any case, as the parts of a frame that a shadow divides.
"""

from typing import NamedTuple

import numpy as np

from fringetv._track.lattice import Coarse
from fringetv._track.patches import ALONG_X, Joins, borders, ends, grid_of, join, label, rises_of
from fringetv_reference.operators import TURN, wrap

# Radians along a link, beyond the smooth slope, from which it is a step: four deviations of the links' noise, which
# is six times their median size, within these limits. Two links of the larger one cannot bridge half a turn.
STEP_LIMITS, STEP_MEDIANS = (0.3, 1.2), 6
# A patch has a past of its own from this many nodes, and this many more for each link out of it. A smaller one may be a
# speckle, which can wind by turns; a thinner one, one node wide, is what a blurred step leaves behind as it moves.
FEWEST_NODES, SOLID = 2, 0.5
AS_ONE = 0.7  # the length of a patch's mean change as a phasor: that of a tilt of ±1.4 rad across it
KEPT_OUTLINE = 0.75  # of a patch's outline: an object that appears over another's edge shares about half
PAST = 0  # the number of a patch that stands for the last frame


class Count(NamedTuple):
    """At each node."""

    phase: np.ndarray  # unwrapped
    change: np.ndarray  # since the frame before, the short way
    measured: np.ndarray


def count_turns(coarse: Coarse, slopes: list[np.ndarray], last: Count) -> Count:
    """`slopes` are this frame's smooth rises along the links."""
    measured = coarse.measured
    change = wrap(coarse.phase - last.phase)
    followed = measured & last.measured
    if not measured.all():  # a hidden node moves with the rest, to be near its place when it is seen again
        change[~measured] = _median(change[followed]) if followed.any() else 0
    phase = last.phase + change

    rises, seen = rises_of(phase, slopes), grid_of(measured)
    heights = abs(rises)
    if not (seen & (heights > np.pi)).any():
        return Count(phase, change, measured)

    sample = rises[ALONG_X][seen[ALONG_X]] if seen[ALONG_X].any() else rises[seen]
    step = min(max(STEP_MEDIANS * _median(abs(wrap(sample))), STEP_LIMITS[0]), STEP_LIMITS[1])
    agreeing = seen & (heights < step)
    (patches, count), links = label(agreeing), np.flatnonzero(seen & ~agreeing)
    before, after = ends(links, seen.shape[1])
    first, second = patches.take(before), patches.take(after)
    smooth = abs(wrap(rises.take(links))) < step

    sides = np.concatenate([first, second])
    nodes, outline = (np.bincount(each, minlength=count) for each in (patches.ravel(), sides))
    solid = nodes > SOLID * outline + FEWEST_NODES

    growth, last_growth = (each.take(after) - each.take(before) for each in (change, last.change))
    known = followed.take(before) & followed.take(after)
    were_steps = known & (abs(rises.take(links) - growth) >= step)
    kept_outline = np.bincount(sides, np.tile(were_steps, 2), count) >= KEPT_OUTLINE * outline

    # A step that is a whole turn high looks smooth. Unlike a tear, it has stood still, or gone on growing as it did.
    steady = np.minimum(abs(growth), abs(growth - last_growth)) < step
    lasting = known & steady & solid.take(first) & solid.take(second)
    joins = borders(first, second, rises.take(links), smooth & ~lasting, count)
    turns = join(count, joins, _pasts(patches, nodes, solid, kept_outline, change))
    return Count(phase + (TURN * (turns - turns[PAST])).astype(np.float32).take(patches), change, measured)


def _median(values: np.ndarray) -> float:
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def _pasts(
    patches: np.ndarray, nodes: np.ndarray, solid: np.ndarray, kept_outline: np.ndarray, change: np.ndarray
) -> Joins:
    """Each patch's join to its own past. Large ones go first."""
    count, nodes, change = len(nodes), nodes[1:], change.ravel()
    x, y = (np.bincount(patches.ravel(), part, count)[1:] for part in (np.cos(change), np.sin(change)))
    moved, largest = np.arctan2(y, x), nodes.argmax()
    # Within its old outline, a patch may have risen by up to half a turn. Else it must have kept up with the rest.
    leeway = np.where(kept_outline[1:], np.pi, STEP_LIMITS[1])
    as_one = solid[1:] & (np.hypot(x, y) > AS_ONE * nodes) & (abs(moved - moved[largest]) < leeway)
    as_one[largest] = True
    order = np.where(as_one, 2, 4) + 1 / (nodes + 1)
    return Joins(np.full(count - 1, PAST), np.arange(1, count), np.zeros(count - 1, int), order)
