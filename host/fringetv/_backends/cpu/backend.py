"""The tuned CPU backend: the frame in overlapping tiles, which threads iterate on independently for a few iterations.

An iteration carries information two pixels, so a tile with a halo of HALO pixels gives its own pixels exactly what the
whole frame would for DEPTH iterations. Then the halos are refreshed. Each pixel meets the same instructions wherever
the rows are cut, so the result does not depend on the number of threads.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import pairwise

import numba
import numpy as np

from fringetv._backends.cpu import iteration as kernel
from fringetv._backends.interface import ArraySnapshot, Snapshot
from fringetv_reference import streaming
from fringetv_reference.problem import MAX_TRUST, Problem

DEPTH = 4
HALO = 2 * DEPTH
FEWEST_ROWS = 4 * HALO  # in a band: below this, halos and hand-overs cost more than another thread gains
CACHE_LINE = 64


@dataclass(frozen=True)
class _Span:
    """A tile's extent along one axis, in the frame's pixels: what it owns, and what it holds."""

    owned: slice
    held: slice

    @property
    def length(self) -> int:
        return self.held.stop - self.held.start

    def local(self, part: slice) -> slice:
        return slice(part.start - self.held.start, part.stop - self.held.start)


def _spans(size: int, count: int) -> list[_Span]:
    cuts = [size * index // count for index in range(count + 1)]
    return [_Span(slice(a, b), slice(max(a - HALO, 0), min(b + HALO, size))) for a, b in pairwise(cuts)]


def _aligned_zeros(rows: int, floats: int, sharers: int = 1) -> list[np.ndarray]:
    """Arrays of (rows, floats) in one memory. Each starts further along a plane, where narrow tiles leave room."""
    memory = np.zeros(rows * floats + kernel.STRIDE + CACHE_LINE // 4, np.float32)
    skip = -(memory.ctypes.data + 4 * kernel.MARGIN) % CACHE_LINE // 4
    starts = (skip + index * (kernel.STRIDE // sharers // kernel.LANES * kernel.LANES) for index in range(sharers))
    return [memory[start : start + rows * floats].reshape(rows, floats) for start in starts]


def _planes(rows: int, sharers: int) -> Iterator[tuple[np.ndarray, ...]]:
    """(fields, duals, inputs) for one tile after another."""
    while True:
        yield from zip(*(_aligned_zeros(rows + 1, sets * kernel.SET, sharers) for sets in (1, 2, 1)), strict=True)


class _Tile:
    def __init__(
        self, rows: _Span, columns: _Span, planes: tuple[np.ndarray, ...], problem: Problem, fields: np.ndarray
    ) -> None:
        self.rows, self.columns = rows, columns
        self.held = rows.held, columns.held
        self.fields, self.duals, self.inputs = planes[0][: rows.length + 1], *(p[: rows.length] for p in planes[1:])
        (self.work,) = _aligned_zeros(DEPTH + 1, kernel.SCRATCH)
        self.trust = np.ascontiguousarray(problem.trust[self.held])
        self.view(self.fields, *self.held)[...] = fields[:, rows.held, columns.held]
        self.view(self.inputs, *self.held)[0] = problem.carrier[self.held]

    def view(self, array: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        """(planes, rows, columns) of one of the tile's arrays, at a place given in the frame's pixels."""
        planes = array.reshape(len(array), -1, kernel.STRIDE)[..., kernel.MARGIN :].transpose(1, 0, 2)
        return planes[:, self.rows.local(rows), self.columns.local(columns)]


def _halo_copies(bands: list[list[_Tile]]) -> list[tuple[np.ndarray, np.ndarray]]:
    """(to, from) views, in an order that also fills the corners: sideways first, then up and down."""
    moves = []
    for band in bands:
        for left, right in pairwise(band):
            cut, rows = right.columns.owned.start, left.rows.owned
            moves += [(left, right, rows, slice(cut, cut + HALO)), (right, left, rows, slice(cut - HALO, cut))]
    for upper_band, lower_band in pairwise(bands):
        for upper, lower in zip(upper_band, lower_band, strict=True):
            cut, columns = lower.rows.owned.start, upper.columns.held
            moves += [(upper, lower, slice(cut, cut + HALO), columns), (lower, upper, slice(cut - HALO, cut), columns)]
    return [
        (to.view(ours, rows, columns), source.view(theirs, rows, columns))
        for to, source, rows, columns in moves
        for ours, theirs in ((to.fields, source.fields), (to.duals, source.duals))
    ]


class CpuBackend:
    def __init__(self, threads: int | None = None) -> None:
        # Not numba's threads: its OpenMP layer aborts after a fork, and its fallback when called twice at once.
        self._threads = threads or vars(numba.config)["NUMBA_NUM_THREADS"]
        self._pool = ThreadPoolExecutor(max(self._threads - 1, 1), "fringetv-cpu")
        self._tiles: list[_Tile] = []

    def start(self, problem: Problem, fields: np.ndarray) -> None:
        self._tiles, self._copies = [], []
        self._shape = rows, columns = problem.trust.shape
        strips = math.ceil(columns / (kernel.COLUMNS - 2 * HALO))
        sharers = max(1, kernel.STRIDE // (math.ceil(columns / kernel.LANES) * kernel.LANES + 2 * kernel.MARGIN))
        bands = max(1, min(max(self._threads // math.gcd(strips, self._threads), sharers), rows // FEWEST_ROWS))
        ys, xs = _spans(rows, bands), _spans(columns, strips)
        planes = _planes(max(span.length for span in ys), sharers)
        grid = [[_Tile(y, x, next(planes), problem, fields) for x in xs] for y in ys]
        self._tiles, self._copies = [tile for band in grid for tile in band], _halo_copies(grid)
        self._threshold = np.float32(problem.weights.threshold)
        self._stiffness = tuple(np.float32(value) for value in problem.weights.stiffness)
        g, in_range = streaming.scale(np.arange(2**16), problem.response)
        weights = streaming.data_weight(np.arange(MAX_TRUST + 1), np.array(True))
        self._tables = tuple(table.astype(np.float32) for table in (g, in_range, weights))

    def run(self, pixels: np.ndarray, iterations: int, piston: float, soft: int = 0) -> Snapshot:
        fields = np.empty((3, *self._shape), np.float32)

        def one_pass(tile: _Tile, done: int) -> None:
            if done == 0:
                codes = np.ascontiguousarray(pixels[tile.held], np.uint16)
                kernel.take_in(tile.fields, tile.inputs, codes, tile.trust, *self._tables, np.float32(piston))
            depth, width = min(DEPTH, iterations - done), tile.columns.length
            kernel.iterate(
                tile.fields,
                tile.duals,
                tile.inputs,
                tile.work,
                width,
                depth,
                soft - done,
                self._threshold,
                self._stiffness,
            )
            if done + depth == iterations:
                fields[:, tile.rows.owned, tile.columns.owned] = tile.view(
                    tile.fields, tile.rows.owned, tile.columns.owned
                )

        for done in range(0, max(iterations, 1), DEPTH):
            self._on_every_tile(one_pass, done)
            for halo, source in self._copies:
                halo[...] = source
        return ArraySnapshot("cpu", fields)

    def _on_every_tile(self, job: Callable[[_Tile, int], None], done: int) -> None:
        waiting = iter(self._tiles)

        def work() -> None:
            for tile in waiting:
                job(tile, done)

        others = [self._pool.submit(work) for _ in range(min(self._threads, len(self._tiles)) - 1)]
        try:
            work()
        finally:
            wait(others)
        for other in others:
            other.result()

    def close(self) -> None:
        self._pool.shutdown()
        self._tiles, self._copies = [], []
