"""The core's registers, as a pynq driver."""

from collections.abc import Mapping
from typing import Any, ClassVar

import pynq

from fringetv._backends.fpga.discovery import REBUILD
from fringetv._errors import BackendError
from fringetv_reference.fixed.registers import Registers
from fringetv_reference.registers import CORE_ID, ERRORS, Control, Register, Status, register_value, register_writes

Settings = Mapping[int, int]  # values by their registers' offsets

_COMPLAINTS = {
    Status.STATE_EARLY_LAST: "the state stream ended before the frame did",
    Status.STATE_LATE_LAST: "the state stream ran past the frame's end",
    Status.PIXELS_EARLY_LAST: "the pixel stream ended before the frame did",
    Status.PIXELS_LATE_LAST: "the pixel stream ran past the frame's end",
    Status.REFUSED: "it refused a setting",
}


def stream_settings(shape: tuple[int, ...], registers: Registers) -> Settings:
    """The settings that stay the same from pass to pass."""
    return {Register.ROWS: shape[0], Register.COLUMNS: shape[1], **register_writes(registers)}


class Core(pynq.DefaultIP):
    bindto: ClassVar = ["xilinx.com:module_ref:fringetv_core:1.0"]

    def __init__(self, description: dict[str, Any]) -> None:
        super().__init__(description)
        self._stream: Settings | None = None

    def check_id(self) -> None:
        found = self.read(Register.ID)
        if found != CORE_ID:
            raise BackendError(
                f"the overlay is of another version of fringetv (its ID is {found:08x}, not {CORE_ID:08x}): {REBUILD}"
            )

    def reset(self) -> None:
        self._put({Register.CONTROL: Control.RESET})
        self._stream = None  # another process may have had the core

    def begin_pass(self, stream: Settings, this_pass: Settings) -> None:
        if stream is not self._stream:
            self._put(stream)
            self._stream = stream
        self._put({**this_pass, Register.CONTROL: Control.START})

    def done(self) -> bool:
        """Whether the pass has ended. Raises what the core complains of."""
        status = self.read(Register.STATUS)
        if status & ERRORS:
            raise BackendError("the core says that " + " and ".join(t for f, t in _COMPLAINTS.items() if status & f))
        return bool(status & Status.DONE)

    def _put(self, values: Settings) -> None:
        for offset, value in values.items():
            self.write(offset, register_value(value))
