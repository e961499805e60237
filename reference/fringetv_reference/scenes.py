"""A generated scene for each difficulty that real frames have. Tests and benchmarks share them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fringetv_reference.patterns import Pattern, Shape, coordinates, disc, dome, fringes, steps, texture


def _shadow(shape: Shape) -> Pattern:
    u, v = coordinates(shape)
    lit = ~(disc(shape, 0.2, (0.05, -0.1)) | (u + 0.3 * v < -0.38))
    return fringes(steps(shape), period=14, background=15 + 110 * lit, modulation=80 * lit)


def _aperture(shape: Shape) -> Pattern:
    inside = disc(shape, 0.45)
    return fringes(6 * dome(shape), period=11, degrees=30, albedo=inside * (0.4 + 0.6 * dome(shape)))


def _highlight(shape: Shape) -> Pattern:
    spot = disc(shape, 0.12, (0.0, 0.2))
    return replace(fringes(steps(shape), background=125 + 400 * spot), lit=~spot)


def _uneven_light(shape: Shape) -> Pattern:
    return fringes(steps(shape), period=9, background=25 + 200 * dome(shape), modulation=5, noise=0.5)


def _busy_background(shape: Shape) -> Pattern:
    u, _ = coordinates(shape)
    background = 110 + 22 * texture(shape, 14, 1) + 30 * (u > 0.1)
    return fringes(steps(shape), period=6, degrees=55, background=background, modulation=7, noise=1)


def _speckle(shape: Shape) -> Pattern:
    grains = (texture(shape, 1, 2) ** 2 + texture(shape, 1, 3) ** 2) / 2
    return fringes(4 * dome(shape), period=12, background=40, modulation=36, albedo=grains)


def _chirp(shape: Shape) -> Pattern:
    """The period falls from 24 to 8 pixels across the frame."""
    u, _ = coordinates(shape)
    return fringes(np.pi / 12 * shape[1] * u * u + steps(shape), period=12, degrees=0)


def _curved(shape: Shape) -> Pattern:
    """The fringes turn through 100°."""
    _, v = coordinates(shape)
    return fringes(0.6 * shape[0] * v * v + steps(shape), period=12, degrees=0)


SCENES: dict[str, Callable[[Shape], Pattern]] = {
    "steps through a lens": lambda shape: fringes(steps(shape), blur=1.5),
    "steps through a poor lens": lambda shape: fringes(steps(shape), period=24, blur=3, noise=6),
    "steps": lambda shape: fringes(steps(shape)),
    "no noise": lambda shape: fringes(steps(shape), noise=0),
    "heavy noise": lambda shape: fringes(steps(shape), modulation=45, noise=25),
    "speckle": _speckle,
    "smooth": lambda shape: fringes(5 * dome(shape)),
    "smooth, weak": lambda shape: fringes(2 * dome(shape), modulation=12, noise=24),
    "rough": lambda shape: fringes(0.8 * texture(shape, 9, 4), period=8),
    "shadow": _shadow,
    "aperture": _aperture,
    "highlight": _highlight,
    "gamma": lambda shape: fringes(steps(shape), period=20, modulation=110, gamma=2.2, noise=1),
    "albedo edge": lambda shape: fringes(steps(shape), albedo=1 - 0.6 * disc(shape, 0.3, (0.1, 0.1))),
    "texture": lambda shape: fringes(steps(shape), albedo=0.8 * np.exp(0.12 * texture(shape, 2, 5))),
    "uneven light": _uneven_light,
    "busy background": _busy_background,
    "chirp": _chirp,
    "curved": _curved,
    "period 2.5": lambda shape: fringes(steps(shape), period=2.5),
    "period 60": lambda shape: fringes(steps(shape), period=60),
}
