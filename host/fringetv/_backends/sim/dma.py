"""An AXI DMA in direct register mode, after AMD's product guide PG021. The harness moves the beats."""

from collections.abc import Mapping

import numpy as np

from fringetv._backends.fpga.dma_registers import DMA_ERRORS, Channel, DmaControl, DmaRegister, DmaStatus
from fringetv._backends.sim.faults import Fault, Faults
from fringetv._backends.sim.memory import Memory
from fringetv._backends.sim.verilated import Stream, VerilatedCore

LAG = 2  # reads of its register for which a reset, or a start, still shows as under way
CHANNEL_SPAN = Channel.RECEIVE - Channel.SEND
TRANSFER_FAULTS = (Fault.STALL, Fault.BUS_ERROR, Fault.SHORT)


class SimulatedChannel:
    def __init__(
        self, core: VerilatedCore, stream: Stream, memory: Memory, faults: Faults, beat_bytes: int, length_bits: int
    ) -> None:
        self._core, self._stream, self._memory, self._faults = core, stream, memory, faults
        self._port, self._beat_bytes, self._length_bits = core.port(stream), beat_bytes, length_bits
        self.reset()

    @property
    def busy(self) -> bool:
        return bool(self._port.active)

    def reset(self) -> None:
        self._port.active = False
        self._registers: dict[int, int] = dict.fromkeys(DmaRegister, 0)
        self._status, self._starting = DmaStatus.HALTED, 0
        self._bytes: np.ndarray | None = None  # of the transfer under way; it keeps the harness's pointer good
        self._fault: Fault | None = None

    def read(self, offset: int) -> int:
        self._follow_transfer()
        if offset != DmaRegister.STATUS:
            return self._registers.get(offset, 0)
        if self._starting:
            self._starting -= 1
            if not self._starting:
                self._status = DmaStatus(0)
        return int(self._status)

    def write(self, offset: int, value: int) -> None:
        self._follow_transfer()
        if offset == DmaRegister.CONTROL:
            if not value & DmaControl.RUN:
                self._halt(DmaStatus(0))
            elif not self._status & DMA_ERRORS:  # only a reset clears an error
                self._registers[offset] = value
                self._starting = LAG if self._status & DmaStatus.HALTED else 0
        elif offset == DmaRegister.ADDRESS:
            self._registers[offset] = value
        elif offset == DmaRegister.LENGTH and not self.busy:
            self._registers[offset] = length = value % (1 << self._length_bits)
            if length and not self._status & DmaStatus.HALTED:
                self._begin(length)

    def _begin(self, length: int) -> None:
        address = self._registers[DmaRegister.ADDRESS]
        # Without the realignment engine the result of an unaligned address is undefined; here its low bits are lost.
        self._bytes = self._memory.find(address - address % self._beat_bytes, length)
        if self._bytes is None:
            self._halt(DmaStatus.DECODE_ERROR)
            return
        struck = [fault for fault in TRANSFER_FAULTS if self._faults.strikes(fault, self._stream)]
        self._fault = struck[0] if struck else None
        middle = max(length // 2 // self._beat_bytes, 1) * self._beat_bytes
        port, self._status = self._port, DmaStatus(0)
        port.data, port.position, port.overrun = self._bytes.ctypes.data, 0, False
        port.limit = min(middle, length) if self._fault else length
        port.length = port.limit if self._fault is Fault.SHORT else length
        port.active = True
        self._core.wake()

    def _follow_transfer(self) -> None:
        port = self._port
        if self._bytes is None:
            return
        if self._fault is Fault.BUS_ERROR and port.position >= port.limit:
            self._halt(DmaStatus.SLAVE_ERROR)
        elif port.overrun and self._fault is not Fault.SHORT:
            self._halt(DmaStatus.INTERNAL_ERROR)
        elif not port.active:
            self._status, self._bytes = DmaStatus.IDLE, None
            if self._stream is Stream.STATE_OUT:
                self._registers[DmaRegister.LENGTH] = port.position

    def _halt(self, error: DmaStatus) -> None:
        self._port.active, self._bytes, self._starting = False, None, 0
        self._registers[DmaRegister.CONTROL] &= ~int(DmaControl.RUN)
        self._status = self._status & DMA_ERRORS | error | DmaStatus.HALTED


class SimulatedDma:
    def __init__(self, channels: Mapping[int, SimulatedChannel], faults: Faults) -> None:
        self.channels, self._faults = channels, faults
        self._resetting = 0
        self._stuck = False

    def read(self, offset: int) -> int:
        register = offset % CHANNEL_SPAN
        if register == DmaRegister.CONTROL and self._resetting:
            self._resetting -= not self._stuck
            return int(DmaControl.RESET)
        channel = self.channels.get(offset - register)
        return channel.read(register) if channel else 0

    def write(self, offset: int, value: int) -> None:
        register = offset % CHANNEL_SPAN
        channel = self.channels.get(offset - register)
        if channel is None or self._resetting:
            return
        if register == DmaRegister.CONTROL and value & DmaControl.RESET:
            self._resetting, self._stuck = LAG, self._faults.strikes(Fault.STUCK_RESET)
            for each in () if self._stuck else self.channels.values():
                each.reset()
        else:
            channel.write(register, value)
