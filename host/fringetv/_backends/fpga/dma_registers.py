"""The registers of an AXI DMA without scatter-gather, from AMD's product guide PG021."""

from enum import IntEnum, IntFlag


class Channel(IntEnum):
    """The offset of each channel's registers."""

    SEND = 0x00  # MM2S: from memory to the stream
    RECEIVE = 0x30  # S2MM


class DmaRegister(IntEnum):
    CONTROL = 0x00
    STATUS = 0x04
    ADDRESS = 0x18
    LENGTH = 0x28  # writing it starts the transfer; afterwards RECEIVE's holds the bytes that came


class DmaControl(IntFlag):
    RUN = 1 << 0
    RESET = 1 << 2  # of both channels; it reads as one until the reset is over


class DmaStatus(IntFlag):
    HALTED = 1 << 0
    IDLE = 1 << 1  # a transfer has ended; it is zero before the first
    INTERNAL_ERROR = 1 << 4  # a packet was longer than LENGTH
    SLAVE_ERROR = 1 << 5  # the memory refused
    DECODE_ERROR = 1 << 6  # nothing answers at the address


DMA_ERRORS = DmaStatus.INTERNAL_ERROR | DmaStatus.SLAVE_ERROR | DmaStatus.DECODE_ERROR
