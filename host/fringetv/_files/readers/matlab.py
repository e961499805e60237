"""MATLAB files before version 7.3."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import io

from fringetv._choices import MAX_PIXELS
from fringetv._errors import FileError
from fringetv._files.arrays import choose_variable, split
from fringetv._files.reading import Frames, Reading


def frames(path: Path, reading: Reading) -> Frames:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about variables that are not wanted

        def loaded(name: str) -> Any:
            if math.prod(shapes[name]) > 4 * MAX_PIXELS:  # more than MATLAB itself puts in such a file
                raise FileError(f"{name} of shape {shapes[name]} is over the limit of {MAX_PIXELS:,} pixels a frame")
            return io.loadmat(file, variable_names=[name])[name]

        listed = io.whosmat(file)
        shapes = {name: shape for name, shape, kind in listed if kind not in ("char", "sparse")}
        fields: dict[str, np.ndarray] = {}
        for name, _, kind in listed:
            if kind in ("struct", "cell"):
                fields.update(_members(name, loaded(name)))
                del shapes[name]
        shapes |= {name: array.shape for name, array in fields.items()}
        name = choose_variable(shapes, reading)
        array = fields[name] if name in fields else loaded(name)

    def take(axis: int | None, index: int) -> np.ndarray:
        return array if axis is None else np.moveaxis(array, axis, 0)[index]

    yield from split(array.shape, array.dtype, take, reading, matlab=True)


def _members(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """The numeric arrays inside a struct or cell, under the names that MATLAB would give them."""
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.kind in "buifc":
        yield name, value
    elif value.dtype.hasobject:
        for number, item in enumerate(value.ravel("F"), 1):
            if value.dtype.names is None:
                yield from _members(f"{name}{{{number}}}", item)
            for field in value.dtype.names or ():
                yield from _members(f"{name}({number}).{field}" if value.size > 1 else f"{name}.{field}", item[field])
