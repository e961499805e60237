"""Hold a backend to the golden vectors, and time it."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fringetv._backends.fixed import FixedBackend
from fringetv._backends.interface import Backend, CoreBackend, Snapshot
from fringetv._options import WARM_ITERATIONS
from fringetv_reference.fixed import golden
from fringetv_reference.operators import wrap
from fringetv_reference.problem import PHASE, Problem
from fringetv_reference.start.plan import Start

BIT_EXACT = ("fpga", "sim", "fixed")
FLOAT_TOLERANCE = 1e-3  # in radians, and in modulations: far above float32's rounding, and far below any real mistake
VIDEO_SHAPE, SIMULATED_SHAPE = (480, 640), (60, 80)
LARGE_ITERATIONS, LARGE_SOFT = 9, 5  # more than one pass on every board
TIMING_SECONDS = 1.0


class Check(NamedTuple):
    name: str
    passed: bool
    verdict: str


def _compare(name: str, found: np.ndarray, expected: np.ndarray, exact: bool) -> Check:
    if exact:
        wrong = np.count_nonzero(found != expected)
        return Check(name, not wrong, f"{wrong} of {found.size} values differ" if wrong else "bit-exact")
    error = found - expected
    error[PHASE] = wrap(error[PHASE])
    worst = float(np.abs(error).max())
    return Check(name, worst <= FLOAT_TOLERANCE, f"{worst:.1e} at most from the float reference")


def _large(shape: tuple[int, int]) -> tuple[Problem, np.ndarray, np.ndarray]:
    """The first vector, mirrored out to a frame whose transfers are long enough to meet a busy memory."""
    vector = golden.load()[0]
    rows, columns = vector.problem.trust.shape

    def grown(array: np.ndarray) -> np.ndarray:
        widths = [(0, 0)] * (array.ndim - 2) + [(0, shape[0] - rows), (0, shape[1] - columns)]
        return np.pad(array, widths, mode="symmetric")

    problem = replace(vector.problem, carrier=grown(vector.problem.carrier), trust=grown(vector.problem.trust))
    return problem, grown(vector.fields), grown(vector.steps[0].pixels)


def _shape_for(name: str) -> tuple[int, int]:
    return SIMULATED_SHAPE if name == "sim" else VIDEO_SHAPE


def _as_start(problem: Problem, fields: np.ndarray, pixels: np.ndarray) -> Start:
    trusted = problem.trust > 0
    return Start(problem, pixels, fields, np.zeros(pixels.shape, np.float32), trusted, ~trusted)


def _replay(backend: Backend, vector: golden.Vector) -> Iterator[Snapshot]:
    """A vector's later frames go on from the state before them, which only the core and its models can."""
    first, *later = vector.steps
    yield backend.solve(_as_start(vector.problem, vector.fields, first.pixels), first.iterations)
    if isinstance(backend, CoreBackend):
        yield from (backend.run(step.pixels, step.iterations, step.piston, step.soft) for step in later)


def checks(name: str, backend: Backend) -> Iterator[Check]:
    exact = name in BIT_EXACT
    for vector in golden.load():
        for index, (snapshot, step) in enumerate(zip(_replay(backend, vector), vector.steps, strict=False), 1):
            expected = step.exact if exact else step.reference
            yield _compare(f"{vector.name}, frame {index}", snapshot.fields(), expected, exact)
    if name in ("fpga", "sim") and isinstance(backend, CoreBackend):
        rows, columns = shape = _shape_for(name)
        problem, fields, pixels = _large(shape)
        results = []
        for each in (backend, FixedBackend()):
            each.start(problem, fields)
            results.append(each.run(pixels, LARGE_ITERATIONS, 0.0, LARGE_SOFT).fields())
        yield _compare(f"{columns}x{rows}, against fixed", results[0], results[1], exact)


def speed(name: str, backend: Backend) -> str:
    """How many frames a second the backend iterates on and hands back. The start of each is not in it."""
    rows, columns = shape = _shape_for(name)
    begun = _as_start(*_large(shape))
    frames, began = 0, time.perf_counter()
    while (seconds := time.perf_counter() - began) < TIMING_SECONDS or not frames:
        snapshot = backend.solve(begun, WARM_ITERATIONS)
        snapshot.fields()
        frames += 1
    clocks = f", {snapshot.clocks:,} clocks a frame" if hasattr(snapshot, "clocks") else ""
    return f"{frames / seconds:.3g} frames a second at {columns}x{rows} and {WARM_ITERATIONS} iterations{clocks}"
