"""Generated fringe patterns whose phase is known."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

Shape = tuple[int, int]
VGA = (480, 640)


@dataclass(frozen=True, eq=False)
class Pattern:
    frame: np.ndarray  # uint8
    carrier: tuple[float, float]  # cycles per pixel along x and y
    phase: np.ndarray  # radians, without the carrier
    lit: np.ndarray  # True where there are fringes

    @property
    def total(self) -> np.ndarray:
        """The phase with the carrier in it."""
        return plane(self.frame.shape, self.carrier) + self.phase


def plane(shape: tuple[int, ...], carrier: tuple[float, float]) -> np.ndarray:
    """The phase of straight fringes, in radians, zero at the first pixel."""
    return 2 * np.pi * (carrier[0] * np.arange(shape[1]) + carrier[1] * np.arange(shape[0])[:, None])


def coordinates(shape: Shape) -> tuple[np.ndarray, np.ndarray]:
    """u to the right and v downwards, each from −1/2 to 1/2."""
    y, x = np.indices(shape)
    return (x + 0.5) / shape[1] - 0.5, (y + 0.5) / shape[0] - 0.5


def dome(shape: Shape) -> np.ndarray:
    u, v = coordinates(shape)
    return np.exp(-10 * (u * u + v * v))


def disc(shape: Shape, radius: float = 0.25, centre: tuple[float, float] = (0.0, 0.0)) -> np.ndarray:
    """True inside a circle, whose radius is a fraction of the frame's height."""
    u, v = coordinates(shape)
    return np.hypot((u - centre[0]) * shape[1] / shape[0], v - centre[1]) < radius


def steps(shape: Shape) -> np.ndarray:
    """A round plateau and a sunken bar on a gentle dome, in radians."""
    u, v = coordinates(shape)
    bar = (abs(u - 0.25) < 0.1) & (abs(v) < 0.32)
    return dome(shape) + 1.5 * disc(shape, 0.22, (-0.17, 0.03)) - 1.1 * bar


def texture(shape: Shape, grain: float, seed: int) -> np.ndarray:
    """Smooth random values of unit variance, correlated over `grain` pixels."""
    values = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(shape), grain)
    return values / values.std()


def fringes(
    phase: np.ndarray,
    *,
    period: float = 10.0,
    degrees: float = 8.0,
    background: float | np.ndarray = 125.0,
    modulation: float | np.ndarray = 80.0,
    albedo: float | np.ndarray = 1.0,
    gamma: float = 1.0,
    noise: float = 2.0,
    blur: float = 0.0,
    seed: int = 0,
) -> Pattern:
    """What an 8-bit camera records of `phase`: albedo × (background + modulation × cos)^gamma + noise, in counts.

    A lens with a `blur` of so many pixels spreads the object's wave, so that a step gets a slope and a dark line.
    """
    carrier = (float(np.cos(np.radians(degrees)) / period), float(np.sin(np.radians(degrees)) / period))
    if blur:
        wave = ndimage.gaussian_filter(np.exp(1j * phase), blur)
        phase = phase + np.angle(wave * np.exp(-1j * phase))
        background, modulation = background * (1 + abs(wave) ** 2) / 2, modulation * abs(wave)
    light = background + modulation * np.cos(plane(phase.shape, carrier) + phase)
    counts = albedo * 255 * (np.maximum(light, 0) / 255) ** gamma
    counts = counts + noise * np.random.default_rng(seed).standard_normal(phase.shape)
    lit = np.broadcast_to(np.asarray(albedo * modulation) > 0, phase.shape)
    return Pattern(np.clip(np.rint(counts), 0, 255).astype(np.uint8), carrier, phase, lit)
