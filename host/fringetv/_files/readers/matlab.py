"""MATLAB files before version 7.3."""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from fringetv._files.arrays import choose_variables, split
from fringetv._files.readers import mat5
from fringetv._files.reading import Frames, Reading
from fringetv._files.recognise import head


def frames(path: Path, reading: Reading) -> Frames:
    with path.open("rb") as file:
        version_4 = 0 in head(path)[:4]
        variables = [] if version_4 else list(mat5.variables(file))
        streamed = {name: (dtype, array) for name, dtype, array in variables if array}
        containers = [name for name, _, array in variables if not array and reading.variable not in streamed]
        loaded = _loaded(file, containers or None) if version_4 or containers else {}
        shapes = {name: array.shape for name, (_, array) in streamed.items()}
        shapes |= {name: values.shape for name, values in loaded.items()}

        def take(name: str, axis: int | None, index: int) -> np.ndarray:
            if name in streamed:
                return streamed[name][1].take(axis, index).astype(streamed[name][0], copy=False)
            return loaded[name] if axis is None else np.moveaxis(loaded[name], axis, 0)[index]

        for name in choose_variables(shapes, reading):
            dtype = streamed[name][0] if name in streamed else loaded[name].dtype
            yield from split(shapes[name], dtype, partial(take, name), reading, matlab=True)


def _loaded(file: IO[bytes], names: list[str] | None) -> dict[str, np.ndarray]:
    from scipy.io import loadmat

    file.seek(0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about variables that are not wanted
        variables = loadmat(file, variable_names=names)
    return {member: values for name, value in variables.items() for member, values in _members(name, value)}


def _members(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """The numeric arrays in a variable, under the names that MATLAB would give them."""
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
