"""Random numbers, fields and outlines on a square patch. Lengths are in units of `zoom` pixels."""

from functools import cache

import numpy as np
from scipy import fft, ndimage

SHEET = 768  # the side of the fields from which patches are cut
GRAINS = np.geomspace(0.4, 120, 26)  # pixels
STRETCHED = 4  # sheets of each grain that are drawn out in some direction, beside the round one


@cache
def _sheet(grain: int, stretch: int) -> np.ndarray:
    """White noise under a Gaussian blur, with a deviation of 1."""
    rng = np.random.default_rng([grain, stretch])
    frequency = (fft.rfftfreq(SHEET) + 1j * fft.fftfreq(SHEET)[:, None]) * np.exp(1j * np.pi * stretch / STRETCHED)
    squared = (frequency.real * (4 if stretch else 1)) ** 2 + frequency.imag**2
    spectrum = fft.rfft2(rng.standard_normal((SHEET, SHEET))) * np.exp(-2 * (np.pi * GRAINS[grain]) ** 2 * squared)
    field = fft.irfft2(spectrum)
    return ((field - field.mean()) / field.std()).astype(np.float32)


class Chance:
    def __init__(self, rng: np.random.Generator, side: int, zoom: float = 1.0) -> None:
        """`side` is in pixels."""
        self.rng, self.side, self.zoom = rng, side, zoom
        self.y, self.x = (np.indices((side, side), np.float32) - np.float32(side / 2)) / np.float32(zoom)

    def happens(self, probability: float) -> bool:
        return bool(self.rng.random() < probability)

    def between(self, low: float, high: float) -> float:
        return float(self.rng.uniform(low, high))

    def scale(self, low: float, high: float) -> float:
        """Each factor of two is as likely as any other."""
        return float(low * (high / low) ** self.rng.random())

    def normal(self, deviation: float) -> float:
        return float(self.rng.normal(0, deviation))

    def count(self, low: int, high: int) -> int:
        return int(self.rng.integers(low, high + 1))

    def sign(self) -> int:
        return 1 if self.happens(0.5) else -1

    def white(self) -> np.ndarray:
        return self.rng.standard_normal(self.x.shape, np.float32)

    def field(self, finest: float, coarsest: float) -> np.ndarray:
        """A smooth random field of deviation 1, whose grain lies between the two."""
        grain = int(abs(np.log(GRAINS / (self.zoom * self.scale(finest, coarsest)))).argmin())
        sheet = _sheet(grain, self.count(1, STRETCHED) if self.happens(0.25) else 0)
        top, left = self.rng.integers(0, SHEET - self.side, 2)
        return sheet[top:, left:][: self.side, : self.side] * self.sign()

    def steepness(self, field: np.ndarray) -> float:
        """The RMS of its slope."""
        some = field[::3, ::3][:-1, :-1]
        rises = (
            np.square(other[: len(some), : len(some)] - some).mean() for other in (field[1::3, ::3], field[::3, 1::3])
        )
        return float(np.sqrt(sum(rises))) * self.zoom + 1e-9

    def blur(self, values: np.ndarray, deviation: float) -> np.ndarray:
        return ndimage.gaussian_filter(values, deviation * self.zoom, mode="nearest", truncate=3.5)

    def cover(self, inside: np.ndarray) -> np.ndarray:
        """The share of each pixel that a shape covers."""
        return np.clip(inside * self.zoom + 0.5, 0, 1)

    def axes(self) -> tuple[np.ndarray, np.ndarray]:
        """Coordinates about a random point, turned at random. Things in a lab often stand square to the camera."""
        angle = self.between(0, 2 * np.pi)
        if self.happens(0.35):
            angle = self.count(0, 3) * np.pi / 2 + self.normal(0.08) * self.happens(0.7)
        x, y = (each - self.between(-0.5, 0.5) * self.side / self.zoom for each in (self.x, self.y))
        cos, sin = float(np.cos(angle)), float(np.sin(angle))
        return x * cos + y * sin, y * cos - x * sin

    def outline(self, ragged: float = 0.4, smallest: float = 5) -> np.ndarray:
        """A shape, as about the distance to its edge: positive inside."""
        u, v = self.axes()
        size, kind = self.scale(smallest, 70), self.count(0, 5)
        if kind == 0:  # a straight edge
            inside = u
        elif kind == 1:  # an ellipse
            inside = size - _length(u, v * self.scale(0.5, 2))
        elif kind == 2:  # a box or a bar
            inside = np.minimum(size - abs(u), self.scale(2, 70) - abs(v))
        elif kind == 3:  # a polygon
            angles = np.cumsum(self.rng.uniform(0.7, 2.2, 6)).astype(np.float32)
            inside = np.min([size * self.between(0.5, 1) - u * np.cos(a) - v * np.sin(a) for a in angles], axis=0)
        elif kind == 4:  # a ring
            inside = self.scale(1.5, 12) - abs(_length(u, v) - size)
        else:  # blobs
            field = self.field(5, 25)
            inside = (field - self.between(0, 1)) * (1.4 / self.steepness(field))
        return inside + self.scale(0.2, 3) * self.field(2, 12) if self.happens(ragged) else inside

    def pattern(self) -> np.ndarray:
        """Many small shapes, from 0 to 1: a chessboard, dots, stripes, zones, strokes or spots."""
        u, v = self.axes()
        size, kind, cover = self.scale(2, 22), self.count(0, 5), self.cover
        if kind == 0 or self.happens(0.15):
            return cover(np.minimum(_stripes(u, size), size) * np.sign(_stripes(v, size)))
        if kind == 1:
            return cover(
                size * self.between(0.2, 0.7) - _length(_stripes(u, size) + size / 2, _stripes(v, size) + size / 2)
            )
        if kind == 2:
            return cover(_stripes(u, size) - size * self.between(0, 0.4))
        if kind == 3:
            radius = _length(u + self.scale(10, 400), v)
            return cover(_stripes(radius + self.between(0, 0.1) * u * abs(u) / 20, 1.5 * size))
        field = self.field(1, 7)
        slope = self.steepness(field) / 1.4
        if kind == 4:
            return cover(self.scale(0.3, 2) - abs(field) / slope) * cover(self.outline() + 8)
        return cover((field - self.between(0.3, 2.4)) / slope)


def _length(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    return np.sqrt(u * u + v * v)


def _stripes(along: np.ndarray, width: float) -> np.ndarray:
    return abs(along - 2 * width * np.rint(along / (2 * width))) - width / 2
