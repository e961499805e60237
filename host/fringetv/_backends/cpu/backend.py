"""Share a frame out among threads: in bands of rows for the start, and in overlapping tiles for the iteration.

Each pixel meets the same instructions wherever the frame is cut, so the number of threads changes no bit.
"""

import math
import threading
from functools import lru_cache, partial
from itertools import product
from typing import Any

import numba
import numpy as np

from fringetv._backends.cpu import edges, iteration, network, ring, start
from fringetv._backends.cpu.outcome import CpuOutcome
from fringetv._backends.cpu.threads import Threads, spans
from fringetv._backends.interface import AnyPlan, NetworkOutcome, Outcome
from fringetv_reference import streaming
from fringetv_reference.network.result import NetworkResult
from fringetv_reference.problem import Problem, Response, Weights
from fringetv_reference.start import masks, quadrature
from fringetv_reference.start.plan import Lock, Plan, Start, Tallies
from fringetv_reference.turns import lattice

DEPTH = 20  # the most iterations in one pass; between passes the duals are stored
SMALLEST_TILE = 128  # pixels a side: below this, halos cost more than another thread gains
BAND_PIXELS = 80_000  # so that a band's planes stay in a level-2 cache from one stage of the start to the next
CACHE_LINE = 64

Extent = tuple[int, int, int, int]  # top, bottom, left, right


