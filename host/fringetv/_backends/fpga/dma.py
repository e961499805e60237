"""pynq's DMA driver, made safe to wait on.

Its constructor, `start` and `wait` spin with no timeout, and it has no reset. So each is called only once the registers
show that it will return at once.
"""

from typing import Any

import pynq

from fringetv._backends.fpga.dma_registers import DMA_ERRORS, Channel, DmaControl, DmaRegister, DmaStatus
from fringetv._backends.fpga.waiting import Clock, wait_until
from fringetv._errors import BackendError

RESET_SECONDS = 0.1  # it takes some tens of clocks, once the bursts under way have ended

# Plain ints, because arithmetic on flags is slow, and these are polled.
_IDLE, _TROUBLE = int(DmaStatus.IDLE), int(DMA_ERRORS | DmaStatus.HALTED)


class Dma:
    def __init__(self, overlay: pynq.Overlay, name: str, channels: tuple[Channel, ...], clock: Clock) -> None:
        description = overlay.ip_dict[name]
        self._mmio = pynq.MMIO(description["phys_addr"], description["addr_range"], device=overlay.device)
        self._overlay, self._name, self._clock = overlay, name, clock
        self._channels: dict[Channel, Any] = dict.fromkeys(channels)

    @property
    def longest_transfer(self) -> int:
        return getattr(self._overlay, self._name).buffer_max_size

    def reset(self) -> None:
        """Abandon every transfer, clear the errors, and run."""
        self._mmio.write(DmaRegister.CONTROL, int(DmaControl.RESET))
        self._wait_for_zero(DmaRegister.CONTROL, DmaControl.RESET, "did not come out of reset")
        for channel in self._channels:
            self._mmio.write(channel + DmaRegister.CONTROL, int(DmaControl.RUN))
            self._wait_for_zero(channel + DmaRegister.STATUS, DmaStatus.HALTED, "did not start")
        driver = getattr(self._overlay, self._name)
        for channel in self._channels:
            self._channels[channel] = driver.sendchannel if channel is Channel.SEND else driver.recvchannel
            self._channels[channel].start()

    def begin(self, channel: Channel, buffer: Any, length: int) -> None:
        self._channels[channel].transfer(buffer, nbytes=length)

    def ended(self, channel: Channel) -> bool:
        """Whether the transfer has ended. Raises if it never will."""
        status = self._mmio.read(channel + DmaRegister.STATUS)
        if status & _TROUBLE:
            errors = [str(flag.name).lower().replace("_", " ") for flag in DmaStatus if flag & DMA_ERRORS & status]
            cause = ", ".join(errors) or "it was stopped from outside"
            raise BackendError(f"the {channel.name.lower()} channel of {self._name} halted ({cause})")
        return bool(status & _IDLE)

    def finish(self, channel: Channel) -> int:
        """For a transfer that has ended: make what came visible to the processor, and give the length."""
        self._channels[channel].wait()
        return self._channels[channel].transferred

    def _wait_for_zero(self, offset: int, bit: int, failure: str) -> None:
        wait_until(lambda: not self._mmio.read(offset) & bit, self._clock, RESET_SECONDS, f"{self._name} {failure}")
