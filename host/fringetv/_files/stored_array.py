"""Slices of an array in a stream, in bounded memory. A memory map would keep every page that was read resident."""

import math
from typing import IO

import numpy as np
from numpy.lib import format as npy_format

from fringetv._errors import FileError

_BATCH_BYTES = 2**24
_BLOCK_BYTES = 2**20


class StoredArray:
    """An array whose bytes start at the stream's present position."""

    def __init__(self, stream: IO[bytes], shape: tuple[int, ...], fortran_order: bool, dtype: np.dtype) -> None:
        self.shape, self.dtype = shape, dtype
        self._stream, self._start, self._fortran_order = stream, stream.tell(), fortran_order
        self._batch: dict[int, np.ndarray] = {}

    @classmethod
    def from_npy(cls, stream: IO[bytes]) -> "StoredArray":
        old = npy_format.read_magic(stream) == (1, 0)
        return cls(stream, *(npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0)(stream))

    def take(self, axis: int | None, index: int) -> np.ndarray:
        """The slice at `index` along `axis`, or the whole array if there is no axis."""
        if self.dtype.hasobject:
            raise FileError("it holds Python objects, which are never unpickled")
        shape = self.shape[::-1] if self._fortran_order else self.shape
        if axis is None:
            values = self._read(0, math.prod(shape)).reshape(shape)
        else:
            axis = len(shape) - 1 - axis if self._fortran_order else axis
            before, after = shape[:axis], shape[axis + 1 :]
            values = self._slice(math.prod(before), shape[axis], math.prod(after), index).reshape(before + after)
        return values.T if self._fortran_order else values

    def _read(self, offset: int, count: int) -> np.ndarray:
        self._stream.seek(self._start + offset * self.dtype.itemsize)
        data, wanted = bytearray(), count * self.dtype.itemsize
        while len(data) < wanted:  # by blocks, so that a header which lies allocates nothing
            if not (block := self._stream.read(min(wanted - len(data), _BLOCK_BYTES))):
                raise FileError("the file is truncated")
            data += block
        return np.frombuffer(data, self.dtype)

    def _slice(self, outer: int, length: int, inner: int, index: int) -> np.ndarray:
        if outer == 1:
            return self._read(index * inner, inner)
        if index not in self._batch:
            # Each frame is scattered over the whole file, so one pass gathers as many as the batch holds.
            count = min(length - index, max(1, _BATCH_BYTES // (outer * inner * self.dtype.itemsize)))
            batch = np.empty((count, outer, inner), self.dtype)
            step = max(1, _BLOCK_BYTES // (length * inner * self.dtype.itemsize))
            for row in range(0, outer, step):
                block = self._read(row * length * inner, min(step, outer - row) * length * inner)
                batch[:, row : row + step] = block.reshape(-1, length, inner)[:, index : index + count].swapaxes(0, 1)
            self._batch = dict(enumerate(batch, index))
        return self._batch.pop(index).copy()
