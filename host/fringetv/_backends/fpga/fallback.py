"""The `auto` backend on a board: the FPGA until anything goes wrong, and from that very frame on the CPU."""

import threading
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from fringetv._backends.interface import Backend, Outcome
from fringetv._errors import BackendError, FallbackWarning, SettingsError
from fringetv_reference.start.plan import Lock, Plan

if TYPE_CHECKING:
    from fringetv._backends.fpga.backend import FpgaBackend

Frame = Callable[[Backend], Outcome]  # has a backend do it
Retreat = Callable[[Exception], tuple[Backend, str]]  # from the cause to the CPU backend and the warning's text


class _Promise:
    """Stands for a frame's outcome: the board's if the frame ends well, and otherwise the CPU's."""

    waits = True
    lock: Lock | None  # the board gives it before the frame has ended

    def __init__(self, settle: Callable[[], None]) -> None:
        self._outcome: Outcome | Callable[[], None] = settle

    def keep(self, outcome: Outcome) -> None:
        self._outcome = outcome

    def __getattr__(self, name: str) -> Any:
        while callable(outcome := self._outcome):
            outcome()
        return getattr(outcome, name)


class _InFlight(NamedTuple):
    promise: _Promise
    outcome: Outcome
    frame: Frame


class FallbackBackend:
    def __init__(self, board: "FpgaBackend", retreat: Retreat) -> None:
        self._board, self._retreat = board, retreat
        self._lock = threading.RLock()  # a reader on another thread may be the one that finds the fault
        self._cpu: Backend | None = None
        self._in_flight: _InFlight | None = None

    def run(self, pixels: np.ndarray, plan: Plan, iterations: int) -> Outcome:
        return cast(Outcome, self._do(lambda backend: backend.run(pixels, plan, iterations)))

    def close(self) -> None:
        with self._lock:
            try:
                self._settle()
            finally:
                self._board.close()
                if self._cpu is not None:
                    self._cpu.close()

    def _do(self, frame: Frame) -> object:
        with self._lock:
            self._settle()
            if self._cpu is not None:
                return frame(self._cpu)
            promise = _Promise(self._settle)
            try:
                outcome = frame(self._board)
            except (BackendError, SettingsError) as fault:
                self._redo(promise, frame, fault)
            else:
                self._in_flight, promise.lock = _InFlight(promise, outcome, frame), outcome.lock
            return promise

    def _settle(self) -> None:
        """Wait for the frame in flight, and do it again on the CPU if it failed."""
        with self._lock:
            if self._in_flight is None:
                return
            promise, outcome, frame = self._in_flight
            try:
                outcome.complete()
            except BackendError as fault:
                self._redo(promise, frame, fault)
            else:
                promise.keep(outcome)
                self._in_flight = None

    def _redo(self, promise: _Promise, frame: Frame, fault: Exception) -> None:
        cpu, warning = self._retreat(fault)
        promise.keep(frame(cpu))
        self._cpu, self._in_flight = cpu, None
        self._board.close()
        warnings.warn(warning, FallbackWarning, stacklevel=2)  # last, since a filter may turn it into an exception
