"""The driver on a device in good order."""

import gc
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pynq
import pytest

from fringetv import BackendError, SettingsError
from fringetv._backends.fixed import FixedBackend
from fringetv._backends.fpga.backend import FpgaBackend
from fringetv._backends.fpga.buffers import Buffers
from fringetv._backends.fpga.waiting import POLL_SECONDS, wait_until
from fringetv._backends.sim.device import DESCRIPTION, SimulatedDevice
from fringetv._backends.sim.verilated import Stream
from fringetv_reference.fixed import golden
from fringetv_reference.problem import Weights

pytestmark = pytest.mark.xdist_group("sim")


def count_calls(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(arguments) or original(*arguments))
    return calls


def resized(vector, shape):
    carrier, trust = np.resize(vector.problem.carrier, shape), np.resize(vector.problem.trust, shape)
    fields = np.stack([np.resize(field, shape) for field in vector.fields])
    return replace(vector.problem, carrier=carrier, trust=trust), fields


@pytest.mark.parametrize("paces", [(1, 1, 1), (0.37, 1, 1), (1, 0.11, 1), (1, 1, 0.41), (0.5, 0.2, 0.3)])
def test_golden_vectors_at_any_pace_of_the_memory(paces, open_on, run_step):
    backend = open_on(SimulatedDevice(paces=dict(zip(Stream, paces, strict=True))))
    for vector in golden.load():
        backend.start(vector.problem, vector.fields)
        for step in vector.steps:
            np.testing.assert_array_equal(run_step(backend, step).fields(), step.exact)


def test_a_slow_memory_shows_in_the_clocks(open_on, stream):
    problem, fields = resized(stream, (80, 40))
    clocks = []
    for pace in (1, 0.5):
        backend = open_on(SimulatedDevice(paces=dict.fromkeys(Stream, pace)))
        backend.start(problem, fields)
        clocks.append(backend.run(np.zeros((80, 40), np.uint8), 1, 0).clocks)
    assert clocks[1] - clocks[0] == pytest.approx(80 * 40, rel=0.05)


@pytest.mark.parametrize("shape", [(1, 1), (1, 7), (5, 1), (3, 3)])
@pytest.mark.parametrize("dtype", ["u1", "<u2", ">u2"])
def test_tiny_frames_and_every_count_of_iterations(shape, dtype, backend, stream):
    model, pixels = FixedBackend(), np.resize(stream.steps[0].pixels, shape).astype(dtype)
    for each in (backend, model):
        each.start(*resized(stream, shape))
    for iterations, soft in ((0, 0), (1, 1), (4, 0), (5, 4), (8, 3), (9, 6)):
        found, expected = (each.run(pixels, iterations, -2.5, soft).fields() for each in (backend, model))
        np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize(("iterations", "held"), [(2, 1), (9, 6), (12, 8)])
def test_held_iterations_leave_a_and_b_and_the_next_frame_alone(iterations, held, backend, stream):
    model, pixels = FixedBackend(), stream.steps[0].pixels
    for each in (backend, model):
        each.start(stream.problem, stream.fields)
    for arguments in ((iterations, 0, 0, held), (3, 0)):
        found, expected = (each.run(pixels, *arguments).fields() for each in (backend, model))
        np.testing.assert_array_equal(found, expected)
    model.start(stream.problem, stream.fields)
    before, after = model.run(pixels, 0, 0).fields(), model.run(pixels, held, 0, 0, held).fields()
    assert [np.array_equal(*pair) for pair in zip(before, after, strict=True)] == [False, True, True]


def test_run_returns_while_the_frame_is_in_flight(backend, device, stream, run_step, monkeypatch):
    go, sleep = threading.Event(), device.sleep
    backend.start(stream.problem, stream.fields)
    monkeypatch.setattr(device, "sleep", lambda seconds: (go.wait(), sleep(seconds)))
    snapshot = run_step(backend, stream.steps[0])
    go.set()
    np.testing.assert_array_equal(snapshot.fields(), stream.steps[0].exact)


def test_a_stream_allocates_once_and_leaves_its_state_in_the_device(backend, device, stream, run_step, monkeypatch):
    allocations, looks = count_calls(monkeypatch, device, "allocate"), count_calls(monkeypatch, Buffers, "words")
    for _ in range(2):
        backend.start(stream.problem, stream.fields)
        for step in stream.steps:
            snapshot = run_step(backend, step)
        del snapshot
    backend.close()
    assert len(allocations) == 3
    assert len(looks) == 2  # to write each start


def test_a_warm_frame_does_not_load_the_curve_again(backend, device, stream, run_step, monkeypatch):
    backend.start(stream.problem, stream.fields)
    run_step(backend, stream.steps[0]).wait()
    writes = count_calls(monkeypatch, device, "write_registers")
    run_step(backend, stream.steps[1]).wait()
    assert len(writes) == 5 + 3 * 3  # four settings and START; an address of two words and a length for each channel


def test_snapshots_outlive_their_buffers_a_new_size_and_the_backend(backend, device, run_step):
    kept = []
    for vector in [*golden.load(), golden.load()[-1]]:
        backend.start(vector.problem, vector.fields)
        kept += [(run_step(backend, step), step.exact) for step in vector.steps]
    backend.close()
    assert not device.memory.blocks
    for snapshot, exact in kept:
        np.testing.assert_array_equal(snapshot.fields(), exact)


