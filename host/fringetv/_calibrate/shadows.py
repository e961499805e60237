"""Find where the frame holds no fringes: shadows, dark surrounds, the outside of an aperture."""

import math

import numpy as np

from fringetv._calibrate.fit import Fit
from fringetv_reference.grid import scattered, thinned

FAINT = 0.015  # of the strong fringes' modulation: the default level below which a region counts as unlit
# However noisy, a shadow's range must stay under half of the least that fringes span: these many modulations in a box
# and in half a box, and these many deviations of the noise, which widens the fringes' range too.
NOISIEST, NOISE_WIDENS = (0.6, 0.2), 1.5
ROUNDING = 1 / 12  # the variance that rounding to whole codes adds


def strong_modulation(local: Fit) -> float:
    """The modulation of well-lit fringes, however little of the frame they cover."""
    phasor, misfit, support = (thinned(values, 1200).ravel() for values in (local.phasor, local.misfit, local.support))
    modulation = abs(phasor)
    explained = modulation**2 / (modulation**2 + 2 * misfit + np.float32(1e-20))
    order = np.argsort(modulation)
    weights = np.cumsum((modulation * support * explained)[order], dtype=float)
    return float(modulation[order[np.searchsorted(weights, weights[-1] / 2)]])


def sensor_noise(codes: np.ndarray, local: Fit, span: float) -> float:
    """The deviation of a pixel in a shadow, in codes, of which `span` make the unit of the fit's image.

    Shot noise and speckle grow with the light, so it comes from the mixed second differences of the darkest quarter.
    Short, oblique fringes raise those, and then the misfit is the lower figure.
    """
    rows, columns = np.divmod(scattered((codes.shape[0] - 1) * (codes.shape[1] - 1), 4000), codes.shape[1] - 1)
    ys, xs = (
        np.clip(at + np.arange(-1, 3)[:, None], 0, size - 1)
        for at, size in zip((rows, columns), codes.shape, strict=True)
    )
    square = codes[ys[:, None], xs].astype(float)  # 4×4 pixels at each place
    # The corners say which are dark: a pixel's own value would pick those whose noise is clipped at black.
    darkest = np.argsort(square[::3, ::3].sum(axis=(0, 1)), kind="stable")[: len(rows) // 4 + 1]
    squares = (square[1, 1] - square[1, 2] - square[2, 1] + square[2, 2])[darkest] ** 2
    variance = float(np.mean(np.minimum(squares, np.quantile(squares, 0.98)))) / 4
    if (misfit := thinned(local.misfit)[thinned(local.support) > 0.3]).size:
        variance = min(variance, float(np.median(misfit)) * span**2)
    return math.sqrt(max(variance, ROUNDING))


def shadow_ranges(reach: tuple[int, int], noise: float, modulation: float, level: float) -> tuple[int, int]:
    """The codes that a box in a shadow may span: those of the noise, and of fringes of the modulation `level`."""
    if not level:
        return 0, 0
    count = (2 * reach[0] + 1) * (2 * reach[1] + 1)
    scatter = 2 * math.sqrt(2 * math.log(count)) * noise  # that many normal values seldom span more
    limits = (min(scatter, share * modulation + NOISE_WIDENS * noise) + 2 * level for share in NOISIEST)
    whole, cut = (math.ceil(min(limit, 2**16)) for limit in limits)
    return whole, cut


def follow_the_fringes(flat: np.ndarray, omega: np.ndarray) -> bool:
    """Whether the flat regions are the gaps between narrow lines, which come at the same phase in every period.

    Such stripes make the sum at least 2 / π of the count below. A shadow's turns cancel.
    """
    count = np.count_nonzero(flat)
    return count > flat.size / 4 and bool(abs(np.exp(1j * omega[flat]).sum()) > min(count, flat.size - count) / 2)
