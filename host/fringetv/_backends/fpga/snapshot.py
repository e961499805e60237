"""A result that stays in device memory, packed, for as long as it can."""

import threading

import numpy as np

from fringetv._backends.fpga.buffers import Buffers
from fringetv._backends.fpga.job import Job
from fringetv._backends.interface import ArraySnapshot
from fringetv_reference.fixed.convert import float_fields
from fringetv_reference.fixed.word import LANES, unpack_fields


class DeviceSnapshot:
    waits, wrapped = True, None

    def __init__(self, backend: str, job: Job, buffers: Buffers, side: int) -> None:
        self.backend = backend
        self._job, self._side = job, side
        self._held: Buffers | np.ndarray | ArraySnapshot = buffers  # then a copy of the words, then the fields
        self._moving = threading.Lock()

    @property
    def clocks(self) -> int:
        """The core's clocks, over all of the frame's passes."""
        return self._job.result()

    def wait(self) -> None:
        """Return when the frame is done, or raise its fault."""
        self._job.result()

    def fields(self) -> np.ndarray:
        self.wait()
        held = self.leave_device()
        if isinstance(held, np.ndarray):
            held = self._held = ArraySnapshot(self.backend, float_fields(unpack_fields(held)))
        return held.fields()

    def sample(self, indices: np.ndarray, field: int) -> np.ndarray:
        self.wait()
        with self._moving:
            held = self._held
            if isinstance(held, ArraySnapshot):
                return held.sample(indices, field)
            words = held.words(self._side) if isinstance(held, Buffers) else held
            chosen = words.reshape(-1, LANES).take(indices, axis=0)
        return float_fields(unpack_fields(chosen))[field]

    def leave_device(self) -> np.ndarray | ArraySnapshot:
        """Copy the words out, in one sweep: device memory is not cached, so each further look at it is slow."""
        with self._moving:
            if isinstance(self._held, Buffers):
                self._held = self._held.words(self._side).copy()
            return self._held