@lru_cache(maxsize=4)
def _sampled_rows(shape: tuple[int, ...]) -> np.ndarray:
    return np.isin(np.arange(shape[0]), lattice.indices(shape)[..., 0] // shape[1])


@lru_cache(maxsize=1)
def _table(response: Response) -> np.ndarray:
    """g for each code in range."""
    return streaming.scale(np.arange(response.low, response.high + 1), response)[0].astype(np.float32)


class CpuBackend:
    def __init__(self, threads: int | None = None) -> None:
        self._threads = Threads(threads or vars(numba.config)["NUMBA_NUM_THREADS"])
        self._own = threading.local()  # each thread's ring

    def run(self, pixels: np.ndarray, plan: AnyPlan, iterations: int) -> Outcome:
        if isinstance(plan, Plan):
            begun, lock = self.begin(pixels, plan)
            return self.finish(
                begun, lock, self.iterate(begun, iterations, streaming.held_of(iterations)), plan.edge_precision
            )
        heads, coarse = network.begin(pixels, plan, self._threads)
        self._passes(np.empty((0, *pixels.shape), np.float32), (None, heads), plan.weights, iterations, iterations)
        return NetworkOutcome("cpu", NetworkResult(heads.wrapped, heads.valid, heads.blank, coarse, heads.binning))

    def begin(self, pixels: np.ndarray, plan: Plan) -> tuple[Start, Lock]:
        windows, shape, block = plan.windows, pixels.shape, plan.windows.block
        rows, columns = (math.ceil(size / block) for size in shape)
        allowed = plan.allowed.view(np.uint8)
        fields = np.empty((3, *shape), np.float32)  # by itself: a result keeps ω, and must not keep these with it
        omega, surface = np.empty((2, *shape), np.float32)
        trust, usable, unlit = (np.empty(shape, np.uint8) for _ in range(3))
        sums, fitted = np.empty((8, rows, columns), np.float32), np.empty((rows, start.PLANES, columns), np.float32)
        steady, tallies = np.empty((rows, columns), np.uint8), np.empty((rows, 4), np.float32)
        scaling = _table(plan.response), plan.response.low, plan.lone_margin
        down, across = (quadrature.triangle(length).astype(np.float32) for length in windows.fit)
        ys, taps = (
            quadrature.neighbouring_blocks(shape[0], block),
            tuple(np.array(masks.taps(n)) for n in windows.shadow),
        )

        def gather(first: int, last: int) -> None:
            top, bottom = first * block, min(last * block, shape[0])
            start.interpolate(top, bottom, plan.nodes, plan.carrier, surface, omega)
            start.shadow(top, bottom, pixels, allowed, windows.shadow, taps, plan.shadow_ranges, unlit)
            start.moments(top, bottom, block, pixels, scaling, (allowed, unlit), omega, usable, sums)

        def solve(first: int, last: int) -> None:
            start.solve(first, last, sums, down, across, fitted)

        def spread(first: int, last: int) -> None:
            top, bottom = first * block, min(last * block, shape[0])
            above, below = max(first - 1, 0), min(last + 1, rows)
            mended = np.empty((below - above, start.FITTED + 1, columns), np.float32)
            start.mend(above, below, fitted, windows.fit, mended)
            start.steadiness(first, last, fitted, mended[first - above :], windows.fit, steady, tallies)
            limit, out = plan.weights.most_trust, (fields, trust)
            start.expand(top, bottom, block, above, mended, steady, ys, limit, usable, out)

        # A band takes at least twice the rows that its stages look beyond it.
        most = max(shape[0] // (4 * max(windows.shadow[0], (windows.fit[0] + 1) * block)), 1)
        bands = spans(rows, min(self._band_count(shape), most))
        for stage in (gather, solve, spread):
            self._threads.run(stage, bands)
        lock = Lock.of(Tallies(*tallies.sum(axis=0, dtype=float)), steady.size, block)
        problem = Problem(omega, trust, plan.response, plan.weights)
        return Start(problem, pixels, fields, surface, usable.view(bool), unlit.view(bool)), lock

    def iterate(self, begun: Start, iterations: int, held: int) -> np.ndarray:
        fields, frame = np.ascontiguousarray(begun.fields, np.float32), _inputs(begun.problem, begun.pixels)
        return self._passes(fields, (frame, None), begun.problem.weights, iterations, held)

    def _passes(self, state: np.ndarray, inputs: Any, weights: Weights, iterations: int, held: int) -> np.ndarray:
        """`inputs` are the frame and the heads of `iteration.iterate`."""
        (fields, *shape), constants, passes = state.shape, iteration.constants(weights), math.ceil(iterations / DEPTH)
        for index in range(passes):
            depth = (iterations + index) // passes
            after = np.empty((3 * max(fields, 1) if index + 1 < passes else fields, *shape), np.float32)
            job = partial(self._iterate, (depth, held, state, after, *inputs, constants))
            self._threads.run(job, self._tiles(tuple(shape), iteration.REACH * depth))
            state, held = after, held - depth
        return state

    def finish(self, begun: Start, lock: Lock, fields: np.ndarray, edge_precision: float) -> Outcome:
        """The sampled rows come first, so that the caller can track them while the other threads do the rest."""
        shape, frame = begun.pixels.shape, _inputs(begun.problem, begun.pixels)
        wrapped, precision = np.empty(shape, np.float32), np.float32(edge_precision)
        bands, sampled = spans(shape[0], self._band_count(shape)), _sampled_rows(shape)

        def sharpen(chosen: np.ndarray, top: int, bottom: int) -> None:
            edges.sharpen(top, bottom, chosen, fields, frame, precision, begun.surface, wrapped)

        self._threads.run(partial(sharpen, sampled), bands)
        return CpuOutcome(begun, lock, fields, wrapped, self._threads.begin(partial(sharpen, ~sampled), bands))

    def close(self) -> None:
        self._threads.close()
        self._own = threading.local()

    def _band_count(self, shape: tuple[int, ...]) -> int:
        return self._threads.count * math.ceil(math.prod(shape) / BAND_PIXELS / self._threads.count)

    def _tiles(self, shape: tuple[int, ...], halo: int) -> list[tuple[Extent, Extent]]:
        """Each tile with its halo, and without. Tall strips have the least halo."""
        rows, columns = shape
        needed = math.ceil(columns / (ring.COLUMNS - 2 * halo))
        strips = max(
            needed, min(self._threads.count * math.ceil(needed / self._threads.count), columns // SMALLEST_TILE)
        )
        bands = max(1, min(self._threads.count // strips, rows // SMALLEST_TILE))
        tiles = []
        for (top, bottom), (left, right) in product(spans(rows, bands), spans(columns, strips)):
            extent = max(top - halo, 0), min(bottom + halo, rows), max(left - halo, 0), min(right + halo, columns)
            tiles.append((extent, (top, bottom, left, right)))
        return tiles

    def _iterate(self, arguments: tuple[Any, ...], extent: Extent, owned: Extent) -> None:
        if not hasattr(self._own, "ring"):
            memory = np.zeros(ring.work_floats(DEPTH) + CACHE_LINE // 4, np.float32)
            self._own.ring = memory[-memory.ctypes.data % CACHE_LINE // 4 :]
        iteration.iterate(self._own.ring, extent, owned, *arguments)


def _inputs(problem: Problem, pixels: np.ndarray) -> tuple[Any, ...]:
    """What `iteration.iterate` calls the frame, in the types that it is compiled for."""
    omega, codes = np.ascontiguousarray(problem.carrier, np.float32), np.ascontiguousarray(pixels)
    return omega, np.ascontiguousarray(problem.trust), codes, _table(problem.response), int(problem.response.low)
