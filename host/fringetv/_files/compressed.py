"""Files that gzip, bzip2 or xz has packed, such as `frame.fits.gz`."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO

from fringetv._errors import FileError
from fringetv._files.faults import writing

_MODULES = {"gzip": rb"\x1f\x8b\x08", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ\x00"}
_SUFFIXES = (".gz", ".bz2", ".xz")
_BLOCK_BYTES = 2**20


def plain_name(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in _SUFFIXES else path


def _packer(path: Path) -> str | None:
    if not path.is_file():  # opening a pipe would wait for ever
        return None
    with path.open("rb") as file:
        start = file.read(10)
    return next((name for name, signature in _MODULES.items() if re.match(signature, start)), None)


def opened(path: Path) -> IO[bytes]:
    """The file's content, unpacked as it is read."""
    packer = _packer(path)
    return import_module(packer).open(path, "rb") if packer else path.open("rb")


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """The file itself, or a temporary copy of what it packs: the readers jump about in a file, or map it."""
    if not _packer(path):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="fringetv-") as folder:
        copy, room = Path(folder, plain_name(path).name), shutil.disk_usage(folder).free // 2
        with opened(path) as source, copy.open("wb") as file:
            while block := source.read(_BLOCK_BYTES):
                if file.tell() + len(block) > room:
                    raise FileError(f"unpacked, it would fill {Path(folder).parent}; unpack it yourself, or set TMPDIR")
                with writing(copy):
                    file.write(block)
                    file.flush()
        yield copy
