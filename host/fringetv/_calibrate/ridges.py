"""The fringes' local frequency and the noise beside it, from the spectra of tiles a few periods wide."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from fringetv._calibrate.closed import run_every_way
from fringetv._calibrate.fit import CACHED
from fringetv._calibrate.sideband import taper
from fringetv._calibrate.surface import median_slope, robust_blur
from fringetv_reference.grid import Grid, Pair

TILE_PERIODS = 4  # the fewest at which the window's peak, four bins wide, stays clear of the origin's
SMALLEST_TILE = 24  # pixels: fewer leave too few bins beside the peak to measure the noise
FEWEST_HOPS = 10  # along an axis, so that slow fringes still give a field of frequencies
SAMPLES_PER_PERIOD = 8  # slower fringes are binned to this, which still resolves three times their frequency
SLOWEST = 1.3  # periods in a tile; slower waves cannot be told from its background
PURE_SHARE = 0.4  # of the tiles; in a texture, fewer hold a single wave by chance
OUTLINE = 0.2  # of the strong waves' amplitude: an outline passes for a wave that faint, and a round one runs every way
CLEAR = 25  # a peak this many times the noise's power is no accident


@dataclass(frozen=True, eq=False)
class Ridges:
    """One entry a tile."""

    rows: np.ndarray  # the tiles' centres, in pixels
    columns: np.ndarray
    frequency: np.ndarray  # fx + i fy in cycles per pixel, on the sideband's side of the origin
    amplitude: np.ndarray
    noise: np.ndarray  # the deviation of white noise that has the power found beside the sideband
    clear: np.ndarray  # whether there is a peak, well above that noise
    closed: bool  # whether the fringes run in every direction, so that no sign fits the whole frame

    @property
    def weight(self) -> np.ndarray:
        """Equal for all clear tiles, except the very dim."""
        return (
            self.clear * np.minimum(4 * self.amplitude / np.quantile(self.amplitude[self.clear], 0.9), 1) ** 2
        ).astype(np.float32)

    def slopes(self) -> np.ndarray:
        """Radians per pixel for every tile, with outliers and gaps taken from their neighbours."""
        slopes = (2 * np.pi * self.frequency).astype(np.complex64)
        return robust_blur(slopes, self.weight, 0.5, 0.05 * float(np.median(abs(slopes[self.clear]))))

    def median_frequency(self) -> Pair:
        frequency = median_slope(self.frequency, self.weight)
        return frequency.real, frequency.imag

    def relative_noise(self) -> float:
        """Noise over modulation in the quieter tiles, which no edge crosses."""
        weight = self.weight
        return float(np.quantile((self.noise / self.amplitude)[weight > 0.5 * weight.max()], 0.25))


def find_ridges(image: np.ndarray, usable: np.ndarray, sideband: Pair) -> Ridges:
    """`image` is float32, and smoothly filled in where `usable` is False."""
    centre = complex(*sideband)
    binning = Grid(image.shape, max(1, min(int(1 / abs(centre) / SAMPLES_PER_PERIOD), min(image.shape) // 2)))
    whole = tuple(slice(size // binning.step) for size in image.shape)
    binned, cover = binning.pool(image)[whole], binning.pool(usable.astype(np.float32))[whole]
    centre *= binning.step
    wanted = min(max(round(TILE_PERIODS / abs(centre)), SMALLEST_TILE), max(SMALLEST_TILE, *binned.shape))
    side = fft.next_fast_len(wanted + wanted % 2, real=True)
    tile = (min(side, binned.shape[0]), min(side, binned.shape[1]))
    tops, lefts = (_starts(size, length) for size, length in zip(binned.shape, tile, strict=True))

    spectra = _TileSpectra(tile, side, centre)
    ys, xs = (corner.ravel() for corner in np.meshgrid(tops, lefts, indexing="ij"))
    batch = max(2 * CACHED // side**2, 1)

    def cut(plane: np.ndarray, at: int) -> np.ndarray:
        """Not from a view of every window, which a 32-bit NumPy finds too large."""
        return np.stack([plane[y:, x:][: tile[0], : tile[1]] for y, x in zip(ys[at:][:batch], xs[at:], strict=False)])

    found = zip(*(spectra.analyse(cut(binned, at), cut(cover, at)) for at in range(0, len(ys), batch)), strict=True)
    frequency, amplitude, noise, clear, free, pure = (np.concatenate(parts).reshape(len(tops), -1) for parts in found)
    rows, columns = ((at + length / 2) * binning.step - 0.5 for at, length in zip((tops, lefts), tile, strict=True))
    lit = amplitude > 0.05 * amplitude.max()
    closed = bool(np.count_nonzero(pure[lit]) > PURE_SHARE * lit.sum())
    closed = closed and run_every_way(free[lit & (pure > OUTLINE * np.quantile(pure[lit], 0.9))])
    return Ridges(rows, columns, frequency / binning.step, amplitude, noise * binning.step, clear, closed)


def _starts(size: int, tile: int) -> np.ndarray:
    """Tiles that overlap by at least a third, the outer ones flush with the border."""
    hops = max(-(-3 * (size - tile) // (2 * tile)), min(FEWEST_HOPS, 8 * (size - tile) // tile))
    return np.rint(np.linspace(0, size - tile, hops + 1)).astype(int)


class _TileSpectra:
    def __init__(self, tile: tuple[int, int], side: int, centre: complex) -> None:
        self._side, self._centre = side, centre
        self._window = taper(tile[0])[:, None] * taper(tile[1])
        y, x = np.indices(tile) / side
        terms = np.stack([x**0, x, y, x * x, x * y, y * y]).reshape(6, -1)
        self._terms = terms.astype(np.float32)
        weighted = terms * self._window.ravel()
        inverse = np.linalg.pinv(np.einsum("ip,jp->ij", weighted, terms))
        self._trend = np.einsum("ij,jp->pi", inverse, weighted).astype(np.float32)

        bins = fft.rfftfreq(side) + 1j * fft.fftfreq(side)[:, None]
        self._bins = bins.ravel()
        self._fast = (abs(self._bins) * side >= SLOWEST) & (np.maximum(abs(bins.real), abs(bins.imag)) < 0.5).ravel()
        ratio = np.where((self._bins / centre).real < 0, -self._bins, self._bins) / centre
        # Where two waves compete, the one nearer to the sideband wins.
        distance = np.log(np.maximum(abs(ratio), 1e-3)) ** 2 + np.angle(ratio) ** 2
        self._preference = (self._fast * np.exp(-2 * distance)).astype(np.float32)
        self._beside = np.flatnonzero((abs(ratio) >= 0.8) & (abs(ratio) <= max(2.5, 5 / side / abs(centre))))

    def analyse(self, tiles: np.ndarray, cover: np.ndarray) -> tuple[np.ndarray, ...]:
        """Four of the `Ridges`' entries; then the strongest wave's frequency, and its size if it is pure."""
        flat = tiles.reshape(len(tiles), 1, -1)
        detrended = (flat - flat @ self._trend @ self._terms).reshape(tiles.shape)
        window = self._window * cover
        power = abs(fft.rfft2(detrended * window, (self._side, self._side))) ** 2 + np.float32(1e-20)
        listed = power.reshape(len(tiles), -1)

        frequency, peak, summit = self._peak(power, (listed * self._preference).argmax(axis=1))
        frequency = np.where((frequency / self._centre).real < 0, -frequency, frequency)
        # The lower quartile of an exponential distribution is ln(4/3) of its mean, and lies below the sideband's skirt.
        rank = len(self._beside) // 4
        floor = np.partition(listed[:, self._beside], rank, axis=1)[:, rank] / np.log(4 / 3)
        mass = np.maximum(window.sum(axis=(1, 2)), 1e-6)
        amplitude = 2 * np.sqrt(peak) / mass
        noise = np.sqrt(floor / np.maximum((window * window).sum(axis=(1, 2)), 1e-6))
        covered = mass > 0.3 * self._window.sum()

        free, strongest, free_summit = self._peak(power, (listed * self._fast).argmax(axis=1))
        # A pure tone's peak holds about a third of the power under this window; an edge's or noise's, far less.
        pure = covered & free_summit & (strongest > 0.12 * listed.sum(axis=1)) & (abs(free) * self._side > 2)
        return (
            frequency,
            amplitude,
            noise,
            covered & summit & (peak > CLEAR * floor),
            free,
            pure * np.sqrt(strongest) / mass,
        )

    def _peak(self, power: np.ndarray, index: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The frequency (by a parabola through the logarithms) and power at each index, and whether it is a summit."""
        side, tile = self._side, np.arange(len(power))
        row, column = np.divmod(index, power.shape[2])

        def at(down: int, right: int) -> np.ndarray:
            y, x = row + down, (column + right) % side
            mirrored = x >= power.shape[2]
            return np.log(power[tile, np.where(mirrored, -y, y) % side, np.where(mirrored, side - x, x)])

        top, offsets, summit = at(0, 0), [], np.ones(len(power), bool)
        for before, after in ((at(0, -1), at(0, 1)), (at(-1, 0), at(1, 0))):
            offsets.append(np.clip(0.5 * (after - before) / np.maximum(2 * top - before - after, 1e-6), -1, 1))
            summit &= np.maximum(before, after) < top + 0.7
        return self._bins[index] + (offsets[0] + 1j * offsets[1]) / side, np.exp(top), summit
