"""What a saved result holds, whatever its format. docs/files.md promises this layout: add to it, never change it."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fringetv._errors import FileError
from fringetv._result import ARRAY_FIELDS

FORMAT_VERSION = 1
LENGTH_FIELDS = ("height", "path_difference")
OPTIONAL_FIELDS = (*LENGTH_FIELDS, "uncertainty")
# A TIFF's channels come in this order, so a new field goes last.
FIELDS = (*(name for name in ARRAY_FIELDS if name not in OPTIONAL_FIELDS), *OPTIONAL_FIELDS)
UNITS = dict.fromkeys(("phase", "wrapped", "carrier_phase", "uncertainty"), "rad") | dict.fromkeys(LENGTH_FIELDS, "nm")
NOT_A_RESULT = "this is not a result saved by fringetv"

Arrays = Mapping[str, np.ndarray]
Row = dict[str, Any]  # a frame's facts by name: numbers and text, among them `error`


class Facts(NamedTuple):
    """What is kept of a frame besides its arrays."""

    iterations: int
    backend: str
    settings: str  # JSON
    source: str
    error: str  # empty, unless the frame is a bad one


class Shot(NamedTuple):
    """What a recording of a camera's frames keeps of each besides its pixels, which are the field `frames`."""

    frame: int  # its number, with dropped frames counted
    time: float  # seconds
    error: str


#: What a format's reader finds in such a recording: every frame's facts, and what reads the one with an index.
Shots = tuple[list[Shot], Callable[[int], np.ndarray | FileError]]


@dataclass
class Contents:
    """What a format's reader found: the arrays of the frames asked for, and the facts of all."""

    arrays: dict[str, np.ndarray]
    facts: list[Facts]


def check_version(version: Any) -> None:
    if version is None:
        raise FileError(NOT_A_RESULT)
    if int(version) > FORMAT_VERSION:
        raise FileError(
            f"its format version is {int(version)}, and this fringetv reads up to {FORMAT_VERSION}; upgrade fringetv"
        )


def fields_among(names: Container[str]) -> list[str]:
    """The arrays to read from a file that holds these names."""
    return [name for name in FIELDS if name in names or name not in OPTIONAL_FIELDS]


def frame_index(frame: int | None, count: int) -> int | None:
    """`frame` counted from the start."""
    if frame is not None and not -count <= frame < count:
        raise FileError(f"it has no frame {frame}: it holds {count}, counted from 0")
    return None if frame is None else frame % count
