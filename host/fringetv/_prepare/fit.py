"""Least-squares fits of a + b cos(ω + φ) in sliding windows.

Unlike a filter, a fit leaves masked pixels and the frame's surroundings out altogether, and needs no whole number of
periods in its window.
"""

from dataclasses import dataclass

import numpy as np

from fringetv._prepare.grid import Grid, Pair, blur

RIDGE = np.float32(0.002)  # keeps a fit finite where its window spans too little of a period


@dataclass(frozen=True, eq=False)
class Fit:
    """One value a block of the grid."""

    background: np.ndarray  # a
    phasor: np.ndarray  # b exp(iφ)
    misfit: np.ndarray  # the residual's variance
    support: np.ndarray  # 1 for a full window over whole periods, towards 0 for one that decides nothing


def moments(image: np.ndarray, usable: np.ndarray, omega: np.ndarray, grid: Grid) -> np.ndarray:
    """The nine block sums from which the fit in any window follows."""
    sums = np.empty((9, *grid.shape), np.float32)
    # In bands, so that the products stay in the cache.
    band = max(1, 65_536 // (image.shape[1] * grid.step))
    for block in range(0, grid.shape[0], band):
        rows = slice(block * grid.step, (block + band) * grid.step)
        g, w, cos, sin = image[rows], usable[rows].astype(np.float32), np.cos(omega[rows]), np.sin(omega[rows])
        wc, wg = w * cos, w * g
        for index, product in enumerate((w, wc, w * sin, wc * cos, wc * sin, wg, wg * cos, wg * sin, wg * g)):
            sums[index, block : block + band] = grid.pool(product)
    return sums


def fit(sums: np.ndarray, grid: Grid, window: Pair) -> Fit:
    """The fit in a Gaussian window of deviation `window` (rows, columns), in pixels."""
    blurred = blur(sums, (window[0] / grid.step, window[1] / grid.step))
    mass = blurred[0]
    c, s, cc, cs, g, gc, gs, gg = blurred[1:] / (mass + np.float32(1e-9))
    cos_cos, cos_sin, sin_sin = cc - c * c + RIDGE, cs - c * s, 1 - cc - s * s + RIDGE
    g_cos, g_sin = gc - g * c, gs - g * s
    determinant = np.maximum(cos_cos * sin_sin - cos_sin * cos_sin, RIDGE * RIDGE)
    x = (sin_sin * g_cos - cos_sin * g_sin) / determinant
    y = (cos_cos * g_sin - cos_sin * g_cos) / determinant
    misfit = np.maximum(gg - g * g - x * g_cos - y * g_sin - RIDGE * (x * x + y * y), 0)
    phasor = np.empty(x.shape, np.complex64)
    phasor.real, phasor.imag = x, -y
    return Fit(g - x * c - y * s, phasor, misfit, mass * 4 * determinant / (cos_cos + sin_sin))
