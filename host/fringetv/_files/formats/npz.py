"""NPZ, which plain `np.load` opens."""

import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from fringetv._files.journal import Stack
from fringetv._files.layout import (
    FORMAT_VERSION,
    Contents,
    Facts,
    Shot,
    Shots,
    check_version,
    fields_among,
    frame_index,
)
from fringetv._files.provenance import RESULT
from fringetv._files.stored_array import StoredArray


def write(file: BinaryIO, stack: Stack) -> None:
    lead = (len(stack),) if stack.is_sequence else ()
    with zipfile.ZipFile(file, "w") as archive:
        if stack.content != RESULT:  # which is known by having its version first
            _member(archive, "content", np.dtype(f"S{len(stack.content)}"), (), [stack.content])
        _member(archive, "format_version", np.dtype(np.int64), (), [FORMAT_VERSION])
        for name, (dtype, shape) in stack.fields.items():
            _member(archive, name, dtype, lead + shape, map(partial(stack.plane, name), range(len(stack))))
        for name, first in stack.facts(0).items():
            if isinstance(first, str):
                dtype = np.dtype(f"U{max(1, max(len(row[name]) for row in stack.rows()))}")
            else:
                dtype = np.dtype(np.int64 if isinstance(first, int) else np.float64)
            _member(archive, name, dtype, lead, (row[name] for row in stack.rows()))


def _member(archive: zipfile.ZipFile, name: str, dtype: np.dtype, shape: tuple[int, ...], parts: Iterable) -> None:
    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
        npy_format.write_array_header_1_0(member, {"descr": dtype.str, "fortran_order": False, "shape": shape})
        for part in parts:
            member.write(np.asarray(part, dtype).tobytes())


def _value(archive: zipfile.ZipFile, name: str, index: int | None = None) -> np.ndarray:
    with archive.open(f"{name}.npy") as member:
        array = StoredArray.from_npy(member)
        return array.take(0 if index is not None and len(array.shape) == 3 else None, index or 0)


def _rows(archive: zipfile.ZipFile, names: Iterable[str]) -> Iterator[tuple]:
    check_version(_value(archive, "format_version") if "format_version.npy" in archive.namelist() else None)
    return zip(*(_value(archive, name).ravel().tolist() for name in names), strict=True)


def read(path: Path, frame: int | None) -> Contents:
    with zipfile.ZipFile(path) as archive:
        facts = [Facts(*row) for row in _rows(archive, Facts._fields)]
        index = frame_index(frame, len(facts))
        fields = fields_among({name.removesuffix(".npy") for name in archive.namelist()})
        return Contents({name: _value(archive, name, index) for name in fields}, facts)


@contextmanager
def shots(path: Path) -> Iterator[Shots]:
    with zipfile.ZipFile(path) as archive, archive.open("frames.npy") as member:
        yield [Shot(*row) for row in _rows(archive, Shot._fields)], partial(StoredArray.from_npy(member).take, 0)
