"""The `auto` backend on a board: the FPGA until anything goes wrong, and from that very frame on the CPU."""

import threading
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fringetv._backends.interface import ArraySnapshot, Backend, Snapshot
from fringetv._errors import BackendError, FallbackWarning, SettingsError
from fringetv_reference.problem import Problem

if TYPE_CHECKING:
    from fringetv._backends.fpga.backend import FpgaBackend
    from fringetv._backends.fpga.snapshot import DeviceSnapshot

Frame = tuple[np.ndarray, int, float, int]  # the arguments of `run`
Retreat = Callable[[Exception], tuple[Backend, str]]  # from the cause to the CPU backend and the warning's text


class _Promise:
    """A frame's snapshot: the board's if the frame ends well, and otherwise the CPU's."""

    def __init__(self, settle: Callable[[], None]) -> None:
        self._outcome: Snapshot | Callable[[], None] = settle

    def keep(self, snapshot: Snapshot) -> None:
        self._outcome = snapshot

    def _snapshot(self) -> Snapshot:
        while callable(outcome := self._outcome):
            outcome()
        return outcome

    @property
    def backend(self) -> str:
        return self._snapshot().backend

    @property
    def clocks(self) -> int:
        """As absent as the CPU's, if it was the CPU that ran."""
        return self._snapshot().clocks  # type: ignore[attr-defined]

    def fields(self) -> np.ndarray:
        return self._snapshot().fields()

    def sample(self, indices: np.ndarray) -> np.ndarray:
        return self._snapshot().sample(indices)


class _InFlight(NamedTuple):
    promise: _Promise
    snapshot: "DeviceSnapshot"
    frame: Frame


class FallbackBackend:
    def __init__(self, board: "FpgaBackend", retreat: Retreat) -> None:
        self._board, self._retreat = board, retreat
        self._lock = threading.RLock()  # a reader on another thread may be the one that finds the fault
        self._cpu: Backend | None = None
        self._in_flight: _InFlight | None = None
        self._before: Snapshot | None = (
            None  # the fields that the board's next frame, or the one in flight, starts from
        )

    def start(self, problem: Problem, fields: np.ndarray) -> None:
        with self._lock:
            self._settle()
            if self._cpu is not None:
                return self._cpu.start(problem, fields)
            try:
                self._board.start(problem, fields)
            except (BackendError, SettingsError) as fault:
                cpu, warning = self._retreat(fault)
                cpu.start(problem, fields)
                return self._hand_over(cpu, warning)
            self._problem, self._before = problem, ArraySnapshot("fpga", fields.copy())
            return None

    def run(self, pixels: np.ndarray, iterations: int, piston: float, soft: int = 0) -> Snapshot:
        with self._lock:
            self._settle()
            if self._cpu is not None:
                return self._cpu.run(pixels, iterations, piston, soft)
            promise, frame = _Promise(self._settle), (pixels, iterations, piston, soft)
            try:
                self._in_flight = _InFlight(promise, self._board.run(*frame), frame)
            except (BackendError, SettingsError) as fault:
                self._redo(promise, frame, fault)
            return promise

    def close(self) -> None:
        with self._lock:
            try:
                self._settle()
                self._before = None  # so that it is not copied out of the device for nobody
            finally:
                self._board.close()
                if self._cpu is not None:
                    self._cpu.close()

    def _settle(self) -> None:
        """Wait for the frame in flight, and do it again on the CPU if it failed."""
        with self._lock:
            if self._in_flight is None:
                return
            promise, snapshot, frame = self._in_flight
            try:
                snapshot.wait()
            except BackendError as fault:
                self._redo(promise, frame, fault)
            else:
                promise.keep(snapshot)
                self._before, self._in_flight = snapshot, None

    def _redo(self, promise: _Promise, frame: Frame, fault: Exception) -> None:
        if self._before is None:  # closed, or never started: the caller's mistake, and not the board's
            raise fault
        cpu, warning = self._retreat(fault)
        cpu.start(self._problem, self._before.fields())
        promise.keep(cpu.run(*frame))
        self._hand_over(cpu, warning)

    def _hand_over(self, cpu: Backend, warning: str) -> None:
        self._cpu, self._in_flight, self._before = cpu, None, None
        self._board.close()
        warnings.warn(warning, FallbackWarning, stacklevel=2)  # last, since a filter may turn it into an exception
