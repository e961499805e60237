"""The boards, and how much their data sheets say will fit."""

from typing import NamedTuple

from hls.synthesis.resources import Resources

# A design within these shares of a device will route, and leaves room for the DMA engines.
USABLE = Resources(luts=0.7, flip_flops=0.5, dsps=0.8, block_rams=0.8)


class Board(NamedTuple):
    name: str
    family: str
    device: Resources

    def holds(self, used: Resources) -> bool:
        return all(amount <= share * there for amount, share, there in zip(used, USABLE, self.device, strict=True))


PYNQ_Z2 = Board("PYNQ-Z2", "xc7", Resources(53_200, 106_400, 220, 140))
KV260 = Board("KV260", "xcup", Resources(117_120, 234_240, 1_248, 144))
