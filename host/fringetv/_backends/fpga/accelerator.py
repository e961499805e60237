"""The loaded overlay: the core and its two DMA engines, which every stream of this process takes turns on."""

import math
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pynq

from fringetv._backends.fpga.buffers import WORD_BYTES, Buffers
from fringetv._backends.fpga.core import Core, Settings
from fringetv._backends.fpga.discovery import REBUILD
from fringetv._backends.fpga.dma import Dma
from fringetv._backends.fpga.dma_registers import Channel
from fringetv._backends.fpga.pynq_errors import reporting
from fringetv._backends.fpga.waiting import Clock, wait_until
from fringetv._errors import BackendError
from fringetv_reference.registers import MAX_ROWS, STIFFNESSES, THRESHOLDS, Pixels, Register

CORE, STATE_DMA, PIXEL_DMA = "core", "state_dma", "pixel_dma"  # the names in the block design

# A pass may take this long, and a further second for so many pixels: a tenth of what a PYNQ-Z2's memory port moves.
PASS_SECONDS, SLOWEST_PIXEL_RATE = 0.5, 5e6


class Work(NamedTuple):
    """One frame."""

    settings: Settings
    buffers: Buffers
    source: int  # the side of `buffers` that holds the state before the frame; the other receives the state after it
    pixels: np.ndarray
    iterations: int
    piston: int
    soft: int
    held: int


