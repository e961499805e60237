"""What can be made to go wrong in the simulated device."""

from enum import Enum, auto

from fringetv._backends.sim.verilated import Stream


class Fault(Enum):
    # of a transfer on one stream, each at its middle
    STALL = auto()  # no more beats
    BUS_ERROR = auto()  # the memory refuses, and the channel halts
    SHORT = auto()  # the packet ends
    # of the device
    STUCK_RESET = auto()  # a DMA ignores a reset and carries on, until an overlay is loaded
    NO_MEMORY = auto()  # an allocation fails
    WRONG_ID = auto()  # the overlay that is loaded is of another version


class Faults:
    def __init__(self) -> None:
        self.armed: dict[tuple[Fault, Stream | None], int] = {}

    def arm(self, fault: Fault, stream: Stream | None = None, after: int = 0) -> None:
        """Let `after` transfers, resets, allocations or loads go well, and spoil the next."""
        self.armed[fault, stream] = after

    def strikes(self, fault: Fault, stream: Stream | None = None) -> bool:
        """Count one chance for the fault, and say whether it is the one."""
        left = self.armed.pop((fault, stream), None)
        if left:
            self.armed[fault, stream] = left - 1
        return left == 0
