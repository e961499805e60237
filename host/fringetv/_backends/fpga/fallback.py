"""The `auto` backend on a board: the FPGA until anything goes wrong, and from that very frame on the CPU."""

import threading
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fringetv._backends.interface import Backend, Snapshot
from fringetv._errors import BackendError, FallbackWarning, SettingsError
from fringetv_reference.start.plan import Lock, Plan, Start

if TYPE_CHECKING:
    from fringetv._backends.fpga.backend import FpgaBackend
    from fringetv._backends.fpga.snapshot import DeviceSnapshot

Frame = tuple[Start, int]  # the arguments of `solve`
Retreat = Callable[[Exception], tuple[Backend, str]]  # from the cause to the CPU backend and the warning's text


class _Promise:
    """A frame's snapshot: the board's if the frame ends well, and otherwise the CPU's."""

    waits = True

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

    @property
    def wrapped(self) -> np.ndarray | None:
        return self._snapshot().wrapped

    def fields(self) -> np.ndarray:
        return self._snapshot().fields()

    def sample(self, indices: np.ndarray, field: int) -> np.ndarray:
        return self._snapshot().sample(indices, field)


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

    def begin(self, pixels: np.ndarray, plan: Plan) -> tuple[Start, Lock]:
        with self._lock:
            self._settle()
            return (self._cpu or self._board).begin(pixels, plan)

    def solve(self, begun: Start, iterations: int) -> Snapshot:
        with self._lock:
            self._settle()
            if self._cpu is not None:
                return self._cpu.solve(begun, iterations)
            promise, frame = _Promise(self._settle), (begun, iterations)
            try:
                self._in_flight = _InFlight(promise, self._board.solve(*frame), frame)
            except (BackendError, SettingsError) as fault:
                self._redo(promise, frame, fault)
            return promise

    def close(self) -> None:
        with self._lock:
            try:
                self._settle()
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
                self._in_flight = None

    def _redo(self, promise: _Promise, frame: Frame, fault: Exception) -> None:
        cpu, warning = self._retreat(fault)
        promise.keep(cpu.solve(*frame))
        self._cpu, self._in_flight = cpu, None
        self._board.close()
        warnings.warn(warning, FallbackWarning, stacklevel=2)  # last, since a filter may turn it into an exception
