"""The file that a recording grows in: NPY arrays, one after another, and never a byte rewritten.

The first array is JSON text that describes the rest. Each frame is then the JSON text of its facts and checksums, and
its arrays unless it is a bad one. So a file that was cut anywhere still holds every frame before the cut.
"""

import io
import json
import math
import os
import tempfile
import threading
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy_format

from fringetv._errors import FileError
from fringetv._files.atomic import closed_on_disk, hidden_beside, move_to_free_name
from fringetv._files.layout import FORMAT_VERSION, Arrays, Row, check_version
from fringetv._files.stored_array import StoredArray

SYNC_INTERVAL = 0.5  # seconds, which leaves the disk as long again to take what has come


def _preamble(dtype: np.dtype, shape: tuple[int, ...]) -> bytes:
    start = io.BytesIO()
    npy_format.write_array_header_1_0(start, {"descr": dtype.str, "fortran_order": False, "shape": shape})
    return start.getvalue()


def _text(value: Any) -> bytes:
    data = json.dumps(value).encode()
    return _preamble(np.dtype(f"S{len(data)}"), ()) + data


def _bytes_of(array: np.ndarray) -> memoryview:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8).data


def _append(file: IO[bytes], arrays: Arrays, facts: Row) -> None:
    """The arrays of a bad frame are zeros, and are left out."""
    kept = [] if facts["error"] else [(_preamble(each.dtype, each.shape), _bytes_of(each)) for each in arrays.values()]
    parts = [_text({**facts, "crc32": [zlib.crc32(data) for _, data in kept]})]
    for part in (*parts, *(part for pair in kept for part in pair)):
        rest = memoryview(part)
        while rest:
            rest = rest[file.write(rest) :]


class Journal:
    """Takes the frames of the recording `target`, as NAME.incomplete.npy beside it.

    It appears with its first frames, under a name that is free. A single frame is finished at once, so its journal has
    no name.
    """

    def __init__(self, target: Path, content: str, stack: bool, like: Arrays, first: list[Row]) -> None:
        fields = {name: [array.dtype.str, array.shape] for name, array in like.items()}
        header = _text({"content": content, "format_version": FORMAT_VERSION, "stack": stack, "fields": fields})
        self.path: Path | None = None
        self._failure: OSError | None = None
        self._closing, self._syncing = threading.Event(), threading.Thread(target=self._keep_syncing, daemon=True)
        self._unsynced = False
        with hidden_beside(target) if stack else tempfile.TemporaryFile(dir=target.parent) as file:
            file.write(header)
            for facts in first:
                _append(file, like, facts)
            if stack:
                self.path = move_to_free_name(
                    closed_on_disk(file), lambda n: target.with_suffix(".incomplete" + f".{n}" * (n > 1) + ".npy")
                )
            else:
                file.flush()
            self._file = open(self.path or os.dup(file.fileno()), "a+b", buffering=0)  # noqa: SIM115, PTH123
        self._syncing.start()

    def append(self, arrays: Arrays, facts: Row) -> None:
        if self._failure:
            raise self._failure
        _append(self._file, arrays, facts)
        self._unsynced = True

    def reader(self) -> io.BufferedReader:
        """Through the open file, which may have no name."""
        return open(self._file.fileno(), "rb", closefd=False)

    def close(self) -> None:
        self._closing.set()
        self._syncing.join()
        self._file.close()

    def _keep_syncing(self) -> None:
        """In a thread of its own, so that no frame waits for the disk, and a pause in the frames delays nothing."""
        last = False
        while not last:
            last = self._closing.wait(SYNC_INTERVAL)
            try:
                if self._unsynced:
                    self._unsynced = False
                    os.fsync(self._file.fileno())
            except OSError as error:
                self._failure = error


class Stack:
    """The whole frames of a journal, from which each format writes its file."""

    def __init__(self, file: io.BufferedReader) -> None:
        self._file, self._damaged = file, set[int]()
        size = file.seek(0, os.SEEK_END)
        file.seek(0)
        header = json.loads(self._next_text())
        check_version(header["format_version"])
        self.content: str = header["content"]
        self.is_sequence: bool = header["stack"]
        self.fields = {name: (np.dtype(kind), tuple(shape)) for name, (kind, shape) in header["fields"].items()}
        self._offsets, length = {}, 0  # of each field's values, behind a frame's facts
        for name, (dtype, shape) in self.fields.items():
            self._offsets[name] = length + len(_preamble(dtype, shape))
            length = self._offsets[name] + dtype.itemsize * math.prod(shape)
        self._places: list[tuple[int, int, bool]] = []  # where each frame's facts begin and end; whether arrays follow
        with suppress(Exception):  # whatever follows the last whole frame: nothing, a part of one, or stale blocks
            while True:
                text, end = self._next_text(), file.tell()
                good = not json.loads(text)["error"]
                if file.seek(end + length * good) > size:
                    break
                self._places.append((end - len(text), end, good))
        if not self._places:
            raise FileError("the file is truncated")

    def __len__(self) -> int:
        return len(self._places)

    def verify(self, index: int) -> None:
        """Count a frame as bad if its arrays are not what was written, as a power cut can leave the last ones."""
        for name, checksum in zip(self.fields, self._stored_facts(index)["crc32"], strict=False):
            if zlib.crc32(_bytes_of(self.plane(name, index))) != checksum:
                self._damaged.add(index)

    def facts(self, index: int) -> Row:
        facts = self._stored_facts(index)
        del facts["crc32"]
        return facts | {"error": "the frame did not reach the disk"} if index in self._damaged else facts

    def rows(self) -> Iterator[Row]:
        return map(self.facts, range(len(self)))

    def plane(self, name: str, index: int) -> np.ndarray:
        (dtype, shape), (_, start, good) = self.fields[name], self._places[index]
        values = np.zeros(shape, dtype)
        if good and index not in self._damaged:
            self._file.seek(start + self._offsets[name])
            if self._file.readinto(_bytes_of(values)) < values.nbytes:
                raise FileError("the file is truncated")
        return values

    def _stored_facts(self, index: int) -> Row:
        start, end, _ = self._places[index]
        self._file.seek(start)
        return json.loads(self._file.read(end - start))

    def _next_text(self) -> bytes:
        return StoredArray.from_npy(self._file).take(None, 0).tobytes()
