"""Princeton Instruments' SPE: a header of fixed length, and then the frames."""

import struct
from pathlib import Path

import numpy as np

from fringetv._errors import FileError
from fringetv._files.reading import Frames, Reading
from fringetv._files.stored_array import StoredArray

_HEADER_BYTES = 4100
# The width, the pixels' type, the height, where the footer is, the number of frames, and the version.
_FIELDS = ((42, "<H"), (108, "<h"), (656, "<H"), (678, "<Q"), (1446, "<i"), (1992, "<f"))
_TYPES = {0: "<f4", 1: "<i4", 2: "<i2", 3: "<u2", 5: "<f8", 6: "u1", 8: "<u4"}


def frames(path: Path, reading: Reading) -> Frames:
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        width, kind, height, footer, count, version = (struct.unpack_from(form, header, at)[0] for at, form in _FIELDS)
        if kind not in _TYPES:
            raise FileError(f"its SPE pixel type is {kind}, which is unknown")
        reading.check_size(height, width)
        array = StoredArray(file, (count, height, width), False, np.dtype(_TYPES[kind]))
        if version >= 3 and count > 1 and footer != _HEADER_BYTES + count * height * width * array.dtype.itemsize:
            raise FileError("it has time stamps or further regions between its frames; export it as TIFF")
        reading.count = count
        for index in range(count):
            yield array.take(0, index)
