"""HDF5."""

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from fringetv._files.faults import require
from fringetv._files.journal import Stack
from fringetv._files.layout import (
    FORMAT_VERSION,
    UNITS,
    Contents,
    Facts,
    Shot,
    Shots,
    check_version,
    fields_among,
    frame_index,
)

_METADATA_CACHE_BYTES = 2**17


class _Patient(io.FileIO):
    """A file that keeps its first failure for later: HDF5 cannot close after one, and crashes at exit."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        length = len(rest)
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error.with_traceback(None)
        return length

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error.with_traceback(None)
            return size or 0

    def check(self) -> None:
        if self.failure:
            raise self.failure


def write(file: BinaryIO, stack: Stack) -> None:
    h5py = require("h5py", "HDF5")
    with _Patient(file.fileno(), "r+", closefd=False) as raw:
        with h5py.File(raw, "w") as saved:
            cache = saved.id.get_mdc_config()  # which would grow with a file that is never read back
            cache.set_initial_size = True
            cache.initial_size = cache.min_size = cache.max_size = _METADATA_CACHE_BYTES
            saved.id.set_mdc_config(cache)
            saved.attrs["content"] = np.bytes_(stack.content)
            saved.attrs["format_version"] = FORMAT_VERSION
            kinds = {int: np.int64, float: np.float64, str: h5py.string_dtype()}
            columns = stack.fields | {name: (kinds[type(value)], ()) for name, value in stack.facts(0).items()}
            lead = (len(stack),) if stack.is_sequence else ()
            datasets = {name: saved.create_dataset(name, lead + shape, kind) for name, (kind, shape) in columns.items()}
            for name in datasets.keys() & UNITS:
                datasets[name].attrs["units"] = UNITS[name]
            for index, row in enumerate(stack.rows()):
                for name, dataset in datasets.items():
                    dataset[index if lead else ()] = row[name] if name in row else stack.plane(name, index)
                    raw.check()
        raw.check()


def _rows(file: Any, names: Iterable[str]) -> Iterator[tuple]:
    check_version(file.attrs.get("format_version"))
    columns = [file[name].asstr() if file[name].dtype.kind == "O" else file[name] for name in names]
    return zip(*(np.array(column[()], object, ndmin=1) for column in columns), strict=True)


def read(path: Path, frame: int | None) -> Contents:
    with require("h5py", "HDF5").File(path, "r") as file:
        facts = [Facts(*row) for row in _rows(file, Facts._fields)]
        index = frame_index(frame, len(facts))
        where = index if index is not None and file["phase"].ndim == 3 else ()
        fields = fields_among(file)
        return Contents({name: file[name][where] for name in fields}, facts)


@contextmanager
def shots(path: Path) -> Iterator[Shots]:
    with require("h5py", "HDF5").File(path, "r") as file:
        yield [Shot(*row) for row in _rows(file, Shot._fields)], file["frames"].__getitem__
