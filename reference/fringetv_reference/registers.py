"""The core's AXI4-Lite registers and its ID. The Verilog's copy of them is generated from this file."""

import zlib
from enum import IntEnum, IntFlag

REGISTER_BITS = 32
REGISTER_BYTES = REGISTER_BITS // 8
ADDRESS_BITS = 12
PIXEL_BEAT_BITS = 32  # the narrowest memory port of an AXI DMA
SIZE_BITS = 16  # of COLUMNS and ROWS
MAX_ROWS = (1 << SIZE_BITS) - 1


class Register(IntEnum):
    """Byte offsets. Those from COLUMNS on are the settings: they keep their value from pass to pass."""

    ID = 0x00  # read only: CORE_ID
    CASCADE = 0x04  # read only: K, the most iterations in one pass
    MAX_COLUMNS = 0x08  # read only
    CONTROL = 0x0C  # write only: a Control
    STATUS = 0x10  # a Status; writing ones clears those of ERRORS
    CLOCKS = 0x14  # read only: from the last pass's first word in to its last word out, both counted
    COLUMNS = 0x20  # 1..MAX_COLUMNS
    ROWS = 0x24  # 1..MAX_ROWS
    ITERATIONS = 0x28  # 0..CASCADE
    PIXELS = 0x2C  # a Pixels
    PISTON = 0x30  # added to φ in a pass that takes pixels
    THRESHOLD = 0x34  # τ
    STIFFNESS_PHASE = 0x38  # κ for φ, a and b
    STIFFNESS_BACKGROUND = 0x3C
    STIFFNESS_MODULATION = 0x40
    LOW = 0x44  # the response's low, high and shift
    HIGH = 0x48
    SHIFT = 0x4C
    CURVE = 0x800  # write only: the response's knots, one to a register, in two's complement


class Control(IntFlag):
    START = 1 << 0  # begin one pass
    RESET = 1 << 1  # abandon the pass, drop every word inside, and clear STATUS; the settings stay


class Status(IntFlag):
    BUSY = 1 << 0
    DONE = 1 << 1  # the pass last started has ended
    STATE_EARLY_LAST = 1 << 2  # TLAST came before the frame's last word; zeros stood in for the rest
    STATE_LATE_LAST = 1 << 3  # the frame's last word had no TLAST; what followed was dropped
    PIXELS_EARLY_LAST = 1 << 4
    PIXELS_LATE_LAST = 1 << 5
    REFUSED = 1 << 6  # a setting or START was written while BUSY, or START with a setting out of range


ERRORS = (
    Status.STATE_EARLY_LAST
    | Status.STATE_LATE_LAST
    | Status.PIXELS_EARLY_LAST
    | Status.PIXELS_LATE_LAST
    | Status.REFUSED
)


class Pixels(IntEnum):
    """What a pass takes from the pixel stream. The value is the bytes in a pixel."""

    NONE = 0
    UINT8 = 1
    UINT16 = 2


def _core_id() -> int:
    """A checksum of all that a driver and a bitstream must agree on."""
    names = [
        (name, int(item)) for kind in (Register, Control, Status, Pixels) for name, item in kind.__members__.items()
    ]
    return zlib.crc32(repr(names).encode())


CORE_ID = _core_id()
