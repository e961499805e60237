"""A named backend under faults: a clear error, no leak (the `device` fixture checks), and a right next frame."""

import signal
import subprocess
import sys
import threading
from contextlib import closing

import numpy as np
import pytest

import fringetv
from fringetv import BackendError
from fringetv._backends.fpga import job
from fringetv._backends.fpga.dma_registers import Channel
from fringetv._backends.sim.faults import Fault
from fringetv._backends.sim.verilated import Stream

pytestmark = pytest.mark.xdist_group("sim")

TRANSFER_FAULTS = [
    (Fault.STALL, Stream.STATE_IN, "DMA stalled"),
    (Fault.STALL, Stream.PIXELS_IN, "DMA stalled"),
    (Fault.STALL, Stream.STATE_OUT, "DMA stalled"),
    (Fault.BUS_ERROR, Stream.STATE_IN, r"send channel of state_dma halted \(slave error\)"),
    (Fault.BUS_ERROR, Stream.PIXELS_IN, r"send channel of pixel_dma halted \(slave error\)"),
    (Fault.BUS_ERROR, Stream.STATE_OUT, r"receive channel of state_dma halted \(slave error\)"),
    (Fault.SHORT, Stream.STATE_IN, "state stream ended before the frame did"),
    (Fault.SHORT, Stream.PIXELS_IN, "pixel stream ended before the frame did"),
    (Fault.SHORT, Stream.STATE_OUT, "short frame came back, of 1488 bytes and not 2992"),
]


@pytest.mark.parametrize(("fault", "where", "words"), TRANSFER_FAULTS)
def test_the_stream_goes_on_from_the_last_good_frame(fault, where, words, backend, device, stream, run_step):
    backend.start(stream.problem, stream.fields)
    good = [run_step(backend, step) for step in stream.steps[:2]]
    good[-1].wait()
    device.faults.arm(fault, where, after=0 if where is Stream.PIXELS_IN else 1)  # the state's in the second pass
    failed = run_step(backend, stream.steps[2])
    for read in (failed.fields, failed.fields, lambda: failed.sample(np.arange(3), 0), lambda: failed.clocks):
        with pytest.raises(BackendError, match=words):
            read()
    good.append(run_step(backend, stream.steps[2]))
    for snapshot, step in zip(good, stream.steps, strict=True):
        np.testing.assert_array_equal(snapshot.fields(), step.exact)


@pytest.mark.parametrize("call", ["run", "start", "close"])
def test_a_fault_that_nobody_read_is_raised_by_the_next_call(call, backend, device, stream, run_step):
    backend.start(stream.problem, stream.fields)
    device.faults.arm(Fault.BUS_ERROR, Stream.STATE_IN)
    run_step(backend, stream.steps[0])
    arguments = {"run": stream.steps[0][:4], "start": (stream.problem, stream.fields), "close": ()}[call]
    with pytest.raises(BackendError, match="slave error"):
        getattr(backend, call)(*arguments)
    getattr(backend, call)(*arguments)


def test_a_fault_does_not_hide_the_callers_exception(backend, device, stream, run_step):
    backend.start(stream.problem, stream.fields)
    device.faults.arm(Fault.BUS_ERROR, Stream.STATE_IN)
    with pytest.raises(ZeroDivisionError), closing(backend):
        run_step(backend, stream.steps[0])
        raise ZeroDivisionError


def test_an_exception_from_pynq_becomes_a_backend_error(backend, device, stream, run_step, monkeypatch):
    def refuse(*_):
        raise RuntimeError("Buffer Flush Failed:\nno")

    backend.start(stream.problem, stream.fields)
    with monkeypatch.context() as patch, pytest.raises(BackendError, match="Buffer Flush Failed: no"):
        patch.setattr(device, "flush", refuse)
        run_step(backend, stream.steps[0]).wait()
    np.testing.assert_array_equal(run_step(backend, stream.steps[0]).fields(), stream.steps[0].exact)


@pytest.mark.parametrize("after", range(3))
def test_a_failed_allocation_frees_the_others(after, backend, device, stream, run_step):
    device.faults.arm(Fault.NO_MEMORY, after=after)
    with pytest.raises(BackendError, match=r"cannot allocate .* contiguous memory .* close other streams"):
        backend.start(stream.problem, stream.fields)
    assert not device.memory.blocks
    backend.start(stream.problem, stream.fields)
    np.testing.assert_array_equal(run_step(backend, stream.steps[0]).fields(), stream.steps[0].exact)


def test_an_overlay_of_another_version_is_not_written_to(device, open_on, stream, run_step, monkeypatch):
    device.faults.arm(Fault.WRONG_ID)
    with monkeypatch.context() as patch, pytest.raises(BackendError, match=r"another version .* build the overlay"):
        patch.setattr(device, "write_registers", lambda *_: pytest.fail("a register was written"))
        open_on(device)
    backend = open_on(device)
    backend.start(stream.problem, stream.fields)
    np.testing.assert_array_equal(run_step(backend, stream.steps[0]).fields(), stream.steps[0].exact)


@pytest.mark.parametrize("closed", [False, True])
def test_a_dma_that_will_not_stop_keeps_its_buffers_until_a_reload(closed, backend, device, open_on, stream, run_step):
    backend.start(stream.problem, stream.fields)
    device.faults.arm(Fault.STALL, Stream.STATE_OUT)
    device.faults.arm(Fault.STUCK_RESET, after=1)
    with pytest.raises(BackendError, match=r"stalled.* then state_dma did not come out of reset"):
        run_step(backend, stream.steps[0]).wait()
    if closed:
        backend.close()
        assert len(device.memory.blocks) == 3
        backend = open_on(device)
        backend.start(stream.problem, stream.fields)
    np.testing.assert_array_equal(run_step(backend, stream.steps[0]).fields(), stream.steps[0].exact)


