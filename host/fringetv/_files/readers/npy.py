"""NPY."""

from pathlib import Path

from fringetv._errors import FileError
from fringetv._files.arrays import split
from fringetv._files.reading import Frames, Reading
from fringetv._files.stored_array import StoredArray


def frames(path: Path, reading: Reading) -> Frames:
    with path.open("rb") as file:
        array = StoredArray.from_npy(file)
        yield from split(array.shape, array.dtype, array.take, reading)
        if file.read(6) == b"\x93NUMPY":
            raise FileError("more arrays follow the first; stack them and save them with one np.save")
