"""Put what went wrong with a file into one line."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

from fringetv._errors import FileError, FringeError


def printable(text: str | os.PathLike[str]) -> str:
    """`text` with control characters and undecodable bytes spelled out, so that a terminal or a font can show it."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in os.fspath(text))


def cause(error: BaseException) -> str:
    """Why a file could not be read. Decoders raise every type there is on damaged bytes."""
    if isinstance(error, FringeError):
        return printable(str(error))
    if isinstance(error, OSError) and error.errno and error.filename:
        return os.strerror(error.errno).lower()
    return f"the file is truncated or damaged ({printable(str(error))[:160] or type(error).__name__})"


@contextmanager
def writing(path: str | os.PathLike[str]) -> Iterator[None]:
    """Turn what the system refuses within the block into a FileError that names `path`."""
    try:
        yield
    except FringeError:
        raise
    except OSError as error:
        reason = os.strerror(error.errno).lower() if error.errno else printable(str(error))
        raise FileError(f"{printable(path)}: cannot be written: {reason}") from error


def require(package: str, purpose: str, extra: str | None = None) -> ModuleType:
    """Import a package that some machines lack, or say how to get it."""
    try:
        return import_module(package)
    except ImportError as error:
        name = package.partition(".")[0]
        advice = f"; fringetv's extra [{extra}] brings it too" if extra else ""
        raise FileError(f"{purpose} needs the {name} package: pip install {name}{advice}") from error
