"""The fields from which the iteration starts: a quadrature estimate in the smallest window that the noise allows."""

import numpy as np

from fringetv._prepare.fit import fit, moments
from fringetv._prepare.grid import Grid, fill, resample
from fringetv._prepare.noise import steady_window
from fringetv._prepare.tracking import Tracker

# In periods. Across the fringes the window must see enough of a period to tell a from b; along them it need not.
ACROSS, ALONG = 0.2, 0.07
BLOCK = 1 / 8
NARROWEST = 0.65  # pixels


def start_fields(image: np.ndarray, weight: np.ndarray, tracker: Tracker) -> np.ndarray:
    """φ, a and b, (3, rows, columns), in the image's units."""
    period, frequencies = tracker.period, tracker.frequencies
    grid = Grid(image.shape, max(1, min(round(BLOCK * period), min(image.shape) // 2)))
    sums = moments(image, weight, tracker.omega, grid)

    heading = tracker.heading()
    window = period * np.hypot(ACROSS * heading, ALONG * heading[::-1])
    # Noise asks for an area. A window that has to grow far beyond a period's needs becomes round.
    size = np.sqrt(window.prod())
    growth = max(1, max(NARROWEST, steady_window(tracker.band_noise)) / size)
    window = growth * size * (window / size) ** min(1, 2 / growth)

    def estimate(scale: float) -> np.ndarray:
        rows, columns = np.maximum(window * scale, NARROWEST)
        found = fit(sums, grid, (rows, columns))
        return np.stack([found.background, found.phasor.real, found.phasor.imag])

    # Where the local period is half or twice the typical one, so is the window.
    fields = estimate(1)
    octaves = -np.log2(abs(frequencies) * np.float32(period) + np.float32(1e-6))
    at = [(grid.centres(axis) + 0.5) / tracker.grid.step - 0.5 for axis in (0, 1)]
    for side in (-1, 1):
        share = np.clip(1.25 * side * octaves - 0.25, 0, 1)
        if share.any():
            fields += resample(share, *at) * (estimate(2**side) - fields)

    cover = np.minimum(2 * grid.pool((weight > 0).astype(np.float32)), 1)
    background, x, y = fields
    modulation = np.sqrt(x * x + y * y)
    x, y = (grid.expand(fill(part / (modulation + np.float32(1e-12)), cover)) for part in (x, y))
    return np.stack([np.arctan2(y, x), grid.expand(fill(background, cover)), grid.expand(fill(modulation, cover))])
