"""The fields from which a single frame starts: a quadrature estimate in the smallest window that the noise allows."""

import numpy as np

from fringetv._calibrate.fit import CACHED, fit, moments
from fringetv._calibrate.fringes import Fringes
from fringetv._calibrate.grid import Grid, blur_reach, fill, resample
from fringetv._calibrate.windows import BLOCK, NARROWEST, deviations

# In periods. Across the fringes the window must see enough of a period to tell a from b; along them it need not.
ACROSS, ALONG = 0.2, 0.07
SHORT_PERIOD = 7  # pixels; from here blocks of two lose nothing that the iteration does not restore


def start_fields(image: np.ndarray, usable: np.ndarray, weight: np.ndarray | float, fringes: Fringes) -> np.ndarray:
    """φ, a and b, (3, rows, columns), in the image's units. Where nothing is usable they continue smoothly."""
    step = max(round(BLOCK * fringes.period), 2 if fringes.period >= SHORT_PERIOD else 1)
    grid = Grid(image.shape, min(step, min(image.shape) // 2))
    background, x, y = _quadrature(image, usable * weight if np.ndim(weight) else usable, fringes, grid)
    cover = np.minimum(2 * grid.pool(usable.astype(np.float32)), 1)
    modulation = np.sqrt(x * x + y * y)
    fields = np.empty((3, *image.shape), np.float32)
    y, x = (grid.expand(fill(part / (modulation + np.float32(1e-12)), cover)) for part in (y, x))
    np.arctan2(y, x, out=fields[0])
    fields[1] = grid.expand(fill(background, cover))
    fields[2] = grid.expand(fill(modulation, cover))
    return fields


def _quadrature(image: np.ndarray, weight: np.ndarray, fringes: Fringes, grid: Grid) -> np.ndarray:
    """a, b cos φ and b sin φ on `grid`. In bands of rows, since the sums of a whole frame are its largest arrays."""
    window = deviations(fringes.period, fringes.heading(), fringes.band_noise, ACROSS, ALONG)
    # Where the local period is half or twice the typical one, so is the window.
    octaves = -np.log2(abs(fringes.frequencies) * np.float32(fringes.period) + np.float32(1e-6))
    shares = {2.0**side: np.clip(1.25 * side * octaves - 0.25, 0, 1) for side in (-1, 1)}
    shares = {scale: share for scale, share in shares.items() if share.any()}
    ys, xs = ((grid.centres(axis) + 0.5) / fringes.grid.step - 0.5 for axis in (0, 1))
    reach = blur_reach(max(window[0] * max([1, *shares]), NARROWEST) / grid.step)
    band = max(CACHED // 3 // grid.shape[1], 8 * reach, 1)

    def estimate(sums: np.ndarray, part: Grid, scale: float, kept: slice) -> np.ndarray:
        rows, columns = np.maximum(window * scale, NARROWEST)
        found = fit(sums, part, (rows, columns))
        return np.stack([found.background[kept], found.phasor.real[kept], found.phasor.imag[kept]])

    parts = np.empty((3, *grid.shape), np.float32)
    for top in range(0, grid.shape[0], band):
        above = min(top, reach)
        rows, kept = slice((top - above) * grid.step, (top + band + reach) * grid.step), slice(above, above + band)
        part = Grid(image[rows].shape, grid.step)
        sums = moments(image[rows], weight[rows], fringes.omega[rows], part)
        blend = estimate(sums, part, 1, kept)
        for scale, share in shares.items():
            local = resample(share[: int(ys[min(top + band, len(ys)) - 1]) + 2], ys[top : top + band], xs)
            if local.any():
                blend += local * (estimate(sums, part, scale, kept) - blend)
        parts[:, top : top + band] = blend
    return parts