class Accelerator:
    def __init__(self, path: Path, device: pynq.Device) -> None:
        with reporting(f"cannot read the overlay {path}", REBUILD):
            self._overlay = pynq.Overlay(str(path), download=False, device=device)
        for name, driver in ((CORE, Core), (STATE_DMA, pynq.lib.DMA), (PIXEL_DMA, pynq.lib.DMA)):
            if self._overlay.ip_dict.get(name, {}).get("type") not in driver.bindto:
                raise BackendError(f"{path} is not an overlay of fringetv, since it has no {name}: {REBUILD}")
        self.path, self.device = path, device
        self._clock: Clock = getattr(device, "clock", time)
        self._turn = threading.Lock()
        self._sound = False  # loaded by us, and not stuck since
        self._stranded: list[Buffers] = []
        self._quickest: dict[int, float] = {}  # the seconds of the shortest pass yet, by its pixels

    def prepare(self) -> None:
        """Get ready for a new stream."""
        with self._turn:
            if self._sound and self._overlay.is_loaded():
                self._reset()
            else:
                self._load()

    def describe(self) -> str:
        return (
            f"{self.cascade} iterations a pass, on frames of up to {self.max_columns} columns and "
            f"{self.max_pixels / 1e6:.2g} megapixels"
        )

    def check_size(self, shape: tuple[int, ...]) -> None:
        rows, columns = shape
        if columns > self.max_columns:
            raise BackendError(
                f"the frame is too wide: it has {columns} columns, and the overlay holds {self.max_columns}; "
                "crop or bin it, or use the backend cpu"
            )
        if rows > (most := min(MAX_ROWS, self.max_pixels // columns)):
            raise BackendError(
                f"the frame is too large: it has {rows} rows, and the overlay takes {most} of that width; "
                "crop or bin it, or use the backend cpu"
            )

    def run(self, work: Work, check_abandoned: Callable[[], None]) -> int:
        """Every pass of a frame; gives the core's clocks. After a fault the hardware is left ready for the next."""
        with self._turn:
            if not self._overlay.is_loaded():  # its addresses may now lead nowhere, and that hangs the processor
                raise BackendError("another overlay has been loaded in place of fringetv's: make a new Demodulator")
            if not self._sound:
                self._load()
            try:
                with reporting("pynq failed"):
                    work.buffers.put_pixels(work.pixels)
                    starts = [
                        *range(0, work.held, self.cascade),
                        *range(work.held, max(work.iterations, 1), self.cascade),
                    ]
                    return sum(self._pass(work, done, check_abandoned) for done in starts)
            except BackendError as fault:
                raise BackendError(f"a frame failed in the FPGA: {fault}; {self._recover(work.buffers)}") from fault

    def _pass(self, work: Work, done: int, check_abandoned: Callable[[], None]) -> int:
        """The next iterations after `done` of them. The first pass also takes in the pixels and the piston."""
        first, buffers = done == 0, work.buffers
        size = math.prod(buffers.shape)
        length, target = size * WORD_BYTES, buffers.state(1 - work.source)
        sends = [(self._state_dma, buffers.state(work.source) if first else target, length)]
        iterations = min((work.held if done < work.held else work.iterations) - done, self.cascade)
        settings: dict[int, int] = {
            Register.ITERATIONS: iterations,
            Register.SOFT: min(max(work.soft - done, 0), iterations),
            Register.PIXELS: Pixels(work.pixels.itemsize) if first else Pixels.NONE,
        }
        if work.held:  # the last pass of such a frame holds nothing, and so puts the settings back
            settings |= {at: 0 if done < work.held else work.settings[at] for at in (*THRESHOLDS[1:], *STIFFNESSES[1:])}
        if first:
            sends.append((self._pixel_dma, buffers.pixels, work.pixels.nbytes))
            settings[Register.PISTON] = work.piston

        self._core.begin_pass(work.settings, settings)
        self._state_dma.begin(Channel.RECEIVE, target, length)
        for dma, buffer, sent in sends:
            dma.begin(Channel.SEND, buffer, sent)

        def all_sent() -> bool:
            return all([dma.ended(Channel.SEND) for dma, _, _ in sends])  # noqa: C419 (each must get to raise)

        def received() -> bool:
            check_abandoned()
            all_sent()
            return self._state_dma.ended(Channel.RECEIVE)

        seconds = PASS_SECONDS + size / SLOWEST_PIXEL_RATE
        expected = self._quickest.get(size, 0.0)
        took = wait_until(received, self._clock, seconds, "the DMA stalled, and did not end a pass", expected)
        self._quickest[size] = min(took, expected or took)
        if (came := self._state_dma.finish(Channel.RECEIVE)) != length:
            raise BackendError(f"a short frame came back, of {came} bytes and not {length}")
        wait_until(lambda: self._core.done() and all_sent(), self._clock, seconds, "the core did not end its pass")
        for dma, _, _ in sends:
            dma.finish(Channel.SEND)
        return self._core.read(Register.CLOCKS)

    def _load(self) -> None:
        self._sound = False
        with reporting(f"cannot load the overlay {self.path}", "check that it was built for this board"):
            self._overlay.download()
            while self._stranded:  # the DMA that held them is gone; pynq frees them with their last reference
                self._stranded.pop().in_use_by_hardware = False
            self._core: Core = getattr(self._overlay, CORE)
            self._core.check_id()
            self._state_dma = Dma(self._overlay, STATE_DMA, (Channel.SEND, Channel.RECEIVE), self._clock)
            self._pixel_dma = Dma(self._overlay, PIXEL_DMA, (Channel.SEND,), self._clock)
            self._reset()
            self.cascade: int = self._core.read(Register.CASCADE)
            self.max_columns: int = self._core.read(Register.MAX_COLUMNS)
            self.max_pixels = min(
                self._state_dma.longest_transfer // WORD_BYTES, self._pixel_dma.longest_transfer // max(Pixels)
            )

    def _reset(self) -> None:
        self._sound = False
        with reporting("pynq failed to reset the overlay"):
            self._pixel_dma.reset()
            self._state_dma.reset()
            self._core.reset()
        self._sound = True

    def _recover(self, buffers: Buffers) -> str:
        """Stop the hardware, and say how that went."""
        try:
            self._reset()
        except BackendError as error:
            buffers.in_use_by_hardware = True  # freed now, they could be overwritten under their next owner
            self._stranded.append(buffers)
            return f"then {error}, so the next frame will load the overlay anew"
        return "the FPGA was reset for the next frame (`fringetv doctor --self-test` checks it)"