def test_demodulate_raises_and_the_next_call_works(board, frames, assert_same):
    board.device.faults.arm(Fault.BUS_ERROR, Stream.STATE_OUT, after=3)
    with pytest.raises(BackendError, match="slave error"):
        fringetv.demodulate(frames[0], backend="fpga")
    assert_same(fringetv.demodulate(frames[0], backend="fpga"), fringetv.demodulate(frames[0], backend="fixed"))


def test_a_demodulator_raises_and_then_starts_anew(board, frames, assert_same):
    with fringetv.Demodulator(backend="fpga") as demodulator:
        board.device.faults.arm(Fault.BUS_ERROR, Stream.STATE_OUT)
        demodulator.process(frames[0])
        with pytest.raises(BackendError, match="slave error"):
            demodulator.process(frames[1])
        result = demodulator.process(frames[1])
    assert result.backend == "fpga"
    with fringetv.Demodulator(backend="fixed") as model:
        model.process(frames[0])
        model.restart()
        assert_same(result, model.process(frames[1]))


@pytest.fixture
def interrupt(device, monkeypatch):
    """`arm()` makes the next transfer stand still, and presses Ctrl-C when the caller waits. `resume` lets it go on."""
    sleep, join = device.sleep, job.Job.join

    class Interrupt:
        resume, waiting, pressed = threading.Event(), threading.Event(), threading.Event()

        def arm(self):
            monkeypatch.setattr(job.Job, "join", lambda each: (self.waiting.set(), join(each)))
            monkeypatch.setattr(device, "sleep", self.sleep)

        def sleep(self, seconds):
            transferring = device.dmas["state_dma"].channels[Channel.RECEIVE].busy
            if transferring and not self.pressed.is_set():
                sleep(1e-6)  # a hundred clocks into the transfer
                self.waiting.wait()
                self.pressed.set()
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            if not transferring or self.resume.wait(0.001):
                sleep(seconds)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    yield Interrupt()
    Interrupt.resume.set()
    signal.signal(signal.SIGINT, handler)


@pytest.mark.parametrize("waiting_in", ["fields", "run"])
def test_ctrl_c_in_mid_transfer_loses_no_frame(waiting_in, backend, stream, run_step, interrupt):
    backend.start(stream.problem, stream.fields)
    interrupt.arm()
    first = run_step(backend, stream.steps[0])
    with pytest.raises(KeyboardInterrupt):
        first.fields() if waiting_in == "fields" else run_step(backend, stream.steps[1])
    interrupt.resume.set()
    np.testing.assert_array_equal(run_step(backend, stream.steps[1]).fields(), stream.steps[1].exact)
    np.testing.assert_array_equal(first.fields(), stream.steps[0].exact)


@pytest.mark.parametrize("waiting_in", ["fields", "close"])
def test_closing_after_ctrl_c_stops_a_long_frame(waiting_in, backend, device, open_on, stream, run_step, interrupt):
    backend.start(stream.problem, stream.fields)
    interrupt.arm()
    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt), closing(backend):
        patch.setattr(job, "GRACE_SECONDS", 0.01)
        snapshot = run_step(backend, stream.steps[0])
        if waiting_in == "fields":
            snapshot.fields()
    assert not device.memory.blocks
    with pytest.raises(BackendError, match="abandoned after an interrupt"):
        snapshot.fields()
    interrupt.resume.set()
    again = open_on(device)
    again.start(stream.problem, stream.fields)
    np.testing.assert_array_equal(run_step(again, stream.steps[0]).fields(), stream.steps[0].exact)


@pytest.mark.parametrize("name", ["fpga", "auto"])
def test_ctrl_c_reaches_the_user(name, board, frames, interrupt, assert_same, monkeypatch):
    monkeypatch.setattr(job, "GRACE_SECONDS", 0.01)
    interrupt.arm()
    with pytest.raises(KeyboardInterrupt):
        fringetv.demodulate(frames[0], backend=name)
    interrupt.resume.set()
    assert_same(fringetv.demodulate(frames[0], backend=name), fringetv.demodulate(frames[0], backend="fixed"))


def test_a_frame_begun_after_ctrl_c_runs_to_its_end(frames, assert_same, monkeypatch):
    monkeypatch.setattr(job, "GRACE_SECONDS", 0)
    try:
        raise KeyboardInterrupt
    except KeyboardInterrupt:
        result = fringetv.demodulate(frames[0], backend="sim")
    assert_same(result, fringetv.demodulate(frames[0], backend="fixed"))


ENDS_IN_MID_FRAME = """
import atexit
atexit.register(lambda: print([c.busy for dma in device.dmas.values() for c in dma.channels.values()]))  # runs last

from fringetv._backends.select import open_backend
from fringetv_reference.fixed import golden

vector, backend = golden.load()[0], open_backend("sim")
device = backend.accelerator.device
backend.start(vector.problem, vector.fields)
backend.run(vector.steps[0].pixels, 10**9, 0.0)
"""


def test_no_transfer_outlives_the_process(backend):
    done = subprocess.run([sys.executable, "-c", ENDS_IN_MID_FRAME], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("[False, False, False]\n", "")
