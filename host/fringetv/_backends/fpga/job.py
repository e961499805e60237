"""A frame's passes on a thread of their own, so that the caller can capture the next frame meanwhile.

Python raises Ctrl-C only in the main thread, so it can never stop the driver between two registers.
"""

import atexit
import threading
from collections.abc import Callable

from fringetv._backends.fpga.pynq_errors import reporting
from fringetv._errors import BackendError

GRACE_SECONDS = 1.0  # a board ends its frame well within this; a simulation may take minutes
SIGNAL_SECONDS = 0.1  # a Ctrl-C that comes just as a wait begins is seen only when that wait ends

Task = Callable[[Callable[[], None]], int]  # given a check that raises once it is abandoned, it returns its clocks

_running: set["Job"] = set()


class Job:
    def __init__(self, task: Task) -> None:
        self.fault: str | None = None  # only the text: a traceback would keep the stream's buffers alive
        self.reported = False
        self._clocks = 0
        self._abandoned = False
        self._ended = threading.Event()
        _running.add(self)
        try:
            with reporting("cannot start the driver's thread"):
                threading.Thread(target=self._work, args=(task,), name="fringetv-fpga", daemon=True).start()
        except BackendError:
            _running.discard(self)
            raise

    def _work(self, task: Task) -> None:
        try:
            with reporting("the driver failed"):
                self._clocks = task(self._check_abandoned)
        except BackendError as error:
            self.fault = str(error)
        finally:
            _running.discard(self)
            self._ended.set()

    def _check_abandoned(self) -> None:
        if self._abandoned:
            raise BackendError("it was abandoned after an interrupt")

    def join(self) -> None:
        """Wait for the end, good or bad. Every wait within the task has a timeout, so this needs none."""
        while not self._ended.wait(SIGNAL_SECONDS):
            pass

    def result(self) -> int:
        self.join()
        if self.fault is not None:
            self.reported = True
            raise BackendError(self.fault)
        return self._clocks

    def cut_short(self) -> None:
        """Let the frame end if it does so soon, and otherwise stop the hardware."""
        if not self._ended.wait(GRACE_SECONDS):
            self._abandoned = True
            self.join()


@atexit.register
def _stop_all() -> None:
    """A DMA that outlived the process would write into memory that the kernel has taken back."""
    for job in list(_running):
        job.cut_short()