def test_a_sample_is_the_same_wherever_the_snapshot_is(backend, stream, run_step):
    indices, step = np.array([186, 0, 17, 17, 90]), stream.steps[0]
    backend.start(stream.problem, stream.fields)
    snapshot = run_step(backend, step)
    for move in (snapshot.wait, backend.close, snapshot.fields):
        move()
        for field, exact in enumerate(step.exact):
            np.testing.assert_array_equal(snapshot.sample(indices, field), exact.take(indices))


def test_snapshots_are_read_on_other_threads_while_the_stream_runs(backend, stream, run_step):
    reads = []
    with ThreadPoolExecutor(3) as pool:
        for _ in range(10):
            backend.start(stream.problem, stream.fields)
            reads += [(pool.submit(run_step(backend, step).fields), step.exact) for step in stream.steps]
        backend.close()
    for read, exact in reads:
        np.testing.assert_array_equal(read.result(), exact)


def test_streams_with_other_settings_share_the_device(device, open_on, run_step):
    def replay(vector):
        backend = open_on(device)
        for _ in range(3):
            backend.start(vector.problem, vector.fields)
            for step in vector.steps:
                np.testing.assert_array_equal(run_step(backend, step).fields(), step.exact)

    open_on(device)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(replay, golden.load()))


def test_a_backend_dropped_unclosed_gives_everything_back(backend, device, stream, run_step):
    released = threading.Event()
    dropped = FpgaBackend("sim", backend.accelerator, released.set)
    dropped.start(stream.problem, stream.fields)
    snapshot = run_step(dropped, stream.steps[0])
    del dropped
    released.wait()
    np.testing.assert_array_equal(snapshot.fields(), stream.steps[0].exact)
    for thread in threading.enumerate():
        if thread.name == "fringetv-fpga":
            thread.join()
    gc.collect()
    assert not device.memory.blocks


def test_a_closed_backend_refuses(backend, stream, run_step):
    backend.start(stream.problem, stream.fields)
    backend.close()
    backend.close()
    with pytest.raises(BackendError, match="closed"):
        run_step(backend, stream.steps[0])
    with pytest.raises(BackendError, match="closed"):
        backend.start(stream.problem, stream.fields)


@pytest.mark.parametrize(
    ("shape", "words"), [((2, 1025), "1025 columns, and the overlay holds 1024"), ((65536, 1), "takes 65535")]
)
def test_a_refused_start_leaves_the_stream_whole(shape, words, backend, stream, run_step):
    backend.start(stream.problem, stream.fields)
    run_step(backend, stream.steps[0])
    with pytest.raises(BackendError, match=words):
        backend.start(*resized(stream, shape))
    with pytest.raises(SettingsError, match="penalty must be"):
        backend.start(replace(stream.problem, weights=Weights(4, 1000, (1, 2, 2))), stream.fields)
    np.testing.assert_array_equal(run_step(backend, stream.steps[1]).fields(), stream.steps[1].exact)


def test_the_dma_length_limits_the_frame(device, open_on, stream, tmp_path):
    short = tmp_path / "short.hwh"
    short.write_text(DESCRIPTION.read_text().replace('length_width" VALUE="26"', 'length_width" VALUE="14"'))
    backend, model = open_on(device, short), FixedBackend()
    with pytest.raises(BackendError, match="32 rows, and the overlay takes 31"):
        backend.start(*resized(stream, (32, 32)))
    for each in (backend, model):
        each.start(*resized(stream, (31, 33)))  # 16 bytes short of 2^14
    found, expected = (each.run(np.resize(stream.steps[0].pixels, (31, 33)), 1, 0) for each in (backend, model))
    np.testing.assert_array_equal(found.fields(), expected.fields())


def test_the_driver_keeps_off_another_overlay(backend, device, open_on, stream, run_step, monkeypatch):
    backend.start(stream.problem, stream.fields)
    pynq.Overlay(str(DESCRIPTION), device=device)
    touched = [count_calls(monkeypatch, device, name) for name in ("read_registers", "write_registers")]
    with pytest.raises(BackendError, match="another overlay has been loaded"):
        run_step(backend, stream.steps[0]).wait()
    assert touched == [[], []]
    again = open_on(device)
    again.start(stream.problem, stream.fields)
    np.testing.assert_array_equal(run_step(again, stream.steps[0]).fields(), stream.steps[0].exact)


def test_once_it_knows_how_long_a_pass_takes_the_driver_polls_less(open_on, stream, run_step, monkeypatch):
    device = SimulatedDevice(hertz=1e5)  # so that a small frame lasts as long as a large one does on a board
    backend, took, polls = open_on(device), [], []
    backend.start(stream.problem, stream.fields)
    sleeps = count_calls(monkeypatch, device, "sleep")
    for _ in range(2):
        sleeps.clear()
        backend.run(stream.steps[0].pixels, 4, 0).wait()
        took.append(sum(seconds for (seconds,) in sleeps))
        polls.append(len(sleeps))
    assert polls[1] < polls[0] / 4
    assert took[1] < took[0] + 3 * POLL_SECONDS


def test_a_wait_on_the_wall_clock_ends():
    with pytest.raises(BackendError, match=r"nothing happened within 0\.01 s"):
        wait_until(lambda: False, time, 0.01, "nothing happened")


def test_a_process_suspended_past_the_deadline_does_not_blame_the_hardware():
    class Suspended:
        now = 0.0

        def monotonic(self):
            return self.now

        def sleep(self, seconds):
            pass

    clock, looks = Suspended(), []

    def done():
        looks.append(clock.now)
        clock.now = 1000.0  # Ctrl-Z, just after the register was read
        return len(looks) > 1

    wait_until(done, clock, 1, "nothing happened")
    assert looks == [0, 1000]
