"""Share a frame out among threads: in bands of rows for the start, and in overlapping tiles for the iteration.

Each pixel meets the same instructions wherever the frame is cut, so the number of threads changes no bit.
"""

import math
import threading
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import pairwise, product
from typing import Any

import numba
import numpy as np

from fringetv._backends.cpu import edges, iteration, start
from fringetv._backends.cpu.threads import Threads
from fringetv._backends.interface import ArraySnapshot, Snapshot
from fringetv_reference import streaming
from fringetv_reference.problem import Problem, Response
from fringetv_reference.start import quadrature
from fringetv_reference.start.plan import Lock, Plan, Start

DEPTH = 20  # the most iterations in one pass: a streamed frame never stores its duals, and a single frame does so once
SMALLEST_TILE = 128  # pixels a side: below this, halos cost more than another thread gains
BAND_PIXELS = 80_000  # so that a band's planes stay in a level-2 cache from one stage of the start to the next
CACHE_LINE = 64

Span = tuple[int, int]
Extent = tuple[int, int, int, int]  # top, bottom, left, right


def _spans(size: int, count: int) -> list[Span]:
    return list(pairwise(size * index // count for index in range(count + 1)))


@lru_cache(maxsize=1)
def _table(response: Response) -> np.ndarray:
    """g for each code in range."""
    return streaming.scale(np.arange(response.low, response.high + 1), response)[0].astype(np.float32)


class _Sharpening(ArraySnapshot):
    """A snapshot whose last stage runs until `wrapped` is first read."""

    def __init__(self, fields: np.ndarray, wrapped: np.ndarray, finish: Callable[[], None]) -> None:
        super().__init__("cpu", fields)
        self._wrapped, self._finish = wrapped, finish

    @property
    def wrapped(self) -> np.ndarray:
        self._finish()
        self._finish = _nothing  # which also lets go of the frame's start
        return self._wrapped


def _nothing() -> None:
    pass


class CpuBackend:
    def __init__(self, threads: int | None = None) -> None:
        self._threads = Threads(threads or vars(numba.config)["NUMBA_NUM_THREADS"])
        self._own = threading.local()  # each thread's ring

    def begin(self, pixels: np.ndarray, plan: Plan) -> tuple[Start, Lock]:
        windows, shape, block = plan.windows, pixels.shape, plan.windows.block
        rows, columns = (math.ceil(size / block) for size in shape)
        allowed = plan.allowed.view(np.uint8)
        fields = np.empty((3, *shape), np.float32)  # by itself: a result keeps ω, and must not keep these with it
        omega, surface = np.empty((2, *shape), np.float32)
        trust, usable, unlit = (np.empty(shape, np.uint8) for _ in range(3))
        sums, fitted = np.empty((8, rows, columns), np.float32), np.empty((rows, 5, columns), np.float32)
        steady, tallies = np.empty((rows, columns), np.uint8), np.empty((rows, 3), np.float32)
        scaling = _table(plan.response), plan.response.low, plan.lone_margin
        down, across = (quadrature.triangle(length).astype(np.float32) for length in windows.fit)
        ys, xs = (quadrature.neighbouring_blocks(size, block) for size in shape)

        def gather(first: int, last: int) -> None:
            top, bottom = first * block, min(last * block, shape[0])
            start.interpolate(top, bottom, plan.nodes, plan.carrier, surface, omega)
            start.shadow(top, bottom, pixels, allowed, windows.shadow, plan.shadow_ranges, unlit)
            start.moments(top, bottom, block, pixels, scaling, (allowed, unlit), omega, usable, sums)

        def solve(first: int, last: int) -> None:
            start.solve(first, last, sums, down, across, fitted)

        def spread(first: int, last: int) -> None:
            top, bottom = first * block, min(last * block, shape[0])
            start.steadiness(first, last, fitted, sums[0], windows.fit, windows.steadiness, steady, tallies)
            limit, out = plan.weights.most_trust, (fields, trust)
            start.expand(top, bottom, block, windows.fit, fitted, steady, ys, xs, limit, usable, out)

        # A band takes at least twice the rows that its stages look beyond it.
        most = max(shape[0] // (4 * max(windows.shadow[0], windows.steadiness * block)), 1)
        bands = _spans(rows, min(self._band_count(shape), most))
        for stage in (gather, solve, spread):
            self._threads.run(stage, bands)
        count, right, below = tallies.sum(axis=0, dtype=float)
        lock = Lock.of(count, complex(right, below), steady.size, block)
        problem = Problem(omega, trust, plan.response, plan.weights)
        return Start(problem, pixels, fields, surface, usable.view(bool), unlit.view(bool), plan.edge_precision), lock

    def solve(self, begun: Start, iterations: int) -> Snapshot:
        problem, shape = begun.problem, begun.pixels.shape
        frame = _inputs(problem, begun.pixels)
        constants = iteration.constants(problem.weights)
        state, surface = (np.ascontiguousarray(plane, np.float32) for plane in (begun.fields, begun.surface))
        passes, held = math.ceil(iterations / DEPTH), begun.held(iterations)
        for index in range(passes):
            depth = (iterations + index) // passes
            after = np.empty((9 if index + 1 < passes else 3, *shape), np.float32)
            job = partial(self._iterate, (depth, held, state, after, frame, constants))
            self._threads.run(job, self._tiles(shape, iteration.REACH * depth))
            state, held = after, held - depth
        if begun.edge_precision is None:
            return ArraySnapshot("cpu", state)
        wrapped, precision = np.empty(shape, np.float32), np.float32(begun.edge_precision)
        # The other threads settle the edges while the caller's, which has the fields, goes on to track them.
        sharpen = self._threads.begin(
            lambda top, bottom: edges.sharpen(top, bottom, state, frame, precision, surface, wrapped),
            _spans(shape[0], self._band_count(shape)),
        )
        return _Sharpening(state, wrapped, sharpen)

    def close(self) -> None:
        self._threads.close()
        self._own = threading.local()

    def _band_count(self, shape: tuple[int, ...]) -> int:
        return self._threads.count * math.ceil(math.prod(shape) / BAND_PIXELS / self._threads.count)

    def _tiles(self, shape: tuple[int, ...], halo: int) -> list[tuple[Extent, Extent]]:
        """Each tile with its halo, and without. Tall strips have the least halo."""
        rows, columns = shape
        needed = math.ceil(columns / (iteration.COLUMNS - 2 * halo))
        strips = max(
            needed, min(self._threads.count * math.ceil(needed / self._threads.count), columns // SMALLEST_TILE)
        )
        bands = max(1, min(self._threads.count // strips, rows // SMALLEST_TILE))
        tiles = []
        for (top, bottom), (left, right) in product(_spans(rows, bands), _spans(columns, strips)):
            extent = max(top - halo, 0), min(bottom + halo, rows), max(left - halo, 0), min(right + halo, columns)
            tiles.append((extent, (top, bottom, left, right)))
        return tiles

    def _iterate(self, arguments: tuple[Any, ...], extent: Extent, owned: Extent) -> None:
        if not hasattr(self._own, "ring"):
            memory = np.zeros(iteration.work_floats(DEPTH) + CACHE_LINE // 4, np.float32)
            self._own.ring = memory[-memory.ctypes.data % CACHE_LINE // 4 :]
        iteration.iterate(self._own.ring, extent, owned, *arguments)


def _inputs(problem: Problem, pixels: np.ndarray) -> tuple[Any, ...]:
    """What `iteration.iterate` calls the frame, in the types that it is compiled for."""
    omega, codes = np.ascontiguousarray(problem.carrier, np.float32), np.ascontiguousarray(pixels)
    return omega, np.ascontiguousarray(problem.trust), codes, _table(problem.response), int(problem.response.low)
