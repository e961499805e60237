"""Frames without a header, one after another, in a file or a pipe."""

from pathlib import Path

import numpy as np

from fringetv._errors import FileError
from fringetv._files.reading import STANDARD_INPUT, Frames, Reading


def frames(path: Path, reading: Reading) -> Frames:
    assert reading.raw is not None
    shape, packing = reading.raw
    reading.check_size(*shape)
    length = packing.bytes_for(shape[0] * shape[1])
    if path != STANDARD_INPUT and path.is_file():
        reading.count, rest = divmod(path.stat().st_size, length)
        if rest:  # a wrong shape would give frames that look like fringes
            raise FileError(
                f"its {path.stat().st_size:,} bytes are no whole number of frames of {length:,}; check --raw"
            )
    # Unbuffered, or Python could not end while a thread waits for a silent pipe.
    with open(0 if path == STANDARD_INPUT else path, "rb", buffering=0, closefd=path != STANDARD_INPUT) as file:
        while True:
            data, filled = bytearray(length), 0
            while filled < length and (count := file.readinto(memoryview(data)[filled:])):
                filled += count
            if not filled:
                return
            if filled < length:
                raise FileError(f"it ends within a frame, after {filled:,} of its {length:,} bytes; check --raw")
            yield packing.pixels(np.frombuffer(data, np.uint8), shape[0] * shape[1]).reshape(shape)
