"""A generated stream for each thing that happens before a camera, and their score. Tests and benchmarks share them."""

from collections.abc import Callable, Iterable, Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from fringetv_reference import fourier
from fringetv_reference.patterns import Pattern, coordinates, disc, dome, fringes, plane, steps, texture

SHAPE = (200, 264)
U, V = coordinates(SHAPE)
DOME, STEPS = dome(SHAPE), steps(SHAPE)
SHADOW = 0.1  # of the background, that a shadow keeps

Shoot = Callable[..., Pattern]  # `patterns.fringes`, with one carrier and ever new noise
Film = Callable[[Shoot], Iterable[Pattern]]


def camera(period: float = 9.3, degrees: float = 24.0, seed: int = 0) -> Shoot:
    seeds = count(1000 * seed)

    def shoot(phase: np.ndarray, shadow: np.ndarray | bool = False, cover: Any = SHADOW, **options: Any) -> Pattern:
        light = {"background": 120 * np.where(shadow, cover, 1), "modulation": 70 * np.logical_not(shadow), "noise": 3}
        return fringes(phase, period=period, degrees=degrees, seed=next(seeds), **light | options)

    return shoot


def _drifting(shoot: Shoot) -> Iterator[Pattern]:
    """The fringes turn by 30° and get 60% finer."""
    first = complex(*shoot(STEPS).carrier)
    for change in first * (np.geomspace(1, 1.6 * np.exp(0.52j), 60) - 1):
        tilt = plane(SHAPE, (change.real, change.imag))
        yield shoot(STEPS + tilt - tilt.mean())


def _entering(shoot: Shoot) -> Iterator[Pattern]:
    """A block comes down from above, with its shadow before it."""
    for front in np.linspace(-0.65, 0.2, 24):
        within = abs(U - 0.1) < 0.2
        yield shoot(DOME + 2.2 * (within & (front > V)), shadow=within & (abs(V - front - 0.06) <= 0.06))


def _parted(shoot: Shoot) -> Iterator[Pattern]:
    """While a shadow divides the frame, its sides move apart by a whole turn each way, and come back."""
    for k in range(24):
        apart = 0.7 * max(9 - abs(k - 12), 0) * np.sign(U)
        yield shoot(STEPS + apart, shadow=(abs(U) < 0.08) & (1 < k < 23))


def _covered(shoot: Shoot) -> Iterator[Pattern]:
    """Something bright, with a texture of its own, sweeps over the fringes, which move meanwhile."""
    cloth = 1 + 0.1 * texture(SHAPE, 1.5, 7)
    return (
        shoot(STEPS + 0.4 * k * DOME, shadow=(abs(U - 0.04 * k + 0.3) < 0.2) & (k > 0), cover=cloth) for k in range(16)
    )


def _cutting(shoot: Shoot) -> Iterator[Pattern]:
    scenes = STEPS, 14 * DOME, 2 * U - 2.1 * disc(SHAPE, 0.3), STEPS[::-1, ::-1]
    return (shoot(scene) for scene in scenes for _ in range(4))


FILMS: dict[str, Film] = {
    "still": lambda shoot: (shoot(STEPS) for _ in range(8)),
    "still, in heavy noise": lambda shoot: (shoot(STEPS, noise=24) for _ in range(8)),
    "flickering lamp": lambda shoot: (shoot(STEPS, albedo=light) for light in (1, 0.5, 1.25, 0.7) * 3),
    "fading lamp": lambda shoot: (shoot(STEPS, albedo=light, noise=1) for light in np.geomspace(1.2, 0.08, 16)),
    "shaking mirror": lambda shoot: (shoot(STEPS + np.sin(2.1 * k) * (0.6 + 1.4 * U - V)) for k in range(12)),
    "drifting carrier": _drifting,
    "fast disc": lambda shoot: (shoot(DOME + 1.4 * disc(SHAPE, 0.2, (0.05 * k - 0.4, 0))) for k in range(16)),
    "tall disc": lambda shoot: (shoot(DOME + 2.7 * disc(SHAPE, 0.2, (0.01 * k, 0.005 * k))) for k in range(16)),
    "entering block": _entering,
    "swelling dome": lambda shoot: (shoot(0.8 * k * DOME) for k in range(28)),
    "rising step": lambda shoot: (shoot(DOME + 0.37 * k * disc(SHAPE, 0.17)) for k in range(24)),
    "jumping speck": lambda shoot: (
        shoot(STEPS, shadow=disc(SHAPE, 0.035, (0.2 * (k // 3) - 0.3, 0.3))) for k in range(12)
    ),
    "parting shadow": _parted,
    "textured cover": _covered,
    "scene cuts": _cutting,
}


class Score(NamedTuple):
    """The errors are in radians, over every fourth frame. Each share is that of the worst frame."""

    error: float
    fourier_error: float
    slipped: float  # of the pixels: valid, but a turn away from where the first frame puts them
    unseen: float  # of those over 4 pixels deep in a shadow: valid
    dropped: float  # of those over 8 pixels from any shadow: invalid


def score(patterns: Iterable[Pattern], process: Callable[[np.ndarray], Any]) -> Score:
    """`process` gives a `fringetv.Result` for each frame in turn."""
    errors, shares, first = [], [], None
    for index, pattern in enumerate(patterns):
        result, lit = process(pattern.frame), pattern.lit
        if index % 4 == 3:
            best = fourier.best_demodulation(pattern.frame, _mean_frequency(pattern), pattern.total, lit)
            errors.append(
                [fourier.rms_error(total, pattern.total, lit) for total in (result.carrier_phase + result.phase, best)]
            )
        seen, offset = result.valid & lit, result.phase - pattern.total
        if first is None:
            first = np.median((offset + result.carrier_phase)[seen]) - result.carrier_phase
        deep, clear = ndimage.binary_erosion(~lit, iterations=5), ~ndimage.binary_dilation(~lit, iterations=8)
        slipped = seen & (abs(offset - first) > np.pi)
        shares.append([slipped.mean(), result.valid[deep].sum() / max(deep.sum(), 1), (~result.valid[clear]).mean()])
    return Score(*np.sqrt(np.mean(np.square(errors), axis=0)), *np.max(shares, axis=0))


def _mean_frequency(pattern: Pattern) -> tuple[float, float]:
    """A Fourier filter is told where the fringes have drifted to."""
    fx, fy = (float(np.diff(pattern.total, axis=axis).mean()) / (2 * np.pi) for axis in (1, 0))
    return fx, fy
