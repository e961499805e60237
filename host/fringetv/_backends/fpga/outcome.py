"""Results that stay in device memory for as long as they can."""

import threading
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from fringetv._backends.fixed import samples_of
from fringetv._backends.fpga.accelerator import Job
from fringetv._backends.fpga.buffers import Region
from fringetv._backends.interface import Outcome
from fringetv_reference.fixed import output
from fringetv_reference.fixed.formats import FORMATS
from fringetv_reference.job import Setting
from fringetv_reference.turns.lattice import Samples

Read = TypeVar("Read")


class InDevice(Outcome):
    """Reading it waits for its frame, and raises that frame's fault."""

    _BUFFERS = (Setting.WORDS, Setting.RADIANS, Setting.BACKGROUND)
    waits = True

    def __init__(self, backend: str, job: Job, region: Region, started_by: str) -> None:
        self.backend, self._job, self._started_by = backend, job, started_by
        self._held: Region | dict[Setting, np.ndarray] = region
        self._moving = threading.Lock()

    @property
    def notes(self) -> Mapping[str, Any]:
        self.complete()
        return {"clocks": self._job.clocks, "started_by": self._started_by}

    def complete(self) -> None:
        self._job.wait()

    def leave_device(self) -> None:
        """Copy the words out, once the frame has ended."""
        with self._moving:
            if isinstance(self._held, Region):
                self._held = {name: self._held[name].copy() for name in self._BUFFERS}

    def _read(self, name: Setting, how: Callable[[np.ndarray], Read]) -> Read:
        """`how` must keep nothing of its argument."""
        self.complete()
        with self._moving:
            return how(self._held[name])

    def samples(self) -> Samples:
        return self._read(Setting.WORDS, samples_of)

    def wrapped(self) -> np.ndarray:
        return self._read(Setting.RADIANS, np.copy)

    def valid(self) -> np.ndarray:
        return self._read(Setting.WORDS, output.valid_of)

    def thinned(self, step: int) -> tuple[np.ndarray, np.ndarray]:
        wrapped = self._read(Setting.RADIANS, lambda radians: radians[::step, ::step].copy())
        return wrapped, self._read(Setting.WORDS, lambda words: output.valid_of(words[::step, ::step]))

    def light(self) -> np.ndarray:
        background = self._read(Setting.BACKGROUND, lambda words: words * np.float32(FORMATS.background.step))
        return np.stack([background, self._read(Setting.WORDS, output.modulation_of)])
