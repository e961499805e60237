"""Hold a growing recording on disk, for the formats that must know its length before their first byte."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, BinaryIO

import numpy as np

from fringetv._files.layout import Arrays, Facts


class Spool:
    """The base of a sink whose `finish` copies the frames into the file."""

    copies = 1.0  # of the recording, that `finish` needs room for

    def __init__(self, file: BinaryIO, like: Arrays, stack: bool) -> None:
        self.file, self.stack, self.count = file, stack, 0
        self.dtypes = {name: array.dtype for name, array in like.items()}
        self.shape = like["phase"].shape
        # Beside the output, since /tmp is often memory; nameless, so that nothing is left if the process is killed.
        self._spools: dict[str, IO[bytes]] = {
            name: tempfile.TemporaryFile(dir=Path(file.name).parent, buffering=0)  # noqa: SIM115
            for name in (*like, "facts")
        }

    def append(self, arrays: Arrays, facts: Facts) -> None:
        parts = {name: array.tobytes() for name, array in arrays.items()}
        for name, data in (parts | {"facts": json.dumps(facts).encode() + b"\n"}).items():
            rest = memoryview(data)
            while rest:
                rest = rest[self._spools[name].write(rest) :]
        self.count += 1

    def planes(self, name: str) -> Iterator[np.ndarray]:
        """A field's frames. Its space on disk is given back after the last."""
        with self._spools[name] as spool:
            spool.seek(0)
            for _ in range(self.count):
                yield np.fromfile(spool, self.dtypes[name], self.shape[0] * self.shape[1]).reshape(self.shape)

    def facts(self) -> Iterator[Facts]:
        with open(self._spools["facts"].fileno(), "rb", closefd=False) as lines:
            lines.seek(0)
            for _ in range(self.count):
                yield Facts(*json.loads(lines.readline()))

    def close(self) -> None:
        for spool in self._spools.values():
            spool.close()
