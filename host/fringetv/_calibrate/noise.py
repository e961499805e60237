"""What follows from the noise (a deviation over the modulation): the windows' size, λ, and each pixel's weight."""

import numpy as np

from fringetv._calibrate.fit import Fit
from fringetv._calibrate.grid import Grid, scattered

STEADY = 0.12  # radians: the phase noise that a window may leave
STEEPEST = 0.4  # the most that the noise's deviation is taken to rise from mid-fringe to crest, as a share


def steady_window(noise: float) -> float:
    """The deviation, in pixels, of the round window whose fit has a phase noise of STEADY."""
    return noise / (np.sqrt(2 * np.pi) * STEADY)


def effective_noise(pixel: float, band: float) -> float:
    """One figure from the noise between pixels and that in the fringes' band, which differ for speckle and texture.

    Total variation meets both: it has to flatten single pixels, and blobs of the noise's grain. Harmonics that no
    gamma explains show between pixels alone, and must not be fitted either.
    """
    return float(np.sqrt(pixel * max(band, pixel / 2)))


def fidelity_for(noise: float) -> float:
    """λ. Total variation flattens noise of deviation σ while λ σ stays below about 1; clean frames reach a ceiling.

    Noise as strong as the fringes is speckle more often than not, whose long tails need λ to fall faster.
    """
    return max(float(f"{1 / (0.08 + 0.8 * noise + 0.25 * noise**3):.3g}"), 0.1)


def crest_weights(
    image: np.ndarray, usable: np.ndarray, omega: np.ndarray, local: Fit, grid: Grid
) -> np.ndarray | float:
    """Each pixel's inverse noise variance against mid-fringe, or 1 if the noise does not follow the brightness.

    Shot noise, speckle and texture all grow with the light, so a trough is worth more than a crest. The weight comes
    from the fit and not from the pixel's own value, which would bias it.
    """
    points = scattered(image.size, 16_000)
    points = points[usable.take(points)]
    blocks = tuple(index // grid.step for index in np.divmod(points, image.shape[1]))
    wave, size = (local.phasor[blocks] * np.exp(1j * omega.take(points))).real, abs(local.phasor[blocks]) + 1e-12
    errors = abs(image.take(points) - local.background[blocks] - wave) / np.sqrt(local.misfit[blocks] + 1e-12)
    crests, troughs = errors[wave > 0.5 * size], errors[wave < -0.5 * size]
    if min(len(crests), len(troughs)) < 100:
        return 1.0
    high, low = np.median(crests), np.median(troughs)
    rise = np.clip((high - low) / (high + low + 1e-12) / 0.83, -STEEPEST, STEEPEST)  # 0.83: mean of cos above 0.5
    if abs(rise) < max(0.1, 3 / np.sqrt(len(crests))):
        return 1.0
    direction = local.phasor / (abs(local.phasor) + np.float32(1e-12))
    cosine = grid.expand(direction.real.copy()) * np.cos(omega) - grid.expand(direction.imag.copy()) * np.sin(omega)
    return (1 + np.float32(rise) * cosine) ** -2
