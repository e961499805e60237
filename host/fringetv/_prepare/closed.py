"""Recognise closed fringes: those of a phase with a peak, a saddle or a ridge inside the frame.

Their slope changes sign there, and one frame cannot see that, so any map made from them is wrong on one side.
"""

import numpy as np

from fringetv._errors import NoFringesError

WIDEST_GAP = np.radians(30)


def closed_error() -> NoFringesError:
    return NoFringesError(
        "the fringes are closed (they circle, cross or turn back), so one frame cannot tell the phase's sign: "
        "tilt a mirror to add a carrier, or give the carrier as a phase map"
    )


def run_every_way(frequencies: np.ndarray) -> bool:
    """Whether the local frequencies, fx + i fy of either sign, leave no direction free."""
    if len(frequencies) < 8:
        return False
    angles = np.sort(np.angle(frequencies) % np.pi)
    return bool(np.diff(angles, append=angles[0] + np.pi).max() < WIDEST_GAP)


def slow_to_a_halt(frequencies: np.ndarray, trusted: np.ndarray) -> bool:
    """Whether |f|² on a grid is a bowl that reaches zero between the fringes, as for defocus and astigmatism."""
    every = max(1, int(np.sqrt(trusted.size / 1500)))
    rows, columns = np.nonzero(trusted[::every, ::every])
    if len(rows) < 30:
        return False
    squares = abs(frequencies[::every, ::every][rows, columns]).astype(float) ** 2
    y, x = np.meshgrid(*(np.linspace(at.min(), at.max(), 41) for at in (rows, columns)))
    terms, inside = (np.stack([u**0, u, v, u * u, u * v, v * v], -1) for u, v in ((columns, rows), (x, y)))
    bowl = np.linalg.lstsq(np.einsum("pi,pj->ij", terms, terms), np.einsum("pi,p->i", terms, squares), rcond=None)[0]
    scatter = np.median(abs((terms * bowl).sum(-1) - squares)) / np.median(squares)
    depths = (inside * bowl).sum(-1) / np.median(squares)
    # The bottom is a spot inside, or a ridge from edge to edge. One that touches a single edge may lie beyond it.
    low = depths < max(depths.min(), 0) + 0.1
    edges = sorted(int(low.take(0, axis).any()) + int(low.take(-1, axis).any()) for axis in (0, 1))
    return bool(scatter < 0.12 and depths.min() < 0.15 and edges in ([0, 0], [0, 2]))
