"""The tuned CPU path against the float reference."""

import platform
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest

import fringetv
from fringetv._backends.cpu import iteration as cpu_kernel
from fringetv._backends.cpu.backend import CpuBackend
from fringetv._backends.plain import PlainBackend
from fringetv_reference.operators import wrap
from fringetv_reference.patterns import fringes, steps
from fringetv_reference.problem import CURVE_SEGMENTS, MAX_TRUST, Problem, Response, Weights
from fringetv_reference.scenes import SCENES


def two_frames(backend, shape):
    rng = np.random.default_rng(0)
    response = Response(20, 4000, np.linspace(-1, 1, CURVE_SEGMENTS + 1) ** 3)
    trust = rng.integers(0, MAX_TRUST + 1, shape, np.uint8)
    problem = Problem(rng.uniform(-3, 3, shape).astype(np.float32), trust, response, Weights(3, 5, (1, 2, 3)))
    fields = np.stack([wrap(rng.normal(3, 0.3, shape)), rng.normal(0, 0.3, shape), rng.uniform(0, 1, shape)])
    backend.start(problem, fields.astype(np.float32))
    backend.run(rng.integers(0, 4096, shape, np.uint16), 7, 0.0)
    fields = backend.run(rng.integers(0, 4096, shape, np.uint16), 10, 0.5, 5).fields()
    backend.close()
    return fields


@pytest.mark.parametrize("shape", [(2, 2), (3, 17), (400, 16), (130, 320), (100, 208), (70, 640), (70, 641), (9, 1400)])
def test_every_pixel_follows_the_reference_across_borders_and_tiles(shape):
    assert abs(wrap(two_frames(CpuBackend(2), shape) - two_frames(PlainBackend(), shape))).max() < 1e-3


@pytest.mark.parametrize("shape", [(200, 90), (170, 650)])
def test_the_thread_count_changes_no_bit(shape):
    alone = two_frames(CpuBackend(1), shape)
    for threads in (2, 3, 5, 8):
        np.testing.assert_array_equal(two_frames(CpuBackend(threads), shape), alone)


@pytest.mark.parametrize("name", ["steps", "heavy noise", "shadow", "gamma", "uneven light"])
def test_cpu_is_within_a_milliradian_of_reference(name):
    frame = SCENES[name]((120, 160)).frame
    cpu, reference = (fringetv.demodulate(frame, backend=backend) for backend in ("cpu", "reference"))
    assert (cpu.backend, reference.backend) == ("cpu", "reference")
    assert np.sqrt(np.mean((cpu.phase - reference.phase) ** 2)) < 1e-3


def test_demodulating_from_several_threads_at_once():
    frame = fringes(steps((90, 400))).frame
    with ThreadPoolExecutor(4) as pool:
        phases = list(pool.map(lambda _: fringetv.demodulate(frame).phase, range(4)))
    for phase in phases[1:]:
        np.testing.assert_array_equal(phase, phases[0])


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_the_row_loops_are_vectorised():
    # Cached code cannot be inspected, so compile it anew.
    row = numba.njit(fastmath=True, error_model="numpy")(cpu_kernel._advance_row.py_func)
    planes, flat = numba.float32[:, ::1], numba.float32[::1]
    signature = (planes,) * 3 + (flat, flat, numba.intp, numba.intp, numba.boolean, numba.float32)
    row.compile((*signature, numba.types.UniTuple(numba.float32, 3)))
    assembly = next(iter(row.inspect_asm().values()))
    assert len(re.findall(r"sqrt\d*ps\b", assembly)) >= 3, "a shrink loop is scalar"
    assert len(re.findall(r"(?:div|rcp\d*)ps\b", assembly)) >= 3, "the data term is scalar"


def test_without_numba_it_says_so_and_gives_the_same_phase(tmp_path):
    frame = fringes(steps((60, 80))).frame
    np.save(tmp_path / "frame.npy", frame)
    script = "import sys; sys.modules['numba'] = None; from fringetv._cli.main import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "demodulate", "frame.npy", "-o", "out.npz"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stderr.count("pip install numba") == 1
    np.testing.assert_allclose(np.load(tmp_path / "out.npz")["phase"], fringetv.demodulate(frame).phase, atol=1e-3)
