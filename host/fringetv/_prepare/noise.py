"""What follows from the noise: the size of the windows, and λ. Noise is a deviation over the modulation."""

import numpy as np

STEADY = 0.12  # radians: the phase noise that a window may leave


def steady_window(noise: float) -> float:
    """The deviation, in pixels, of the round window whose fit has a phase noise of STEADY."""
    return noise / (np.sqrt(2 * np.pi) * STEADY)


def effective_noise(pixel: float, band: float) -> float:
    """One figure from the noise between pixels and that in the fringes' band, which differ for speckle and texture.

    Total variation meets both: it has to flatten single pixels, and blobs of the noise's grain.
    """
    return float(np.sqrt(pixel * band))


def fidelity_for(noise: float) -> float:
    """λ. Total variation flattens noise of deviation σ while λ σ stays below about 1; clean frames reach a ceiling."""
    return max(float(f"{1 / (0.08 + 0.8 * noise + 0.2 * noise**2):.3g}"), 0.1)
