"""One process at a time on the FPGA: loading an overlay under another's transfers can hang the board."""

import fcntl
import os
import threading
from pathlib import Path

from fringetv._errors import BackendError


class Claim:
    """A lock on a path, held while this process has any stream open. The kernel drops it if the process dies."""

    def __init__(self) -> None:
        self._counting = threading.RLock()  # the garbage collector may call `release` from within `take`
        self._streams = 0
        self._descriptor = -1

    def take(self, path: Path) -> bool:
        """Count one more stream, and say whether it is the only one."""
        with self._counting:
            if self._streams == 0:
                descriptor = os.open(path, os.O_RDONLY)
                try:
                    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    os.close(descriptor)
                    raise BackendError("another process is using the FPGA: stop it, or close its Demodulator") from None
                self._descriptor = descriptor
            self._streams += 1
            return self._streams == 1

    def release(self) -> None:
        with self._counting:
            self._streams -= 1
            if self._streams == 0:
                os.close(self._descriptor)
