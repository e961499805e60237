"""Coarse grids of square blocks, on which smooth estimates are cheap."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

Pair = tuple[float, float]

BAND = 32  # outputs of one matrix product: more waste products on zeros, and fewer on calls
# OpenBLAS gives larger matrix products to threads, which stall on a busy machine and then spin beside the iteration.
SERIAL_PRODUCT = 2**18


@dataclass(frozen=True)
class Grid:
    """Blocks of `step` × `step` pixels over a frame. Those on the far edges may hang over."""

    frame_shape: tuple[int, ...]
    step: int

    @property
    def shape(self) -> tuple[int, int]:
        return -(-self.frame_shape[0] // self.step), -(-self.frame_shape[1] // self.step)

    def centres(self, axis: int) -> np.ndarray:
        return np.arange(self.shape[axis]) * self.step + (self.step - 1) / 2

    def pool(self, values: np.ndarray) -> np.ndarray:
        """Each block's mean, with zeros for the overhang."""
        if self.step == 1:
            return values
        rows = values[:: self.step].copy()
        for offset in range(1, self.step):
            part = values[offset :: self.step]
            rows[: len(part)] += part
        blocks = rows[:, :: self.step].copy()
        for offset in range(1, self.step):
            part = rows[:, offset :: self.step]
            blocks[:, : part.shape[1]] += part
        blocks *= 1 / self.step**2
        return blocks

    def repeat(self, blocks: np.ndarray) -> np.ndarray:
        """Each block's value at each of its pixels."""
        rows, columns = self.frame_shape
        return blocks.repeat(self.step, 1)[:, :columns].repeat(self.step, 0)[:rows]

    def expand(self, blocks: np.ndarray, extrapolate: bool = False) -> np.ndarray:
        """The blocks' values interpolated to every pixel."""
        if self.step == 1:
            return blocks
        rows, columns = ((np.arange(size) - (self.step - 1) / 2) / self.step for size in self.frame_shape)
        return resample(blocks, rows, columns, extrapolate)


def resample(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, extrapolate: bool = False) -> np.ndarray:
    """Bilinear interpolation at fractional row and column indices."""
    for axis, positions in ((1, columns), (0, rows)):
        last = values.shape[axis] - 1
        before = np.clip(np.floor(positions), 0, max(last - 1, 0)).astype(np.intp)
        share = (positions - before if extrapolate else np.clip(positions - before, 0, 1)).astype(np.float32)
        start = values.take(before, axis)
        values = values.take(np.minimum(before + 1, last), axis)
        values -= start
        values *= share if axis else share[:, None]
        values += start
    return values


def blur(values: np.ndarray, sigma: float | Pair) -> np.ndarray:
    """A Gaussian blur over the last two axes, with zeros beyond the border; `sigma` may be (rows, columns)."""
    for axis, width in zip((-2, -1), sigma if isinstance(sigma, tuple) else (sigma, sigma), strict=True):
        if reach := min(blur_reach(width), values.shape[axis] - 1):
            values = _filter(values, _band_matrix(float(width), reach), axis)
    return values


def blur_reach(sigma: float) -> int:
    return int(3 * sigma + 0.5)


@lru_cache(maxsize=16)
def _band_matrix(sigma: float, reach: int) -> np.ndarray:
    """Row i holds the Gaussian's taps from column i on."""
    lag = np.arange(-reach, BAND + reach) - np.arange(BAND)[:, None]
    taps = np.where(abs(lag) <= reach, np.exp(-0.5 * (lag / sigma) ** 2), 0)
    return (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)


def _filter(values: np.ndarray, matrix: np.ndarray, axis: int) -> np.ndarray:
    """Correlate along an axis by products with a banded matrix, which BLAS does several times faster than ndimage."""
    reach, length = (matrix.shape[1] - BAND) // 2, values.shape[axis]
    out = np.empty(values.shape, values.dtype)
    chunk = max(SERIAL_PRODUCT // matrix.size, 1)
    for start in range(0, length, BAND):
        stop = min(start + BAND, length)
        first, last = max(start - reach, 0), min(stop + reach, length)
        part = matrix[: stop - start, first - start + reach : last - start + reach]
        for at in range(0, values.shape[-3 - axis], chunk):
            if axis == -2:
                np.matmul(part, values[..., first:last, at : at + chunk], out=out[..., start:stop, at : at + chunk])
            else:
                np.matmul(values[..., at : at + chunk, first:last], part.T, out=out[..., at : at + chunk, start:stop])
    return out


def fill(values: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """`values` where `weight` is 1, a smooth continuation of them where it is 0, and a blend between."""
    if weight.min() >= 1:
        return values
    if weight.size == 1 or not weight.any():
        return values
    halves = Grid(weight.shape, 2)
    mass = halves.pool(weight)
    coarse = halves.pool(values * weight) / np.maximum(mass, np.float32(1e-20))
    around = halves.expand(fill(coarse, np.minimum(4 * mass, 1)))
    return around + weight * (values - around)


def thinned(blocks: np.ndarray, count: int = 1500) -> np.ndarray:
    """Every n-th row and column, so that `count` values or a few times more are left: enough for a median."""
    every = max(1, int(np.sqrt(blocks.size / count)))
    return blocks[::every, ::every]


@lru_cache(maxsize=16)
def scattered(size: int, count: int) -> np.ndarray:
    """About `count` flat indices, sorted and always the same, that follow no lattice for fringes to beat against."""
    indices = np.arange(size) if size <= count else np.unique(np.random.default_rng(0).integers(0, size, count))
    indices = indices.astype(np.intp)  # a 32-bit NumPy takes no wider index
    indices.flags.writeable = False
    return indices
