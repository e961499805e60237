"""Open the `sim` backend. As on a board, a process has one device, and its streams share it."""

from functools import cache

from fringetv._backends.fpga.accelerator import Accelerator
from fringetv._backends.fpga.backend import FpgaBackend
from fringetv._backends.sim.device import DESCRIPTION, SimulatedDevice


@cache
def shared_accelerator() -> Accelerator:
    return Accelerator(DESCRIPTION, SimulatedDevice())


def open_simulator() -> FpgaBackend:
    accelerator = shared_accelerator()
    accelerator.prepare()
    return FpgaBackend("sim", accelerator)
