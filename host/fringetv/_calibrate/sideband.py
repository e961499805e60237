"""Find the fringes' sideband in the spectrum of the whole frame."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from fringetv_reference.grid import Pair

RINGS_PER_OCTAVE = 6
DIRECTIONS = 24  # over half a turn
FEWEST_PERIODS = 2.5  # across the frame; slower waves are the background
FASTEST = 0.47  # cycles per pixel along either axis; beyond it lie a sensor's odd-even patterns
FAINTEST = 0.003  # a sideband's rank against the highest; below it lie the window's own ripples
DIRECTED = 20  # times its ring's median power: beyond what the edges in a photograph reach
MOST_WAVES = 6
RIVAL = 0.4  # of the chosen wave's energy
SPREAD = 0.7  # of the fringes' frequency: a wave this near to it, or to a harmonic, is a part of the same fringes


@dataclass(frozen=True)
class Sideband:
    frequency: Pair  # (fx, fy), of either sign
    distinct: bool  # whether it stands clear of both the noise and the background
    rival: Pair | None = None  # other fringes that could as well be meant


class _Wave(NamedTuple):
    frequency: complex
    energy: float


def taper(length: int) -> np.ndarray:
    """A Hann window without its zero ends."""
    return (np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2).astype(np.float32)


def find_sideband(image: np.ndarray, near: Pair | None = None) -> Sideband | None:
    """The strongest directed wave, or the strongest one `near` a given frequency. None if the frame is too small.

    Power is gathered in cells of equal relative bandwidth, so that a sideband spread by a varying period counts as
    one. Noise, speckle and texture have no direction: each ring's median is their level. Of the waves that stand far
    above that, the one with the most energy wins. Fainter ones compete with edges and uneven light, whose energy in a
    cell falls as 1 / frequency or faster, so those are ranked by energy × frequency.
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
    inside &= (fx > 0) | (fy > 0)  # the column of fx = 0 holds each wave twice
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

    def frequency_in(index: tuple[Any, ...]) -> tuple[complex, bool]:
        """And whether it is a tone."""
        around = np.zeros(shape)
        around[index] = 1
        chosen = np.flatnonzero((_gather(around) > 0).take(cell))
        waves, weight = fx[chosen] + 1j * fy[chosen], power[chosen].astype(float) ** 2 + 1e-300
        waves *= np.sign((waves / waves[weight.argmax()]).real)
        return complex(np.average(waves, weights=weight)), bool(np.sqrt(weight.max()) > 30 * floor[index[0], 0])

    directed = np.where(clear & (gathered > DIRECTED * floor * members), gathered, 0)
    summits = directed >= ndimage.maximum_filter(directed, 3, mode=("nearest", "wrap"))
    summits &= directed > max(FAINTEST * directed.max(), 0)
    if not summits.any():
        frequency, tone = frequency_in(best)
        return Sideband((frequency.real, frequency.imag), bool(clear[best] and tone))
    indices = sorted(map(tuple, np.argwhere(summits)), key=lambda index: -directed[index])[:MOST_WAVES]
    return _chosen([_Wave(frequency_in(index)[0], float(directed[index])) for index in indices])


def _chosen(waves: list[_Wave]) -> Sideband:
    """The first, which has the most energy. No harmonic of fringes has more than they have, whatever their profile."""
    main = waves[0]
    # A sensor whose odd and even rows or columns differ shows every wave again, half a cycle a pixel away.
    twins = [wave for wave in waves if wave.energy > RIVAL * main.energy and _twins(wave.frequency, main.frequency)]
    main = min([main, *twins], key=lambda wave: abs(wave.frequency))
    for other in waves:
        ratio = other.frequency / main.frequency
        ratio *= np.sign(ratio.real) or 1
        own = abs(ratio - max(round(ratio.real), 1)) < SPREAD or _twins(other.frequency, main.frequency)
        # Experimenters make their fringes fine, so a finer wave may be meant even though it is weaker.
        if not own and other.energy * max(abs(ratio), 1) > RIVAL * main.energy:
            return Sideband(_pair(main.frequency), True, _pair(other.frequency))
    return Sideband(_pair(main.frequency), True)


def _twins(one: complex, other: complex) -> bool:
    halves = np.array([[part.real, part.imag] for part in (one - other, one + other)]) * 2
    near = abs(halves - np.rint(halves)).max(axis=1) < 0.5 * min(abs(one), abs(other), 0.1)
    return bool((near & (np.rint(halves) % 2).any(axis=1)).any())


def _pair(frequency: complex) -> Pair:
    return frequency.real, frequency.imag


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
