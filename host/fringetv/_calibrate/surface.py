"""The smooth part of the phase, which is folded into ω so that total variation does not turn slopes into stairs.

Slopes are complex numbers, ∂/∂x + i ∂/∂y, in radians per pixel.
"""

import numpy as np
from scipy import fft

from fringetv_reference.grid import Grid, blur, fill, resample

REWEIGHTINGS = 4


def robust_blur(slopes: np.ndarray, weight: np.ndarray, sigma: float, tolerance: float) -> np.ndarray:
    """Something near a running median: slopes far from their surroundings, those of steps, count for little."""
    parts = np.stack([slopes.real, slopes.imag, np.ones_like(weight)])
    smooth = blur(parts * weight, sigma)
    known = smooth[2] / (0.02 * smooth[2].max() + np.float32(1e-20))
    for _ in range(REWEIGHTINGS):
        x, y = parts[:2] - smooth[:2] / (smooth[2] + np.float32(1e-20))
        smooth = blur(parts * (weight / np.sqrt(x * x + y * y + np.float32(tolerance**2))), sigma)
    x, y = smooth[:2] / (smooth[2] + np.float32(1e-20))
    return fill(x + np.complex64(1j) * y, np.minimum(known, 1))


def median_slope(slopes: np.ndarray, weight: np.ndarray) -> complex:
    """The geometric median: the slope of the frame's flat parts, if it has any."""
    trust = weight = weight.astype(float) + 1e-12
    for _ in range(25):
        centre = (slopes * trust).sum() / trust.sum()
        trust = weight / (abs(slopes - centre) + 1e-5)
    return complex(centre)


def commonest(values: np.ndarray) -> float:
    """The peak of their density that is nearest to the median. Outliers on one side move a median, but not this."""
    if not len(values):
        return 0.0
    centre = float(np.median(values))
    for _ in range(10):
        distances = abs(values - centre)
        weights = np.exp(-0.5 * (distances / (4 * np.quantile(distances, 0.25) + 1e-6)) ** 2)
        centre = float(np.average(values, weights=weights + 1e-30))
    return centre


def phasor_slopes(phasor: np.ndarray, grid: Grid, coarse: Grid) -> tuple[np.ndarray, np.ndarray]:
    """The slopes of a phasor's angle on `coarse`, a grid over the blocks of `grid`, and the weight of each."""
    parts = []
    for axis in (1, 0):
        turns = np.zeros_like(phasor)
        along, field = np.swapaxes(turns, 0, axis), np.swapaxes(phasor, 0, axis)
        steps = field[1:] * field[:-1].conj()
        along[1:] += steps
        along[:-1] += steps
        parts.append(coarse.pool(turns))
    weight = np.minimum(*(abs(part) for part in parts)) if min(phasor.shape) > 1 else abs(parts[0] + parts[1])
    return ((np.angle(parts[0]) + 1j * np.angle(parts[1])) / grid.step).astype(np.complex64), weight


def integrate(slopes: np.ndarray, coarse: Grid, grid: Grid) -> np.ndarray:
    """The surface, at every pixel, whose slopes are nearest to those on `coarse`: a Poisson solve on `grid`."""
    shape = tuple(fft.next_fast_len(count, real=True) for count in grid.shape)
    ys, xs = ((np.arange(count) + 0.5) / coarse.step - 0.5 for count in shape)
    half = 0.5 / coarse.step
    right = resample(np.ascontiguousarray(slopes.real), ys, xs[:-1] + half, extrapolate=True)
    down = resample(np.ascontiguousarray(slopes.imag), ys[:-1] + half, xs, extrapolate=True)
    source = np.zeros(shape)
    source[:, :-1] += right
    source[:, 1:] -= right
    source[:-1] += down
    source[1:] -= down
    surface = fft.idctn(fft.dctn(source) / laplacian_spectrum(shape)) * grid.step
    return grid.expand(surface[: grid.shape[0], : grid.shape[1]].astype(np.float32), extrapolate=True)


def laplacian_spectrum(shape: tuple[int, ...]) -> np.ndarray:
    """The Laplacian's factor on each cosine of a DCT; infinite on the mean, so that a division by it drops that."""
    down, across = (2 * np.cos(np.pi * np.arange(size) / size) for size in shape)
    spectrum = down[:, None] + across - 4
    spectrum[0, 0] = np.inf
    return spectrum
