"""A stream on the accelerator, as a backend."""

import sys
import warnings
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from fringetv._backends.fixed import refusing_settings
from fringetv._backends.fpga import accelerator as accelerators
from fringetv._backends.fpga.accelerator import Accelerator, Job
from fringetv._backends.fpga.buffers import JOB, Buffers, Region
from fringetv._backends.fpga.outcome import InDevice
from fringetv._errors import BackendError, FallbackWarning
from fringetv._interrupts import uninterrupted
from fringetv_reference.fixed import convert, word
from fringetv_reference.fixed.datapath import Datapath
from fringetv_reference.fixed.start import StartPath
from fringetv_reference.job import Mode, Setting, job_words, map_words
from fringetv_reference.start.plan import Plan, Tallies
from fringetv_reference.streaming import cold_state, held_of


class FpgaBackend:
    """One frame is in flight at most. If it fails, reading it raises, and so does the next call if nobody has."""

    def __init__(self, name: str, accelerator: Accelerator, release: Callable[[], None] = lambda: None) -> None:
        self.name, self.accelerator = name, accelerator
        self._flight: list[Job] = []  # the frame in flight, if there is one
        self._release = weakref.finalize(self, _land_and_release, self._flight, release)
        self._release.atexit = False
        self._buffers: Buffers | None = None
        self._side = 0  # of the outputs that the last frame ended in
        self._mapped: tuple[np.ndarray, np.ndarray] | None = None  # the carrier and the mask that the map holds
        self._tenants: weakref.WeakValueDictionary[Region, InDevice] = weakref.WeakValueDictionary()
        self._handling: BaseException | None = None  # if the last frame came from within an `except` block
        self._said_host_starts = False

    def run(self, pixels: np.ndarray, plan: Plan, iterations: int) -> InDevice:
        shape = pixels.shape
        self._check(shape, iterations)
        with refusing_settings():
            registers, start = convert.registers_for(plan), convert.start_registers_for(plan)
        in_fabric = self.accelerator.depths.hold(start, shape[1])
        if not in_fabric:
            self._say_host_starts()
        state, inputs, carriers, *sides = self._buffers_for(shape).regions
        self._side = 1 - self._side  # the last frame's result is the likeliest to be alive, so leave it be
        outputs = sides[self._side]
        self._vacate(outputs)

        if in_fabric:
            self._put_frame(inputs, carriers, pixels, plan)
        else:
            tallies = _start_on_host(state, pixels, plan)
        inputs[Setting.NODES][...] = convert.node_words(plan.nodes)
        regions = [inputs, carriers, state, outputs]
        settings = {name: at for region in regions for name, at in region.addresses.items() if name != JOB}
        mode = Mode.FINISH + Mode.START * in_fabric + Mode.WIDE * (pixels.itemsize == 2)
        settings |= {Setting.MODE: mode, Setting.ITERATIONS: iterations, Setting.HELD: held_of(iterations)}
        inputs[JOB][...] = job_words(shape, registers, start if in_fabric else start.for_edges(), settings)
        inputs.hand_over()
        with self._submitting(regions, shape, iterations) as job:
            outcome = self._tenants[outputs] = InDevice(self.name, job, outputs, "fabric" if in_fabric else "host")
        outcome.lock = convert.lock_of(job.measure() if in_fabric else tallies, shape, plan.windows.block)
        return outcome

    def close(self) -> None:
        unwinding = sys.exc_info()[1]  # what ended the caller's `with` block, if it is newer than the frame
        older, self._handling = self._handling, None
        try:
            if unwinding is None or unwinding is older:
                self._land()
            elif self._flight and not isinstance(unwinding, KeyboardInterrupt):
                self._flight[0].join()  # a fault of ours must not hide the caller's
        finally:
            with uninterrupted():
                while self._flight:
                    self._flight.pop().join(accelerators.GRACE_SECONDS)
                self._free()
                self._release()

    def _check(self, shape: tuple[int, ...], iterations: int) -> None:
        if not self._release.alive:
            raise BackendError(f"the backend {self.name} is closed")
        self.accelerator.check(shape, iterations)

    def _say_host_starts(self) -> None:
        if not self._said_host_starts:
            self._said_host_starts = True
            warnings.warn(
                "these fringes are too slow or too noisy for the FPGA's line memories at this width, so the host "
                "starts each frame, far slower: crop or bin the frame, or make the fringes finer",
                FallbackWarning,
                stacklevel=2,
            )

    def _buffers_for(self, shape: tuple[int, ...]) -> Buffers:
        """With no frame in flight."""
        self._land()
        if self._buffers is None or self._buffers.shape != shape:
            with uninterrupted():
                self._free()
                self._buffers = Buffers(self.accelerator.device, shape)
        return self._buffers

    def _put_frame(self, inputs: Region, carriers: Region, pixels: np.ndarray, plan: Plan) -> None:
        room = inputs[Setting.PIXELS].ravel().view(f"<u{pixels.itemsize}")
        room[: pixels.size].reshape(pixels.shape)[...] = pixels
        if self._mapped is None or self._mapped[0] is not plan.carrier or self._mapped[1] is not plan.allowed:
            self._mapped = None
            carriers[Setting.MAP][...] = map_words(convert.angle_words(plan.carrier), plan.allowed)
            carriers.hand_over()
            self._mapped = plan.carrier, plan.allowed

    @contextmanager
    def _submitting(self, regions: list[Region], shape: tuple[int, ...], iterations: int) -> Iterator[Job]:
        """The job is in the first region. No Ctrl-C comes between its start and the end of the block."""
        self._handling = sys.exc_info()[1]
        self.accelerator.land()
        with uninterrupted():
            job = self.accelerator.submit(regions[0].addresses[JOB], regions, shape[0] * shape[1], iterations)
            self._flight.append(job)
            yield job

    def _land(self) -> None:
        """Wait for the frame in flight."""
        if self._flight:
            self._flight[0].join()
            if not (job := self._flight.pop()).reported:
                job.wait()

    def _vacate(self, region: Region) -> None:
        if (tenant := self._tenants.get(region)) is not None:
            tenant.leave_device()
            self._tenants.pop(region, None)

    def _free(self) -> None:
        for region in list(self._tenants):
            self._vacate(region)
        buffers, self._buffers, self._mapped = self._buffers, None, None
        if buffers is not None:
            buffers.free()


def _start_on_host(state: Region, pixels: np.ndarray, plan: Plan) -> Tallies:
    """With the model of the fabric's own start, so that the result is the same."""
    begun, tallies = StartPath(Datapath()).run(pixels, convert.planned(plan))
    state[Setting.STATE][...] = word.pack(pixels, begun.carrier, begun.trust, cold_state(begun.fields))
    state.hand_over()
    return tallies


def _land_and_release(flight: list[Job], release: Callable[[], None]) -> None:
    """A backend that is dropped unclosed keeps the board until its frame has ended."""
    for job in flight:
        job.join()
    release()
