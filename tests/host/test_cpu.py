"""The tuned CPU path against the float reference."""

import os
import platform
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numba
import numpy as np
import pytest

import fringetv
from fringetv._backends.cpu import edges, elementary, iteration, start
from fringetv._backends.cpu.backend import CpuBackend
from fringetv_reference import frame as reference_frame
from fringetv_reference import streaming
from fringetv_reference.network import result
from fringetv_reference.network.layers import Network
from fringetv_reference.network.stages import NetworkPlan
from fringetv_reference.network.view import View
from fringetv_reference.operators import wrap
from fringetv_reference.patterns import disc, fringes, plane, steps, texture
from fringetv_reference.problem import CURVE_SEGMENTS, MAX_TRUST, Problem, Response, Weights
from fringetv_reference.scenes import SCENES
from fringetv_reference.start import stages
from fringetv_reference.start.plan import CELL, Plan, Start, Windows

SHAPES = [(2, 2), (3, 17), (400, 16), (130, 320), (100, 208), (70, 640), (70, 641), (9, 1400)]
WINDOWS = [Windows(2, (2, 3), (2, 4)), Windows(4, (4, 1), (6, 2)), Windows(8, (2, 2), (3, 3))]


def random_start(shape):
    rng = np.random.default_rng(0)
    response = Response(20, 4000, np.linspace(-1, 1, CURVE_SEGMENTS + 1) ** 3)
    trust = rng.integers(0, MAX_TRUST + 1, shape, np.uint8)
    omega, surface = rng.uniform(-3, 3, (2, *shape)).astype(np.float32)
    fields = np.stack([wrap(rng.normal(3, 0.3, shape)), rng.normal(0, 0.3, shape), rng.uniform(0, 1, shape)])
    # Pixels that had nothing to do with the fields would leave φ on knife edges, where any rounding grows.
    g = fields[1] + fields[2] * np.cos(omega + fields[0]) + rng.normal(0, 0.2, shape)
    problem = Problem(omega, trust, response, Weights(3, 5, (1, 2, 3)))
    pixels = np.clip(2068 + 2048 * np.cbrt(g), 0, 4095).astype(np.uint16)
    return Start(problem, pixels, fields.astype(np.float32), surface, trust > 0, trust == 0)


