"""Recognise closed fringes: those of a phase with a peak, a saddle or a ridge inside the frame.

Their slope changes sign there, and one frame cannot see that, so any map made from them is wrong on one side.
"""

import numpy as np

from fringetv._errors import NoFringesError
from fringetv_reference.grid import thinned

WIDEST_GAP = np.radians(30)


def closed_error() -> NoFringesError:
    return NoFringesError(
        "no fringes with a carrier: the pattern is closed (it circles, crosses or turns back), so one frame cannot "
        "tell the phase's sign; tilt a mirror to add a carrier, or give the carrier as a phase map"
    )


def run_every_way(frequencies: np.ndarray) -> bool:
    """Whether the local frequencies, fx + i fy of either sign, leave no direction free."""
    if len(frequencies) < 8:
        return False
    angles = np.sort(np.angle(frequencies) % np.pi)
    return bool(np.diff(angles, append=angles[0] + np.pi).max() < WIDEST_GAP)


def slow_to_a_halt(frequencies: np.ndarray, trusted: np.ndarray) -> bool:
    """Whether |f|² on a grid is a bowl that reaches zero between the fringes, as for defocus and astigmatism."""
    rows, columns = np.nonzero(thinned(trusted))
    if len(rows) < 30:
        return False
    squares = abs(thinned(frequencies)[rows, columns]).astype(float) ** 2
    y, x = np.meshgrid(*(np.linspace(at.min(), at.max(), 41) for at in (rows, columns)))
    terms, inside = (np.stack([u**0, u, v, u * u, u * v, v * v], -1) for u, v in ((columns, rows), (x, y)))
    bowl = np.linalg.lstsq(np.einsum("pi,pj->ij", terms, terms), np.einsum("pi,p->i", terms, squares), rcond=None)[0]
    fits = np.std((terms * bowl).sum(-1) - squares) < 0.22 * squares.std()
    depths = (inside * bowl).sum(-1) / np.median(squares)
    # A spot or a ridge is as low well inside as anywhere; a bottom beyond the fringes' edge is not.
    inner, anywhere = (np.sqrt(max(part.min(), 0)) for part in (depths[4:-4, 4:-4], depths))
    # One that goes well below zero is no |f|²: it only bridges a shadow between two objects.
    return bool(fits and depths.min() > -0.2 and inner < 0.39 and inner - anywhere < 0.1)
