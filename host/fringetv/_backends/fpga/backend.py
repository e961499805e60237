"""A stream on the accelerator, as a backend."""

import sys
import weakref
from collections.abc import Callable
from typing import cast

import numpy as np

from fringetv._backends.fixed import refusing_settings
from fringetv._backends.fpga.accelerator import Accelerator, Work
from fringetv._backends.fpga.buffers import Buffers
from fringetv._backends.fpga.core import stream_settings
from fringetv._backends.fpga.job import Job
from fringetv._backends.fpga.snapshot import DeviceSnapshot
from fringetv._backends.interface import CoreBackend
from fringetv._errors import BackendError
from fringetv._files.interrupts import uninterrupted
from fringetv_reference.fixed import convert, word
from fringetv_reference.problem import Problem
from fringetv_reference.start.plan import Start


class FpgaBackend(CoreBackend):
    """One frame is in flight at most. If it fails, reading it raises, and so does the next call if nobody has read it.

    After that the stream goes on from the last good frame.
    """

    def __init__(self, name: str, accelerator: Accelerator, release: Callable[[], None] = lambda: None) -> None:
        self.name, self.accelerator = name, accelerator
        self._release = weakref.finalize(self, release)
        self._buffers: Buffers | None = None
        self._side = 0  # of the last good state
        self._job: Job | None = None
        self._handling: BaseException | None = None  # if the last frame came from within an `except` block
        self._snapshots: weakref.WeakValueDictionary[int, DeviceSnapshot] = weakref.WeakValueDictionary()  # by side

    def start(self, problem: Problem, fields: np.ndarray) -> None:
        if not self._release.alive:
            raise BackendError(f"the backend {self.name} is closed")
        shape = problem.trust.shape
        self.accelerator.check_size(shape)
        with refusing_settings():
            settings = stream_settings(shape, convert.registers_for(problem))
            carrier, state = convert.carrier_words(problem.carrier), convert.start_state(fields)
        words = word.pack(np.zeros(shape, np.uint16), carrier, problem.trust, state)
        self._land()
        with uninterrupted():
            if self._buffers is None or self._buffers.shape != shape:
                self._free()
                self._buffers = Buffers(self.accelerator.device, shape)
            self._side = 1 - self._side  # the last frame's result is the likeliest to be alive, so leave it be
            self._vacate(self._side)
            self._buffers.words(self._side)[...] = words  # pynq flushes what it sends
            self._settings = settings

    def solve(self, begun: Start, iterations: int) -> DeviceSnapshot:
        return cast(DeviceSnapshot, super().solve(begun, iterations))

    def run(self, pixels: np.ndarray, iterations: int, piston: float, soft: int = 0, held: int = 0) -> DeviceSnapshot:
        if self._buffers is None:
            raise BackendError(f"the backend {self.name} is closed, or was not started")
        with refusing_settings():
            step = convert.piston_word(piston)
        self._land()
        target = 1 - self._side
        self._vacate(target)
        work = Work(self._settings, self._buffers, self._side, pixels, iterations, step, soft, held)
        self._handling = sys.exc_info()[1]
        with uninterrupted():
            # The task holds `self`, so a backend that is dropped unclosed keeps the board until its frame ends.
            self._job = Job(lambda check_abandoned: self.accelerator.run(work, check_abandoned))
            snapshot = self._snapshots[target] = DeviceSnapshot(self.name, self._job, self._buffers, target)
        return snapshot

    def close(self) -> None:
        unwinding = sys.exc_info()[1]  # what ended the caller's `with` block, if it is newer than the frame
        older, self._handling = self._handling, None
        try:
            if unwinding is None or unwinding is older:
                self._land()
            elif self._job is not None and not isinstance(unwinding, KeyboardInterrupt):
                self._job.join()  # a fault of ours must not hide the caller's
        finally:
            with uninterrupted():
                if self._job is not None:
                    self._job.cut_short()
                    self._job = None
                self._free()
                self._release()

    def _land(self) -> None:
        """Wait for the frame in flight, and make its state the current one."""
        if (job := self._job) is None:
            return
        job.join()
        self._job, self._side = None, (1 - self._side if job.fault is None else self._side)
        if not job.reported:
            job.result()

    def _vacate(self, side: int) -> None:
        if (snapshot := self._snapshots.get(side)) is not None:
            snapshot.leave_device()
            self._snapshots.pop(side, None)

    def _free(self) -> None:
        for side in list(self._snapshots):
            self._vacate(side)
        buffers, self._buffers = self._buffers, None
        if buffers is not None:
            buffers.free()
