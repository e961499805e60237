"""What the user means by the carrier, and a first guess at how the fringes really run."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fringetv._calibrate.closed import closed_error
from fringetv._calibrate.ridges import Ridges, find_ridges
from fringetv._calibrate.sideband import find_sideband
from fringetv._calibrate.surface import median_slope, phasor_slopes
from fringetv._errors import NoFringesError, SettingsError
from fringetv_reference.grid import Grid, Pair, fill
from fringetv_reference.network.view import View
from fringetv_reference.operators import wrap
from fringetv_reference.patterns import plane

FEWEST_FRINGES = 2  # across the frame; fewer are a beam's profile as likely as not
FEW_PERIODS = 10  # across the frame: fewer fill only two or three of the ridges' tiles
SAME_CARRIER = 0.25  # the share by which all fringes may change at once: the start's window still keeps 90% of them
NEAR_HORIZONTAL = np.tan(np.radians(10))  # |fx / fy| below which the sign goes by fy


@dataclass(frozen=True, eq=False)
class Carrier:
    """A plane of `frequency`, or a `map` in radians whose typical frequency that is."""

    frequency: Pair
    map: np.ndarray | None = None
    known: np.ndarray | None = None  # where the map holds; None for everywhere
    closed: bool = False  # whether the map's slopes point every way
    view: View | None = None  # in which a network was shown the reference that gave the map
    gamma: Pair | None = None  # that reference's, and its black level

    def phase(self, shape: tuple[int, ...]) -> np.ndarray:
        """A new float64 array: float32 would lose milliradians across a large frame."""
        return plane(shape, self.frequency) if self.map is None else self.map.copy()

    def angle(self, shape: tuple[int, ...]) -> np.ndarray:
        """`phase` give or take whole turns, small enough for float32."""
        if self.map is not None:
            return wrap(self.map).astype(np.float32)
        across, down = plane((1, shape[1]), self.frequency), plane((shape[0], 1), self.frequency)
        return wrap(across).astype(np.float32) + wrap(down).astype(np.float32)

    def slopes(self, grid: Grid) -> np.ndarray:
        """∂/∂x + i ∂/∂y on a grid, in radians per pixel."""
        if self.map is None:
            return np.full(grid.shape, 2 * np.pi * complex(*self.frequency), np.complex64)
        return _map_slopes(self.map, grid)


def _map_slopes(phase: np.ndarray, grid: Grid) -> np.ndarray:
    angle = wrap(phase).astype(np.float32)
    return phasor_slopes(np.cos(angle) + 1j * np.sin(angle), Grid(phase.shape, 1), grid)[0]


def carrier_from_map(phase: np.ndarray, known: np.ndarray | None = None) -> Carrier:
    """`phase` may be wrapped or not. Where it is not finite, the frame carries no data."""
    finite = np.isfinite(phase)
    known = finite if known is None else known & finite
    if not finite.all():
        phase = fill(np.where(finite, phase, 0), finite.astype(float))
    grid = Grid(phase.shape, max(1, min(phase.shape) // 48))
    weight = grid.pool(known.astype(np.float32))
    slopes = _map_slopes(phase, grid)[weight >= weight.max()]
    size = float(np.median(abs(slopes)))
    if size * max(phase.shape) < np.pi:
        raise SettingsError("the carrier map is nearly flat; it must be the fringes' phase in radians")
    centre = median_slope(slopes, np.ones(len(slopes)))
    closed = bool(np.mean((slopes * centre.conjugate()).real > 0.15 * size * abs(centre)) < 0.97)
    frequency = (size * np.exp(1j * np.angle(centre)) if closed else centre) / (2 * np.pi)
    return Carrier((float(frequency.real), float(frequency.imag)), phase, None if known.all() else known, closed)


def reported(found: Pair, before: Sequence[Pair], shape: tuple[int, ...]) -> tuple[Carrier, int]:
    """The carrier to report for an estimated frequency, and the sign by which that turns the phase.

    A first frame gets fx > 0, or fy > 0 for fringes near horizontal. `before` has a stream's carrier, and then what its
    fringes have drifted to. The stream keeps its sign, and its carrier too if the new fringes are like either.
    """
    fx, fy = found
    if np.hypot(fx * shape[1], fy * shape[0]) < FEWEST_FRINGES:
        raise NoFringesError(f"no fringes: the frame's light rises and falls fewer than {FEWEST_FRINGES} times")
    signed = aligned(found, before[-1]) if before else _signed(found)
    alike = any(abs(complex(*signed) - complex(*each)) < SAME_CARRIER * abs(complex(*each)) for each in before)
    return Carrier(before[0] if alike else signed), 1 if signed == found else -1


def aligned(frequency: Pair, towards: Pair) -> Pair:
    """Of the two signs, the one nearer to `towards`."""
    fx, fy = frequency
    return (fx, fy) if fx * towards[0] + fy * towards[1] >= 0 else (-fx, -fy)


def survey(image: np.ndarray, usable: np.ndarray, given: Carrier | None) -> tuple[Ridges | None, Pair | None]:
    """The fringes' local frequencies, or a refusal; and the frequency of any rival fringes.

    The first is None where only the given carrier can tell them.
    """
    if given is not None and given.closed:
        return None, None
    sideband = find_sideband(image, None if given is None else given.frequency)
    if given is not None:
        if sideband is None:
            return None, None
        near = aligned(sideband.frequency, given.frequency) if sideband.distinct else given.frequency
        ridges = find_ridges(image, usable, near)  # closed fringes have no sideband, but they do have ridges
        return ridges if (sideband.distinct or ridges.closed) and ridges.clear.any() else None, None
    if sideband is None:
        raise NoFringesError(f"no fringes: {image.shape[1]}×{image.shape[0]} pixels cannot hold enough of them")
    frequency = sideband.frequency
    ridges = find_ridges(image, usable, frequency)
    # Tiles of four periods are too coarse for a few slow rings, whose faster outer part shows in smaller ones.
    slow = np.hypot(*frequency) * min(image.shape) < FEW_PERIODS and np.hypot(*frequency) < 0.1
    if ridges.closed or (slow and find_ridges(image, usable, (2 * frequency[0], 2 * frequency[1])).closed):
        raise closed_error()
    if not (sideband.distinct and ridges.clear.any()):
        raise NoFringesError(
            "no fringes with a carrier: no sideband stands clear of the noise and the background "
            "(closed fringes have none; for very faint ones, give the carrier)"
        )
    return ridges, sideband.rival


def described(frequency: Pair) -> str:
    """The direction is that across the fringes, from +x towards +y, which points down."""
    return f"period {1 / np.hypot(*frequency):.3g} px at {round(np.degrees(np.arctan2(*frequency[::-1])))}°"


def warn_of_rival(chosen: Pair, rival: Pair) -> None:
    fx, fy = (round(part, 4) + 0.0 for part in _signed(rival))  # a −0 would look like a flag
    warnings.warn(
        f"the frame holds two sets of fringes; those of {described(chosen)} were read. For those of "
        f"{described((fx, fy))}, give --carrier {fx:.4f},{fy:.4f} or, in Python, carrier=({fx:.4f}, {fy:.4f})",
        stacklevel=2,
    )


def _signed(frequency: Pair) -> Pair:
    return aligned(frequency, (0, 1) if abs(frequency[0]) < NEAR_HORIZONTAL * abs(frequency[1]) else (1, 0))
