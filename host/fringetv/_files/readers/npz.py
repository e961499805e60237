"""NPZ."""

import zipfile
from pathlib import Path

from fringetv._errors import FileError
from fringetv._files.arrays import choose_variables, split
from fringetv._files.reading import Frames, Reading
from fringetv._files.stored_array import StoredArray


def frames(path: Path, reading: Reading) -> Frames:
    with zipfile.ZipFile(path) as archive:
        shapes = {}
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as stream:
                    shapes[member.removesuffix(".npy")] = StoredArray.from_npy(stream).shape
        if not shapes:
            raise FileError("this archive holds no NumPy arrays; unpack it, or export a spreadsheet as CSV")
        for name in choose_variables(shapes, reading):
            with archive.open(f"{name}.npy") as stream:
                array = StoredArray.from_npy(stream)
                yield from split(array.shape, array.dtype, array.take, reading)
