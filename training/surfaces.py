"""What is looked at: a surface's phase, and how much light it sends back."""

import numpy as np

from training.chance import Chance

SHORTEST = 2.3  # pixels


def carrier(chance: Chance, period: float, steady: bool = False) -> tuple[np.ndarray, float]:
    """A plane wave as the network meets it, and its slope. It runs within 45° of +x, and towards +y.

    A patch is a part of a frame, whose `period` is given in pixels. Its own period and direction stray from those by
    which the frame was binned and turned: less so if it is `steady`.
    """
    wild = chance.happens(0.06 if steady else 0.18)
    period *= 2 ** (chance.between(-1.1, 1.1) if wild else chance.normal(0.15 if steady else 0.22))
    stray = chance.between(-1.1, 1.1) if chance.happens(0.05 if steady else 0.15) else chance.normal(0.12)
    angle = min((0 if chance.happens(0.3 if steady else 0.5) else chance.between(0, np.pi / 4)) + stray, 1.35)
    slope = float(2 * np.pi * chance.zoom / max(period, SHORTEST))
    return slope * (float(np.cos(angle)) * chance.x + float(np.sin(angle)) * chance.y) + chance.between(0, 7), slope


def hills(chance: Chance, finest: float, coarsest: float, steepness: float) -> np.ndarray:
    field = chance.field(finest, coarsest)
    return field * (steepness / chance.steepness(field))


def relief(chance: Chance, slope: float) -> np.ndarray:
    """The phase of one unbroken surface. Its slopes are a share of the carrier's."""
    slope = min(slope, 1.0)  # fringes are made fine to leave room for the object's detail, and not to be bent further
    phase = hills(chance, 14, 40, slope * chance.scale(0.004, 0.25))
    if chance.happens(0.5):  # bumps
        phase += hills(chance, 3, 12, slope * chance.scale(0.01, 0.3))
    if chance.happens(0.3):  # roughness
        phase += chance.scale(0.02, 0.25) * chance.field(0.6, 3)
    for _ in range(chance.count(1, 3) * chance.happens(0.25)):  # creases between facets
        phase += np.maximum(chance.axes()[0], 0) * chance.normal(0.2 * slope)
    if chance.happens(0.12):  # corrugations
        pitch = chance.scale(1, 5)
        phase += np.sin(chance.axes()[0] / pitch + chance.field(8, 30)) * (pitch * slope * chance.scale(0.05, 0.5))
    return phase


def bulge(chance: Chance, inside: np.ndarray, slope: float) -> np.ndarray:
    """The phase of a body that is rounded towards its outline, like a ball or a cell."""
    radius = chance.scale(3, 60)
    depth = np.clip(inside, 0, radius)
    return np.sqrt(depth * (2 * radius - depth)) * (min(slope, 1.0) * chance.normal(0.4))


def albedo(chance: Chance) -> np.ndarray:
    """Shading, texture and print."""
    logarithm = chance.scale(0.03, 0.6) * chance.field(12, 40)
    if chance.happens(0.5):
        logarithm += chance.scale(0.015, 0.25) * chance.field(0.25, 2)
    if chance.happens(0.35):
        logarithm += chance.scale(0.02, 0.35) * chance.field(2, 9)
    light = np.exp(logarithm)
    for _ in range(chance.count(1, 2) * chance.happens(0.4)):
        paint = chance.pattern() if chance.happens(0.65) else chance.cover(chance.outline())
        light *= 1 + (chance.scale(1.15, 10) ** (-1 if chance.happens(0.65) else 1) - 1) * paint
    return light


def picture(chance: Chance) -> np.ndarray:
    """Like a photograph, it has detail at every scale, and outlines."""
    roughness = chance.between(0.1, 0.6)
    octaves = sum(chance.field(grain, 2 * grain) * (grain / 4) ** roughness for grain in (0.4, 1, 2.5, 6, 15))
    light = np.exp(chance.scale(0.06, 0.3) * octaves)
    for _ in range(chance.count(0, 3)):
        light *= 1 + (chance.scale(0.25, 2.5) - 1) * chance.blur(chance.cover(chance.outline()), chance.scale(0.3, 2))
    return light
