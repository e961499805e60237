"""Find where the frame holds no fringes: shadows, dark surrounds, the outside of an aperture."""

import numpy as np
from scipy import ndimage

from fringetv._prepare.fit import Fit
from fringetv._prepare.grid import Grid, fill, grow

FAINT = 0.015  # of the strong fringes' modulation: the default level below which a region counts as unlit


def strong_modulation(local: Fit) -> float:
    """The modulation of well-lit fringes, however little of the frame they cover."""
    modulation, misfit, support = (
        values[::2, ::2].ravel() for values in (abs(local.phasor), local.misfit, local.support)
    )
    explained = modulation**2 / (modulation**2 + 2 * misfit + np.float32(1e-20))
    order = np.argsort(modulation)
    weights = np.cumsum((modulation * support * explained)[order], dtype=float)
    return float(modulation[order[np.searchsorted(weights, weights[-1] / 2)]])


def find_unlit(
    image: np.ndarray, sums: np.ndarray, local: Fit, grid: Grid, frequency: np.ndarray, level: float
) -> np.ndarray:
    """The pixels whose fringes are fainter than `level`, or lost in what else is there.

    `frequency` is fx + i fy for each block. Two tests complement each other. A whole period that is flat is a shadow
    to its very edge, where a fit would blur it. The fit finds wide regions that are not flat, yet hold no fringes.
    """
    supported = local.support > 0.3
    if not supported.any():
        return np.zeros(image.shape, bool)
    strong = strong_modulation(local) ** 2 / 2
    noise = float(np.quantile(local.misfit[supported], 0.1))
    flat_variance = level**2 / 2 + min(1.5 * noise, 0.1 * strong)
    typical = complex(np.median(abs(frequency.real)), np.median(abs(frequency.imag)))
    flat = _flat(sums, grid, typical, abs(typical) / np.maximum(abs(frequency), 1e-6), flat_variance)
    unlit = grid.repeat(flat | _incoherent(local, supported, strong, level, 1 / abs(typical) / grid.step))
    if flat.any():  # follow the shadow into the blocks on its edge, pixel by pixel
        darkness = fill(sums[5] / np.maximum(sums[0], 1e-6), (flat & (sums[0] > 0)).astype(np.float32))
        unlit |= grid.repeat(grow(flat, (1, 1))) & ((image - grid.repeat(darkness)) ** 2 < 6 * flat_variance)
    return unlit


def _flat(sums: np.ndarray, grid: Grid, typical: complex, slowness: np.ndarray, variance: float) -> np.ndarray:
    """The blocks inside any box, a local period across the fringes, whose variance is below `variance`."""
    found = np.zeros(grid.shape, bool)
    for periods, applies in ((1, slowness < 1.25), (2, True)):
        blocks = periods / abs(typical) / grid.step
        sides = (part / abs(typical) * blocks for part in (typical.imag, typical.real))
        down, across = (max(int(side / 2 + 0.25), 2 // grid.step, int(grid.step < 5)) for side in sides)
        mass, mean, square = ndimage.uniform_filter(sums[[0, 5, 8]], (1, 2 * down + 1, 2 * across + 1), mode="constant")
        found |= grow((square * mass - mean * mean < variance * mass * mass) & (mass > 0.85) & applies, (down, across))
    return found


def _incoherent(local: Fit, supported: np.ndarray, strong: float, level: float, period: float) -> np.ndarray:
    """The blocks of regions, wider than the band that an edge disturbs, in which fringes explain far less than usual."""
    power = abs(local.phasor) ** 2 / 2
    clarity = power / (local.misfit + np.float32(1e-12))
    usual = float(np.median(clarity[power >= 0.99 * strong]))
    poor = supported & ((power < level**2 / 2) | (clarity < 0.15 * min(usual, 4)))
    reach = max(round(period), 3)
    share, mass = ndimage.uniform_filter(
        np.stack([poor, supported]).astype(np.float32), (1, 2 * reach + 1, 2 * reach + 1)
    )
    near = ndimage.uniform_filter(poor.astype(np.float32), 3) > 0.5
    return grow(share > 0.95 * np.maximum(mass, 0.5), (reach, reach)) & near
