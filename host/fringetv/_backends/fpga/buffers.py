"""One stream's device memory."""

import math

import numpy as np
import pynq

from fringetv._backends.fpga.pynq_errors import reporting
from fringetv_reference.fixed.word import LANES, WORD_BITS
from fringetv_reference.registers import Pixels

WORD_BYTES = WORD_BITS // 8


class Buffers:
    """The raw frame, and two states.

    A frame's first pass goes from one state to the other, and its later passes work there in place. So the frame before
    stays whole: its result can be read meanwhile, and after a fault the stream goes on from it.
    """

    def __init__(self, device: pynq.Device, shape: tuple[int, ...]) -> None:
        self.shape = shape
        self.in_use_by_hardware = False  # true only after a DMA that would not stop
        size = math.prod(shape)
        wanted = [((*shape, LANES), np.uint32)] * 2 + [((size * max(Pixels),), np.uint8)]
        megabytes = size * (2 * WORD_BYTES + max(Pixels)) / 1e6
        self._all: list[pynq.buffer.PynqBuffer] = []
        try:
            with reporting(
                f"cannot allocate {megabytes:.3g} MB of contiguous memory",
                "close other streams and notebooks, or crop or bin the frame",
            ):
                for dimensions, dtype in wanted:
                    self._all.append(pynq.allocate(dimensions, dtype, target=device))
        except BaseException:
            self.free()
            raise

    @property
    def pixels(self) -> pynq.buffer.PynqBuffer:
        return self._all[-1]

    def state(self, side: int) -> pynq.buffer.PynqBuffer:
        return self._all[side]

    def words(self, side: int) -> np.ndarray:
        """A state as a plain array: a view of pynq's own class would keep the memory from being freed."""
        return np.asarray(self._all[side])

    def put_pixels(self, pixels: np.ndarray) -> None:
        raw = np.asarray(self.pixels)[: pixels.nbytes]
        raw.view(f"<u{pixels.itemsize}").reshape(self.shape)[...] = pixels

    def free(self) -> None:
        while self._all and not self.in_use_by_hardware:
            self._all.pop().freebuffer()
