"""The Verilated core, through ctypes. harness.cpp is its other half."""

import ctypes
import weakref
from enum import IntEnum
from pathlib import Path

from fringetv._errors import BackendError


class Stream(IntEnum):
    STATE_IN = 0
    PIXELS_IN = 1
    STATE_OUT = 2


class Port(ctypes.Structure):
    _fields_ = (
        ("data", ctypes.c_void_p),
        ("length", ctypes.c_uint64),
        ("position", ctypes.c_uint64),
        ("limit", ctypes.c_uint64),
        ("pace", ctypes.c_double),
        ("credit", ctypes.c_double),
        ("active", ctypes.c_int32),
        ("overrun", ctypes.c_int32),
    )


_SIMULATION = ctypes.c_void_p
_SIGNATURES = {
    "new": (_SIMULATION,),
    "delete": (None, _SIMULATION),
    "port": (ctypes.POINTER(Port), _SIMULATION, ctypes.c_int),
    "wake": (None, _SIMULATION),
    "run": (None, _SIMULATION, ctypes.c_uint64, ctypes.c_uint64),
    "read": (ctypes.c_int64, _SIMULATION, ctypes.c_uint32),
    "write": (ctypes.c_int64, _SIMULATION, ctypes.c_uint32, ctypes.c_uint32),
}


class VerilatedCore:
    def __init__(self, library: Path, latency: int) -> None:
        """`latency` is more clocks than the core can go without a beat and still be at work."""
        self._library = ctypes.CDLL(str(library))
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(self._library, f"simulation_{name}")
            function.restype, function.argtypes = result, arguments
        self._handle, self._latency = self._library.simulation_new(), latency
        # Not at exit, when a frame may still be running.
        weakref.finalize(self, self._library.simulation_delete, self._handle).atexit = False

    def port(self, stream: Stream) -> Port:
        return self._library.simulation_port(self._handle, stream).contents

    def wake(self) -> None:
        self._library.simulation_wake(self._handle)

    def run(self, clocks: int) -> None:
        self._library.simulation_run(self._handle, clocks, self._latency)

    def read(self, offset: int) -> int:
        return self._answered(self._library.simulation_read(self._handle, offset), offset)

    def write(self, offset: int, value: int) -> None:
        self._answered(self._library.simulation_write(self._handle, offset, value), offset)

    @staticmethod
    def _answered(answer: int, offset: int) -> int:
        if answer < 0:
            raise BackendError(f"the simulated core did not answer at register {offset:#x}")
        return answer
