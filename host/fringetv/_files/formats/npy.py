"""The journal of a recording that was cut short, or that is still running."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from fringetv._errors import FileError
from fringetv._files.journal import Stack
from fringetv._files.layout import NOT_A_RESULT, Contents, Facts, Shot, Shots, frame_index
from fringetv._files.provenance import RESULT, mark_of


def read(path: Path, frame: int | None) -> Contents:
    if mark_of(path) != RESULT:
        raise FileError(NOT_A_RESULT)
    with path.open("rb") as file:
        stack = Stack(file)
        index = frame_index(frame, len(stack))
        wanted = range(len(stack)) if index is None else [index]
        arrays = {name: np.empty((len(wanted), *shape), dtype) for name, (dtype, shape) in stack.fields.items()}
        for place, each in enumerate(wanted):
            stack.verify(each)
            for name, array in arrays.items():
                array[place] = stack.plane(name, each)
        lead = slice(None) if index is None else 0
        return Contents({name: array[lead] for name, array in arrays.items()}, [Facts(**row) for row in stack.rows()])


@contextmanager
def shots(path: Path) -> Iterator[Shots]:
    def take(index: int) -> np.ndarray | FileError:
        stack.verify(index)
        return FileError(error) if (error := stack.facts(index)["error"]) else stack.plane("frames", index)

    with path.open("rb") as file:
        stack = Stack(file)
        yield [Shot(**row) for row in stack.rows()], take