def planned(shape, windows, scale):
    """A frame with steps, a shadow, a texture, strays and a mask, in codes of 8 bits times `scale`."""
    rng, shadow, cloth = np.random.default_rng(0), disc(shape, 0.2), disc(shape, 0.3, (0.3, 0.2))
    background = np.where(cloth, 125 + 12 * texture(shape, 1, 0), 125)
    pattern = fringes(
        steps(shape), period=5 * windows.block, albedo=~shadow, background=background, modulation=80 * ~cloth
    )
    pixels = np.where(rng.random(shape) < 0.002, rng.choice([0, 240, 255], shape), pattern.frame).astype(np.uint8)
    high, nodes = 250 * scale, rng.normal(0, 0.1, [-(-size // CELL) + 2 for size in shape]).astype(np.float32)
    response = Response(0, high, ((np.arange(CURVE_SEGMENTS + 1) << Response.shift_for(0, high)) / scale - 125) / 80)
    carrier, allowed = wrap(plane(shape, pattern.carrier)).astype(np.float32), ~disc(shape, 0.1, (-0.3, -0.3))
    plan = Plan(
        carrier, nodes, allowed, response, Weights(8, 4, (1, 4, 4)), windows, (12 * scale, 8 * scale), 30 * scale, 50.0
    )
    return pixels if scale == 1 else pixels.astype(np.uint16) * np.uint16(scale), plan


def steered(shape, slope, name="compact", scale=1, faintest=None):
    """The same for a network, under fringes of `slope` tenths of a radian a pixel."""
    pixels, plan = planned(shape, WINDOWS[1], scale)
    response = Response(3 * scale, plan.response.high, plan.response.curve / 3)
    network, allowed = Network(name, View.of(slope / 20 / np.pi)), plan.allowed & ~disc(shape, 0.1, (0.3, -0.3))
    weights = Weights(6, 5, (1, 4, 4))
    return pixels, NetworkPlan(network, plan.carrier, plan.allowed, allowed, response, weights, 30 * scale, faintest)


@pytest.fixture
def cpu():
    with closing(CpuBackend(2)) as backend:
        yield backend


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("iterations", "held"), [(7, 0), (17, 0), (12, 8), (27, 18)])
def test_every_pixel_follows_the_reference_across_borders_tiles_and_passes(cpu, shape, iterations, held):
    begun = random_start(shape)
    state = streaming.cold_state(begun.fields.astype(float))
    expected = streaming.run(state, begun.problem, begun.pixels, iterations, held=held).fields
    found = cpu.iterate(begun, iterations, held)
    assert abs(wrap(found - expected)).max() < 1e-3


@pytest.mark.parametrize("shape", SHAPES)
def test_the_edge_stage_follows_the_reference(cpu, shape):
    begun = random_start(shape)
    fields = cpu.iterate(begun, 1, 0)
    found, expected = cpu.finish(begun, None, fields, 9.0).wrapped(), reference_frame.finish(begun, fields, 9.0).wrapped
    assert np.quantile(abs(wrap(found - expected)), 0.999) < 1e-3  # a tie picks either axis
    assert abs(found).max() <= np.float32(np.pi)


@pytest.mark.parametrize("shape", [(2, 2), (5, 67), (131, 203), (300, 700)])
@pytest.mark.parametrize(("windows", "scale"), list(zip(WINDOWS, (1, 16, 256), strict=True)))
def test_the_start_follows_the_reference(cpu, shape, windows, scale):
    inputs = planned(shape, windows, scale)
    (found, lock), (expected, expected_lock) = cpu.begin(*inputs), stages.run(*inputs)
    np.testing.assert_array_equal(found.unlit, expected.unlit)
    np.testing.assert_array_equal(found.problem.trust > 0, expected.problem.trust > 0)
    # A modulation that lies on a threshold may round either way.
    assert (found.valid != expected.valid).mean() < 1e-3 > (found.problem.trust != expected.problem.trust).mean()
    np.testing.assert_allclose(found.surface, expected.surface, atol=1e-6)
    assert abs(wrap(found.problem.carrier - expected.problem.carrier)).max() < 1e-5
    np.testing.assert_allclose(found.fields[1:], expected.fields[1:], atol=5e-3)  # where few pixels decide
    # In a shadow, a window may hold one pixel. Its φ is then the angle of rounding noise, and `mend` gives it a b.
    apart = (abs(wrap(found.fields[0] - expected.fields[0])) >= 2e-2) & (expected.fields[2] > 0.3)
    assert not apart[~expected.unlit].any() and apart.mean() < 1e-3
    np.testing.assert_allclose(lock, expected_lock, atol=1e-3)


@pytest.mark.parametrize(
    ("shape", "iterations", "rest"),
    [
        ((2, 2), 6, (6,)),
        ((5, 67), 1, (-20 + 1j,)),
        ((331, 203), 6, (4 - 5j,)),
        ((131, 203), 27, (3 + 0.4j, "learned", 16)),
        ((300, 700), 6, (-0.3 - 2j, "compact", 256, 900)),
    ],
)
def test_a_network_gives_the_references_words_and_the_iteration_follows(cpu, shape, iterations, rest):
    inputs = *steered(shape, *rest), iterations
    found, expected = cpu.run(*inputs)._planes, result.run(*inputs)
    np.testing.assert_equal(tuple(found.coarse.around), tuple(expected.coarse.around))
    np.testing.assert_array_equal(found.coarse.steering[:-1], expected.coarse.steering[:-1])
    np.testing.assert_equal((found.valid, found.blank), (expected.valid, expected.blank))
    apart = abs(wrap(found.wrapped - expected.wrapped))
    assert np.quantile(apart, 0.9) < 0.005 and (apart[expected.valid] ** 2).sum() <= 0.01**2 * expected.valid.sum()


@pytest.mark.parametrize("shape", [(200, 90), (170, 650), (300, 280)])
def test_the_thread_count_changes_no_bit(shape):
    answers = []
    for threads in (1, 2, 3, 5, 8):
        with closing(CpuBackend(threads)) as backend:
            inputs = planned(shape, WINDOWS[0], 1)
            outcomes = backend.run(*inputs, 12), backend.run(*inputs, 40), backend.run(*steered(shape, 5 + 1j), 6)
            answers.append([(each.wrapped(), each.light(), each.valid(), each.lock) for each in outcomes])
    for answer in answers[1:]:
        np.testing.assert_equal(answer, answers[0])


@pytest.mark.parametrize("name", ["steps", "heavy noise", "shadow", "gamma", "uneven light"])
@pytest.mark.parametrize(("start", "limit"), [("quadrature", 1e-3), ("compact", 3e-3)])
def test_cpu_is_within_milliradians_of_reference(name, start, limit):
    frame = SCENES[name]((120, 160)).frame
    with (
        fringetv.Demodulator(backend="cpu", start=start) as fast,
        fringetv.Demodulator(backend="reference", start=start) as plain,
    ):
        for _ in range(3):
            cpu, reference = fast.process(frame), plain.process(frame)
            assert (cpu.backend, reference.backend) == ("cpu", "reference")
            assert np.sqrt(np.mean((cpu.phase - reference.phase)[reference.valid] ** 2)) < limit


def test_demodulating_from_several_threads_at_once():
    frame = fringes(steps((90, 400))).frame
    with ThreadPoolExecutor(4) as pool:
        phases = list(pool.map(lambda _: fringetv.demodulate(frame).phase, range(4)))
    for phase in phases[1:]:
        np.testing.assert_array_equal(phase, phases[0])


ROW, ROWS, FLOAT = numba.float32[::1], numba.float32[:, ::1], numba.float32


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
@pytest.mark.parametrize(
    ("kernel", "signature", "instruction"),
    [
        (
            iteration._advance_row,
            (ROW, *[numba.intp] * 5, numba.types.UniTuple(numba.types.UniTuple(FLOAT, 5), 3)),
            "sqrt",
        ),
        (start._solve, (ROWS, ROWS), "sqrt"),
        (elementary.angle, (ROW,) * 3, "(?:div|rcp)"),
        (edges._sides, (ROWS, ROW, ROW, ROW), "(?:round|rndscale)"),
        (edges._move, (ROW, ROWS, *[ROW] * 4, FLOAT), "(?:div|rcp)"),
    ],
    ids=["iteration", "solve", "angle", "sides", "move"],
)
def test_the_row_loops_are_vectorised(kernel, signature, instruction):
    anew = numba.njit(signature, fastmath=True, error_model="numpy")(kernel.py_func)  # cached code cannot be inspected
    assert re.search(instruction + r"\d*ps\b", next(iter(anew.inspect_asm().values())))


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names an x86 processor")
def test_a_processor_without_avx512_gives_the_same_phase(tmp_path):
    frame = fringes(steps((60, 80))).frame
    np.save(tmp_path / "frames.npy", [frame, frame])
    command = [sys.executable, "-m", "fringetv", "demodulate", "frames.npy", "-o", "out.npz"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"NUMBA_CPU_NAME": "generic"}, check=True)
    with fringetv.Demodulator() as demodulator:
        expected = [demodulator.process(frame).phase for _ in range(2)]
    assert np.std(np.load(tmp_path / "out.npz")["phase"] - expected) < 1e-3


def test_without_numba_it_says_so_and_gives_the_same_phase(tmp_path):
    frame = fringes(steps((60, 80))).frame
    np.save(tmp_path / "frame.npy", frame)
    script = "import sys; sys.modules['numba'] = None; from fringetv._cli.main import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "demodulate", "frame.npy", "-o", "out.npz"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stderr.count("pip install numba") == 1
    assert np.std(np.load(tmp_path / "out.npz")["phase"] - fringetv.demodulate(frame).phase) < 1e-3
