"""Least-squares fits of a + b cos(ω + φ) in sliding windows.

Unlike a filter, a fit leaves masked pixels and the frame's surroundings out altogether, and needs no whole number of
periods in its window.
"""

from dataclasses import dataclass

import numpy as np

from fringetv_reference.grid import Grid, Pair, blur, blur_reach

CACHED = 65_536  # pixels in a band of rows whose intermediate arrays stay in the cache
RIDGE = np.float32(0.002)  # keeps a fit finite where its window spans too little of a period


@dataclass(frozen=True, eq=False)
class Fit:
    """One value a block of the grid."""

    background: np.ndarray  # a
    phasor: np.ndarray  # b exp(iφ)
    misfit: np.ndarray  # the residual's variance
    support: np.ndarray  # 1 for a full window over whole periods, towards 0 for one that decides nothing


def moments(image: np.ndarray, weight: np.ndarray, omega: np.ndarray, grid: Grid) -> np.ndarray:
    """The nine block sums from which the fit in any window follows."""
    sums = np.empty((9, *grid.shape), np.float32)
    band = max(1, CACHED // (image.shape[1] * grid.step))
    for block in range(0, grid.shape[0], band):
        rows = slice(block * grid.step, (block + band) * grid.step)
        g, w, cos, sin = image[rows], weight[rows].astype(np.float32), np.cos(omega[rows]), np.sin(omega[rows])
        wc, wg = w * cos, w * g
        for index, product in enumerate((w, wc, w * sin, wc * cos, wc * sin, wg, wg * cos, wg * sin, wg * g)):
            sums[index, block : block + band] = grid.pool(product)
    return sums


def fit(sums: np.ndarray, grid: Grid, window: Pair) -> Fit:
    """The fit in a Gaussian window of deviation `window` (rows, columns), in pixels."""
    sigma = (window[0] / grid.step, window[1] / grid.step)
    found = Fit(*(np.empty(grid.shape, kind) for kind in (np.float32, np.complex64, np.float32, np.float32)))
    reach = blur_reach(sigma[0])
    band = max(CACHED // 2 // grid.shape[1], 12 * reach, 1)
    for top in range(0, grid.shape[0], band):
        above = min(top, reach)
        blurred = blur(sums[:, top - above : top + band + reach], sigma)[:, above : above + band]
        rows = slice(top, top + band)
        _solve(blurred, Fit(found.background[rows], found.phasor[rows], found.misfit[rows], found.support[rows]))
    return found


def _solve(sums: np.ndarray, out: Fit) -> None:
    """The normal equations of g = a + x cos ω + y sin ω, with a eliminated."""
    mass = sums[0]
    c, s, cc, cs, g, gc, gs, gg = sums[1:] * (1 / (mass + np.float32(1e-9)))
    cos_cos, cos_sin, sin_sin = cc - c * c + RIDGE, cs - c * s, (1 + RIDGE) - cc - s * s
    g_cos, g_sin = gc - g * c, gs - g * s
    determinant = np.maximum(cos_cos * sin_sin - cos_sin * cos_sin, RIDGE * RIDGE)
    x = (sin_sin * g_cos - cos_sin * g_sin) / determinant
    y = (cos_cos * g_sin - cos_sin * g_cos) / determinant
    out.background[...] = g - x * c - y * s
    out.phasor.real, out.phasor.imag = x, -y
    out.misfit[...] = np.maximum(gg - g * g - x * (g_cos + RIDGE * x) - y * (g_sin + RIDGE * y), 0)
    out.support[...] = mass * 4 * determinant / (cos_cos + sin_sin)
