"""Fourier demodulation at its best, as the baseline to beat, and the error by which both are scored."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy import fft

from fringetv_reference.operators import wrap
from fringetv_reference.patterns import plane

# Radii of the sideband filter, as shares of the carrier frequency.
GAUSSIAN_RADII = (0.12, 0.18, 0.27, 0.4, 0.53, 0.65, 0.8, 1.05)
DISC_RADII = (0.33, 0.5, 0.75, 1.0)
BACKGROUND_RADIUS = 0.23


def phase_error(total: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """total − truth, wrapped, without the constant and the overall sign, which one frame cannot tell."""
    phasors = max((np.exp(1j * (sign * total - truth)) for sign in (1, -1)), key=lambda each: abs(each.mean()))
    return wrap(np.angle(phasors) - np.angle(phasors.mean()))


def rms_error(total: np.ndarray, truth: np.ndarray, where: np.ndarray) -> float:
    return float(phase_error(total[where], truth[where]).std())


def demodulations(frame: np.ndarray, carrier: tuple[float, float]) -> Iterator[np.ndarray]:
    """The total phase by each filter in turn. The first one costs what any single Fourier demodulation does."""
    frequency = float(np.hypot(*carrier))
    margin = min(round(2 / frequency), min(frame.shape))
    inside = np.s_[margin : margin + frame.shape[0], margin : margin + frame.shape[1]]
    shape = tuple(fft.next_fast_len(size + 2 * margin) for size in frame.shape)
    pads = [(margin, total - size - margin) for total, size in zip(shape, frame.shape, strict=True)]
    radius = (np.hypot(fft.fftfreq(shape[0])[:, None], fft.fftfreq(shape[1])) / frequency).astype(np.float32)

    mirrored = fft.fft2(np.pad(frame.astype(np.float32), pads, mode="symmetric"))
    background = fft.ifft2(mirrored * np.exp(-0.5 * (radius / BACKGROUND_RADIUS) ** 2)).real[inside]
    omega = plane(frame.shape, carrier)
    spectrum = fft.fft2(np.pad(((frame - background) * np.exp(-1j * omega)).astype(np.complex64), pads))
    gaussians = (np.exp(-0.5 * (radius / size) ** 2) for size in GAUSSIAN_RADII)
    for window in chain(gaussians, (radius < size for size in DISC_RADII)):
        yield omega + np.angle(fft.ifft2(spectrum * window)[inside])


def best_demodulation(
    frame: np.ndarray, carrier: tuple[float, float], truth: np.ndarray, where: np.ndarray
) -> np.ndarray:
    """The total phase by the filter that comes nearest to the truth: an advantage that no user has."""
    return min(demodulations(frame, carrier), key=lambda total: rms_error(total, truth, where))
