"""The boards, and what follows from their data sheets: how much fits, and how many frames a second."""

from typing import NamedTuple

from fringetv_reference.fixed.word import WORD_BITS
from hls.synthesis.resources import Resources

# A design within these shares of a device will route, and leaves room for the DMA engines.
USABLE = Resources(luts=0.7, flip_flops=0.5, dsps=0.8, block_rams=0.8)


class Board(NamedTuple):
    name: str
    family: str
    device: Resources
    clock_hz: float  # assumed: no vendor tool has closed timing
    memory_bytes_per_second: float  # assumed: reads and writes together

    def holds(self, used: Resources) -> bool:
        return all(amount <= share * there for amount, share, there in zip(used, USABLE, self.device, strict=True))


PYNQ_Z2 = Board("PYNQ-Z2", "xc7", Resources(53_200, 106_400, 220, 140), 100e6, 1.6e9)
KV260 = Board("KV260", "xcup", Resources(117_120, 234_240, 1_248, 144), 200e6, 19.2e9 / 2)


def frame_rates(board: Board, cascade: int, shape: tuple[int, int], iterations: int) -> tuple[float, float]:
    """The frames a second that the clock allows, and that the memory allows, with 8-bit pixels."""
    rows, columns = shape
    passes = -(-iterations // cascade)
    clocks = passes * rows * columns + iterations * 2 * (columns + 1)
    moved = rows * columns * (passes * 2 * WORD_BITS // 8 + 1)
    return board.clock_hz / clocks, board.memory_bytes_per_second / moved
