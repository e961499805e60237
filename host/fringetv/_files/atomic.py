"""Write a file whole or not at all, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from fringetv._errors import FileError, FringeError
from fringetv._files.faults import printable


def check_output(path: str | os.PathLike[str], inputs: Iterable[Path] = ()) -> None:
    """Raise FileError now if `path` cannot be written later, or is one of `inputs` under any name."""
    target, name = Path(os.path.realpath(path)), printable(path)
    with _named(path):
        if not target.parent.is_dir():
            raise FileError(f"{name}: its folder does not exist")
        if target.exists() and not target.is_file():
            raise FileError(f"{name}: this is a folder or a device, not a file to write")
        if target.exists() and any(each.exists() and target.samefile(each) for each in inputs):
            raise FileError(f"{name}: this is an input, and is never overwritten; choose another name")
        if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
            raise FileError(f"{name}: cannot be written: permission denied")


@contextmanager
def _named(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except FringeError:
        raise
    except OSError as error:
        reason = os.strerror(error.errno).lower() if error.errno else printable(str(error))
        raise FileError(f"{printable(path)}: cannot be written: {reason}") from error


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` if the block ends without an exception, and vanishes otherwise."""
    check_output(path)
    target = Path(os.path.realpath(path))  # through a link, not over it
    partial = target.with_name(f".fringetv-{secrets.token_hex(6)}.partial")
    try:
        with _named(path):
            with partial.open("x+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):  # there is no previous file, or its file system has no permissions
                shutil.copymode(target, partial)
            partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
