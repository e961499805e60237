"""Find where the frame holds no fringes: shadows, dark surrounds, the outside of an aperture."""

import numpy as np
from scipy import ndimage

from fringetv._calibrate.fit import Fit
from fringetv._calibrate.grid import Grid, blur, fill, grow, scattered
from fringetv._calibrate.tracking import Tracker

FAINT = 0.015  # of the strong fringes' modulation: the default level below which a region counts as unlit
FLAT_PERIODS = 0.7  # any this much of a cosine has a deviation of half its amplitude or more


def strong_modulation(local: Fit) -> float:
    """The modulation of well-lit fringes, however little of the frame they cover."""
    every = max(1, int(np.sqrt(local.misfit.size / 1200)))
    phasor, misfit, support = (
        values[::every, ::every].ravel() for values in (local.phasor, local.misfit, local.support)
    )
    modulation = abs(phasor)
    explained = modulation**2 / (modulation**2 + 2 * misfit + np.float32(1e-20))
    order = np.argsort(modulation)
    weights = np.cumsum((modulation * support * explained)[order], dtype=float)
    return float(modulation[order[np.searchsorted(weights, weights[-1] / 2)]])


def find_unlit(image: np.ndarray, tracker: Tracker, level: float) -> np.ndarray:
    """The pixels of regions that vary no more than noise and fringes of modulation `level` would make them.

    The test needs no fit, so it holds where the fringes are not yet tracked, and up to a shadow's very edge.
    """
    local, sums, grid = tracker.fit, tracker.sums, tracker.grid
    supported = local.misfit[local.support > 0.3]
    if not supported.size:
        return np.zeros(image.shape, bool)
    noise = min(float(np.quantile(supported[:: len(supported) // 5000 | 1], 0.1)), _sensor_noise(image))
    variance = level**2 / 2 + min(2 * noise, 0.04 * strong_modulation(local) ** 2)
    flat = _flat(tracker, variance)
    if not flat.any():
        return np.zeros(image.shape, bool)
    # Follow the shadow into the blocks on its edge, pixel by pixel.
    darkness = fill(sums[5] / np.maximum(sums[0], 1e-6), (flat & (sums[0] > 0)).astype(np.float32))
    alike = (image - grid.repeat(darkness)) ** 2 < 6 * variance
    return grid.repeat(flat) | (grid.repeat(grow(flat, (1, 1))) & alike)


def _sensor_noise(image: np.ndarray) -> float:
    """The variance between adjacent pixels. Unlike the misfit it leaves out texture, which a shadow would hide."""
    rows, columns = np.divmod(scattered((image.shape[0] - 1) * (image.shape[1] - 1), 4000), image.shape[1] - 1)
    twist = image[rows, columns] - image[rows + 1, columns] - image[rows, columns + 1] + image[rows + 1, columns + 1]
    return float(np.mean(np.minimum(twist**2, np.quantile(twist**2, 0.98)))) / 4


def _flat(tracker: Tracker, variance: float) -> np.ndarray:
    """The blocks inside any box, most of a local period across the fringes, whose variance is below `variance`."""
    step, sums = tracker.grid.step, tracker.sums[[0, 5, 8]]
    # A shadow slows the tracked fringes beside it, so only a wide region counts as slow.
    slow = (abs(tracker.frequencies) * tracker.period < 0.7).astype(np.float32)
    share, mass = blur(np.stack([slow, np.ones_like(slow)]), tracker.period / step)
    quick = share < 0.5 * mass
    found = np.zeros(tracker.grid.shape, bool)
    for stretch, applies in ((1, quick), (2, ~quick)):
        if applies.any():
            sides = stretch * FLAT_PERIODS * tracker.period / step * tracker.heading()
            down, across = (max(int(side / 2), 2 // step, int(step < 5)) for side in sides)
            mass, mean, square = ndimage.uniform_filter(sums, (1, 2 * down + 1, 2 * across + 1), mode="constant")
            flat = (square * mass - mean * mean < variance * mass * mass) & (mass > 0.85)
            found |= grow(flat & applies, (down, across))
    return found


def find_incoherent(local: Fit, grid: Grid, period: float) -> np.ndarray:
    """The pixels of regions that are not flat, yet in which fringes explain far less than elsewhere.

    Only regions wider than the band that an edge disturbs count.
    """
    power = abs(local.phasor) ** 2 / 2
    clarity = power / (local.misfit + np.float32(1e-12))
    usual = float(np.median(clarity[power >= 0.49 * strong_modulation(local) ** 2]))
    poor = (local.support < 0.1) | (clarity < 0.2 * min(usual, 4))
    if not (poor & (local.support >= 0.1)).any():
        return np.zeros(grid.frame_shape, bool)
    reach = max(round(period / grid.step), 3)
    core = ndimage.uniform_filter(poor.astype(np.float32), 2 * reach + 1) > 0.85
    return grid.repeat(grow(core, (reach, reach)) & (ndimage.uniform_filter(poor.astype(np.float32), 5) > 0.5))
