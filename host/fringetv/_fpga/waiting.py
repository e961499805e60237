"""The driver's one way to wait for hardware."""

from collections.abc import Callable
from typing import Protocol

from fringetv._errors import BackendError

POLL_SECONDS = 200e-6  # a thirtieth of a PYNQ-Z2's pass over 640×480


class Clock(Protocol):
    """The `time` module on a board. A simulated device brings its own, so a slow simulation never times out."""

    def monotonic(self) -> float: ...

    def sleep(self, seconds: float, /) -> None: ...


def wait_until(done: Callable[[], bool], clock: Clock, seconds: float, what: str) -> None:
    deadline = clock.monotonic() + seconds
    while True:
        late = clock.monotonic() > deadline  # before the last look, or a suspended process would blame the hardware
        if done():
            return
        if late:
            raise BackendError(f"{what} within {seconds:.2g} s")
        clock.sleep(POLL_SECONDS)
