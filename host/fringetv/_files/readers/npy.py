"""NPY and NPZ."""

import zipfile
from pathlib import Path
from typing import IO

from fringetv._errors import FileError
from fringetv._files.arrays import choose_variables, split
from fringetv._files.reading import Frames, Reading
from fringetv._files.recognise import head
from fringetv._files.stored_array import StoredArray


def frames(path: Path, reading: Reading) -> Frames:
    if not head(path).startswith(b"PK"):
        with path.open("rb") as file:
            yield from _frames(file, reading)
            if file.read(6) == b"\x93NUMPY":
                raise FileError("more arrays follow the first; stack them and save them with one np.save")
        return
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
                yield from _frames(stream, reading)


def _frames(stream: IO[bytes], reading: Reading) -> Frames:
    array = StoredArray.from_npy(stream)
    return split(array.shape, array.dtype, array.take, reading)
