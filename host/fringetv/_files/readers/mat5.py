"""The variables of a MATLAB 5 to 7 file, found without loading them. SciPy can only load a variable whole."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

import numpy as np

from fringetv._errors import FileError
from fringetv._files.stored_array import StoredArray

# The numbers are those of MathWorks' "MAT-File Format", tables 1-1 and 1-3.
_HEADER_BYTES = 128
_COMPRESSED = 15
_STORED_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_NUMERIC_CLASSES = dict(enumerate(("f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), 6))
_CELL, _STRUCT = 1, 2
_COMPLEX = 0x800
_BLOCK_BYTES = 2**16


class Variable(NamedTuple):
    name: str
    dtype: np.dtype  # as MATLAB shows it; it stores doubles in a narrower type where they fit
    array: StoredArray | None  # None for a struct or a cell


class _Inflated(io.RawIOBase):
    """The zlib stream at an offset of a file. Seeking backwards starts again."""

    def __init__(self, file: IO[bytes], offset: int) -> None:
        self._file, self._start = file, offset
        self._rewind()

    def _rewind(self) -> None:
        self._inflater, self._offset, self._position = zlib.decompressobj(), self._start, 0

    def tell(self) -> int:
        return self._position

    def read(self, size: int = -1) -> bytes:
        data = b""
        while len(data) < size and not self._inflater.eof:
            if not (packed := self._inflater.unconsumed_tail):
                self._file.seek(self._offset)
                packed = self._file.read(_BLOCK_BYTES)
                self._offset += len(packed)
            more = self._inflater.decompress(packed, size - len(data))
            if not (packed or more):
                break
            data += more
        self._position += len(data)
        return data

    def seek(self, position: int, _: int = 0) -> int:
        if position < self._position:
            self._rewind()
        while position > self._position and self.read(min(position - self._position, _BLOCK_BYTES)):
            pass
        return self._position


def variables(file: IO[bytes]) -> Iterator[Variable]:
    """The numeric arrays, structs and cells."""
    size = file.seek(0, io.SEEK_END)
    file.seek(_HEADER_BYTES - 2)
    order = "<" if file.read(2) == b"IM" else ">"
    offset = _HEADER_BYTES
    while offset < size:
        file.seek(offset)
        kind, length = _tag(file, order)
        stream: Any = file
        if kind == _COMPRESSED:
            stream = _Inflated(file, offset + 8)
            _tag(stream, order)
        if (offset := offset + 8 + length) > size:
            raise FileError("the file is truncated")
        flags = struct.unpack_from(f"{order}I", _element(stream, order))[0]
        if (matlab_class := flags & 0xFF) not in (*_NUMERIC_CLASSES, _CELL, _STRUCT):
            continue
        shape = tuple(np.frombuffer(_element(stream, order), f"{order}i4").tolist())
        name = _element(stream, order).decode("latin-1")
        if matlab_class in (_CELL, _STRUCT):
            yield Variable(name, np.dtype(object), None)
        elif name:  # the nameless one is MATLAB's workspace for function handles
            stored = np.dtype(order + _STORED_TYPES[_tag(stream, order)[0]])
            dtype = np.dtype(complex if flags & _COMPLEX else _NUMERIC_CLASSES[matlab_class])
            yield Variable(name, dtype, StoredArray(stream, shape, True, stored))


def _tag(stream: IO[bytes], order: str) -> tuple[int, int]:
    """An element's type and length. Up to four bytes of data share the tag's eight, with the length beside the type."""
    (word,) = struct.unpack(f"{order}I", stream.read(4))
    return (word & 0xFFFF, word >> 16) if word >> 16 else (word, *struct.unpack(f"{order}I", stream.read(4)))


def _element(stream: IO[bytes], order: str) -> bytes:
    start = stream.tell()
    data = stream.read(min(_tag(stream, order)[1], _BLOCK_BYTES))
    stream.read((start - stream.tell()) % 8)
    return data
