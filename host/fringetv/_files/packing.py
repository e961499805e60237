"""How pixels without a header lie in bytes: as one of NumPy's types, or packed as cameras send them."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np


@dataclass(frozen=True)
class Packing:
    name: str
    bits: int  # that a pixel takes up
    #: From groups × bytes to groups × pixels, where a group is the fewest pixels that fill whole bytes.
    _unpack: Callable[[np.ndarray], np.ndarray]

    def __repr__(self) -> str:
        return self.name

    def bytes_for(self, pixels: int) -> int:
        return -(-pixels * self.bits // 8)

    def pixels(self, data: np.ndarray, count: int) -> np.ndarray:
        """`count` of them, from the uint8 values that they take up."""
        group = math.lcm(self.bits, 8) // 8
        if rest := -len(data) % group:
            data = np.pad(data, (0, rest))
        return self._unpack(data.reshape(-1, group)).reshape(-1)[:count]


def _plain(dtype: np.dtype, groups: np.ndarray) -> np.ndarray:
    return groups.view(dtype)


def _bit_stream(bits: int, groups: np.ndarray) -> np.ndarray:
    """GenICam's "p": each pixel follows the last, lowest bit first."""
    pixels = []
    for start in range(0, 8 * groups.shape[1], bits):
        spanned = range(start // 8, (start + bits - 1) // 8 + 1)
        word = sum(groups[:, at].astype(np.uint32) << 8 * place for place, at in enumerate(spanned))
        pixels.append(word >> start % 8 & 2**bits - 1)
    return np.stack(pixels, axis=1).astype(np.uint16)


def _shared_byte(bits: int, shared: int, groups: np.ndarray) -> np.ndarray:
    """Each pixel's top eight bits have a byte, and the others are in an equal share of the byte `shared`."""
    high = np.delete(groups, shared, axis=1).astype(np.uint16)
    low = groups[:, [shared]] >> np.arange(0, 8, 8 // high.shape[1], dtype=np.uint8)
    return high << bits - 8 | low & 2 ** (bits - 8) - 1


def packing(name: str) -> Packing | None:
    """By NumPy's name, GenICam's for grey or Bayer pixels, or MIPI's; None for any other."""
    key = name.lower()
    if found := re.fullmatch(r"([<>]?)((?:u?int|float|[uif])[0-9]{1,2})", key):
        with suppress(TypeError):
            dtype = np.dtype(found[2]).newbyteorder(">" if found[1] == ">" else "<")
            return Packing(dtype.str, 8 * dtype.itemsize, partial(_plain, dtype))
    if key in ("raw10", "raw12"):
        return Packing(key, int(key[3:]), partial(_shared_byte, int(key[3:]), -1))
    if found := re.fullmatch(r"(?:mono|bayer(?:rg|gr|gb|bg))(8|10|12|14|16)(p|packed|)", key):
        bits, form = int(found[1]), found[2]
        if not form:
            return packing("uint8" if bits == 8 else "uint16")
        if form == "p":
            return Packing(key, bits, partial(_bit_stream, bits))
        if bits in (10, 12):  # GigE Vision's, with two pixels in three bytes at either depth
            return Packing(key, 12, partial(_shared_byte, bits, 1))
    return None
