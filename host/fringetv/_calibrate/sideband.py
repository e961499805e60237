"""Find the fringes' sideband in the spectrum of the whole frame."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from fringetv._calibrate.grid import Pair

RINGS_PER_OCTAVE = 6
DIRECTIONS = 24  # over half a turn
FEWEST_PERIODS = 2.5  # across the frame; slower waves are the background
FASTEST = 0.47  # cycles per pixel along either axis; beyond it lie a sensor's odd-even patterns
FAINTEST = 0.003  # a sideband's rank against the highest; below it lie the window's own ripples


@dataclass(frozen=True)
class Sideband:
    frequency: Pair  # (fx, fy), of either sign
    distinct: bool  # whether it stands clear of both the noise and the background


def taper(length: int) -> np.ndarray:
    """A Hann window without its zero ends."""
    return (np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2).astype(np.float32)


def find_sideband(image: np.ndarray, near: Pair | None = None) -> Sideband | None:
    """The strongest directed wave, or the strongest one `near` a given frequency. None if the frame is too small.

    Power is gathered in cells of equal relative bandwidth, so that a sideband spread by a varying period counts as
    one. Noise, speckle and texture have no direction: each ring's median is their level. Edges and uneven light do
    have one, but their energy in a cell falls as 1 / frequency or faster, so cells are ranked by energy × frequency.
    """
    rows, columns = image.shape
    # The root of a Hann window leaks more than the window itself, but sees fringes near the frame's edge.
    window = np.sqrt(taper(rows))[:, None] * np.sqrt(taper(columns))
    spectrum = fft.rfft2((image - np.float32((image * window).sum() / window.sum())) * window)
    fx, fy = np.broadcast_arrays(
        fft.rfftfreq(columns).astype(np.float32), fft.fftfreq(rows).astype(np.float32)[:, None]
    )
    periods = np.sqrt((fx * columns) ** 2 + (fy * rows) ** 2)
    inside = (periods >= 1) & (np.maximum(fx, abs(fy)) <= FASTEST)
    fx, fy, periods, power = fx[inside], fy[inside], periods[inside], abs(spectrum[inside]) ** 2
    if not (periods >= FEWEST_PERIODS).any():
        return None

    slowest = 1 / max(rows, columns)
    ring = _ring(np.sqrt(fx * fx + fy * fy) / slowest)
    cell = ring * DIRECTIONS + _direction(fx, fy)
    shape = (int(ring.max()) + 1, DIRECTIONS)
    energy, count, fast = (
        np.bincount(cell, weights, shape[0] * shape[1]).reshape(shape)
        for weights in (power, None, periods >= FEWEST_PERIODS)
    )
    floor = _ring_floor(energy, count)[:, None]
    gathered, members = _gather(energy), _gather(count.astype(float))
    # Each cell must first beat the scatter of its own noise, or the large outer cells would win by chance.
    excess = gathered - floor * (members + 6 * np.sqrt(members))
    frequencies = slowest * 2 ** ((np.arange(shape[0])[:, None] + 0.5) / RINGS_PER_OCTAVE)
    allowed = fast > 0
    if near is not None:
        allowed &= _close_to(near, frequencies, shape)
        if not allowed.any():
            return None
    # The power of edges and beams falls as 1 / frequency² or faster. A sideband rises above that, seen from the origin.
    density = gathered / np.maximum(members, 1) * frequencies**2
    ridge = ndimage.maximum_filter1d(density, 3, axis=1, mode="wrap")
    dip = np.minimum.accumulate(np.where(ridge > 0, ridge, np.inf))
    strongest = np.where(allowed, gathered * frequencies, -np.inf)
    clear = allowed & (density > 4 * dip) & (excess * frequencies > FAINTEST * strongest.max())
    best = np.unravel_index((np.where(clear, excess * frequencies, 0) if clear.any() else strongest).argmax(), shape)

    around = np.zeros(shape)
    around[best] = 1
    chosen = (_gather(around) > 0).take(cell)
    fx, fy, power = fx[chosen], fy[chosen], power[chosen].astype(float) ** 2 + 1e-300
    peak = power.argmax()
    power_with_sign = power * np.sign(fx * fx[peak] + fy * fy[peak])
    frequency = float((fx * power_with_sign).sum() / power.sum()), float((fy * power_with_sign).sum() / power.sum())
    tone = np.sqrt(power[peak]) > 30 * floor[best[0], 0]
    return Sideband(frequency, bool(clear[best] and tone))


def _ring(multiple: np.ndarray) -> np.ndarray:
    return np.maximum(RINGS_PER_OCTAVE * np.log2(multiple), 0).astype(np.int32)


def _direction(fx: np.ndarray, fy: np.ndarray) -> np.ndarray:
    return np.rint(np.arctan2(fy, fx) * (DIRECTIONS / np.pi)).astype(np.int32) % DIRECTIONS


def _gather(cells: np.ndarray) -> np.ndarray:
    """Each cell's sum with its eight neighbours."""
    return ndimage.correlate(np.pad(cells, ((1, 1), (0, 0))), np.ones((3, 3)), mode="wrap")[1:-1]


def _ring_floor(energy: np.ndarray, count: np.ndarray) -> np.ndarray:
    """The median power of the cells within half an octave of each ring."""
    reach = RINGS_PER_OCTAVE // 2
    density = np.pad(
        np.where(count > 0, energy / np.maximum(count, 1), np.inf), ((reach, reach), (0, 0)), constant_values=np.inf
    )
    nearby = np.sort(sliding_window_view(density, 2 * reach + 1, axis=0).reshape(len(energy), -1))
    middle = nearby[np.arange(len(nearby)), np.isfinite(nearby).sum(axis=1) // 2]
    return np.where(np.isfinite(middle), middle, 0)


def _close_to(near: Pair, frequencies: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """The cells within 60% of the given frequency, whichever its sign."""
    angles = np.arange(shape[1]) * np.pi / DIRECTIONS
    cells, given = frequencies * np.exp(1j * angles), complex(*near)
    return np.minimum(abs(cells - given), abs(cells + given)) < 0.6 * abs(given)
