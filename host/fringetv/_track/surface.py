"""The smooth surface of a frame's phase, without its steps: the next frame's coarse ω.

It is made anew from each frame's slopes, so that nothing of an earlier scene stays in it where there are fringes.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import fft, ndimage

from fringetv._calibrate.surface import laplacian_spectrum
from fringetv._track.lattice import LINKS, Coarse
from fringetv_reference.start.plan import CELL

# Radians by which a link's rise may differ from the median of five in a row before it counts as a step. A dome that
# halves the fringes' frequency differs by half of this at its steepest, and so low a step does little harm in ω.
LOWEST_STEP = 0.2


def smooth_slopes(coarse: Coarse, blur: float) -> list[np.ndarray]:
    """The rise along each of the LINKS, without steps, and blurred with a deviation of `blur` cells."""
    slopes = []
    for axis, (before, after), rises in zip((1, 0), LINKS, coarse.rises, strict=True):
        # A link in a shadow keeps the slope that ω has there, which is the best guess for when the shadow has gone.
        seen = coarse.measured[before] & coarse.measured[after]
        rises = _without_steps(np.where(seen, rises, coarse.surface[after] - coarse.surface[before]), axis)
        for each in (0, 1):
            rises = ndimage.correlate1d(rises, _taps(round(blur, 1)), each, mode="nearest")
        slopes.append(rises)
    return slopes


def integrate(slopes: list[np.ndarray], coarse: Coarse) -> np.ndarray:
    """The surface whose slopes are nearest to these, at each node."""
    source = np.zeros_like(coarse.surface)
    for (before, after), rises in zip(LINKS, slopes, strict=True):
        source[before] += rises
        source[after] -= rises
    surface = fft.idctn(fft.dctn(source) * _inverse_laplacian(source.shape))
    # With the mean phase in ω, φ is near zero, which is also where it starts in a shadow.
    rest = (coarse.phase - surface)[coarse.measured]
    return surface + np.float32(math.atan2(np.sin(rest).sum(), np.cos(rest).sum()))


def as_nodes(surface: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The surface carried straight on over the border, as `Plan.nodes`."""
    for axis, size in enumerate(shape):
        last = surface.shape[axis] - 1
        wanted = np.arange(-1, math.ceil(size / CELL) + 1)
        nearest = np.clip(wanted, 0, last)
        mirrored = np.clip(2 * nearest - wanted, 0, last)
        surface = 2 * surface.take(nearest, axis) - surface.take(mirrored, axis)
    return surface


def _without_steps(rises: np.ndarray, axis: int) -> np.ndarray:
    """A step shows in one link of a row, or in two if a node lies on it. Those take the median of five."""
    count = rises.shape[axis]
    if count < 3:
        return rises
    mirrored = rises.take(count - 1 - abs(count - 1 - abs(np.arange(-2, count + 2))), axis).swapaxes(0, axis)
    a, b, c, d = (mirrored[shift : shift + count].swapaxes(0, axis) for shift in (0, 1, 3, 4))
    # The second and third of the four neighbours, in either order, bound the median.
    one, other = np.maximum(np.minimum(a, b), np.minimum(c, d)), np.minimum(np.maximum(a, b), np.maximum(c, d))
    median = np.minimum(np.maximum(rises, np.minimum(one, other)), np.maximum(one, other))
    excess = rises - median
    return median + excess / (1 + np.square(np.square(excess / np.float32(LOWEST_STEP))))


@lru_cache(maxsize=16)
def _taps(deviation: float) -> np.ndarray:
    """A Gaussian G applied as 2 G − G², which leaves the slopes of a dome as they are."""
    reach = math.ceil(2 * deviation)
    gaussian = np.exp(-0.5 * (np.arange(-reach, reach + 1) / deviation) ** 2)
    gaussian /= gaussian.sum()
    return 2 * np.pad(gaussian, reach) - np.convolve(gaussian, gaussian)


@lru_cache(maxsize=4)
def _inverse_laplacian(shape: tuple[int, ...]) -> np.ndarray:
    return (1 / laplacian_spectrum(shape)).astype(np.float32)
