"""Open the `fpga` backend. Loading an overlay takes seconds, so a process does it once, and its streams share it."""

import asyncio
import threading
import warnings
from pathlib import Path

import pynq

from fringetv._backends.fpga import discovery
from fringetv._backends.fpga.accelerator import Accelerator
from fringetv._backends.fpga.backend import FpgaBackend
from fringetv._backends.fpga.claim import Claim
from fringetv._backends.fpga.pynq_errors import reporting


def _device() -> pynq.Device:
    with reporting("pynq finds no device", "set XILINX_XRT before Python starts"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            asyncio.get_event_loop()
        except RuntimeError:  # pynq's device asks for this thread's loop, and only the main thread is born with one
            asyncio.set_event_loop(asyncio.new_event_loop())
        return pynq.Device.active_device


def _replaced(path: Path) -> bool:
    """Whether pynq's record, which all processes share, names another overlay as the last one loaded."""
    record = pynq.pl_server.load_global_state() if pynq.pl_server.global_state_file_exists() else None
    return record is not None and record.bitfile_name != str(path)


class Board:
    def __init__(self) -> None:
        self._opening = threading.Lock()
        self._claim = Claim()
        self._version: tuple[Path, int, int] | None = None

    def open(self) -> FpgaBackend:
        with self._opening, reporting("cannot open the FPGA"):
            path = discovery.overlay_path()
            version = (path, path.stat().st_mtime_ns, path.with_suffix(".hwh").stat().st_mtime_ns)
            alone = self._claim.take(discovery.FPGA_MANAGER)
            try:
                # A new copy of the overlay is taken up, but never under an open stream.
                anew = alone and (version != self._version or _replaced(path))
                accelerator: Accelerator = Accelerator(path, _device()) if anew else self._accelerator
                accelerator.prepare()
                if anew:
                    self._accelerator: Accelerator = accelerator
                    self._version = version
                return FpgaBackend("fpga", accelerator, self._claim.release)
            except BaseException:
                self._claim.release()
                raise


BOARD = Board()
