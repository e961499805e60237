"""Write a file whole or not at all, and never over an input or over somebody's frames."""

import os
import secrets
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from fringetv._errors import FileError
from fringetv._files.faults import printable, writing
from fringetv._files.provenance import RESULT, mark_of
from fringetv._files.recognise import head, reader_name


def check_output(
    path: str | os.PathLike[str], inputs: Iterable[Path] = (), own: Collection[str] = (), overwrite: bool = False
) -> None:
    """Raise FileError now if `path` cannot be written later, is one of `inputs` under any name, or must be kept.

    A file there must be empty, or have one of the marks in `own`. An output that bears no mark, such as a report, gives
    none, and then replaces anything but frames.
    """
    target, name = Path(path), printable(path)
    with writing(path):
        folder = None
        with suppress(FileNotFoundError):  # the working folder itself is gone
            folder = Path(os.path.realpath(path)).parent
        if folder is None or not folder.is_dir():
            raise FileError(f"{name}: its folder does not exist")
        if target.exists() and not target.is_file():
            raise FileError(f"{name}: this is a folder or a device, not a file to write")
        if target.exists() and any(each.exists() and target.samefile(each) for each in inputs):
            raise FileError(f"{name}: this is an input, and is never overwritten; choose another name")
        if not os.access(folder, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
            raise FileError(f"{name}: cannot be written: permission denied")
        if overwrite or not holds_anything(target) or mark_of(target) in (own or [RESULT]):
            return
        refusal = f"{name}: this is not an earlier result, and is left as it is; choose another name"
        if own:
            raise FileError(f"{refusal}, or give --overwrite (in Python, overwrite=True)")
        if _may_be_frames(target):
            raise FileError(refusal)


def holds_anything(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0


def _may_be_frames(path: Path) -> bool:
    try:
        return reader_name(path) != "table" or not head(path).startswith((b"{", b"<"))
    except FileError:
        return False


@contextmanager
def hidden_beside(target: Path) -> Iterator[BinaryIO]:
    """A new file in the folder of `target`, which vanishes unless the block moves it."""
    partial = target.with_name(f".fringetv-{secrets.token_hex(6)}.partial")
    try:
        with partial.open("x+b") as file:
            yield file
    finally:
        partial.unlink(missing_ok=True)


def closed_on_disk(file: BinaryIO) -> Path:
    file.flush()
    os.fsync(file.fileno())
    file.close()
    return Path(file.name)


@contextmanager
def atomic_write(
    path: str | os.PathLike[str], make_room: Callable[[Path], object] = lambda _: None, name: str | None = None
) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` if the block ends without an exception, and vanishes otherwise.

    `make_room` may move the previous file away, once the new one is whole. Errors call the file `name`.
    """
    check_output(path, overwrite=True)
    # Through a link, and not over it.
    with writing(name or path), hidden_beside(target := Path(os.path.realpath(path))) as file:
        yield file
        partial = closed_on_disk(file)
        with suppress(OSError):  # there is no previous file, or its file system has no permissions
            shutil.copymode(target, partial)
        make_room(target)
        partial.replace(target)
        _sync_folder(target.parent)


def move_to_free_name(path: Path, names: Callable[[int], Path]) -> Path:
    """Move a file to the first of `names(1)`, `names(2)`, ... that no other has."""
    for name in map(names, count(1)):
        try:
            os.link(path, name)  # unlike a rename, it cannot replace what another process has just put there
            path.unlink()
        except FileExistsError:
            continue
        except OSError:  # FAT, as on a memory card, has no links
            if os.path.lexists(name):
                continue
            path.rename(name)
        break
    _sync_folder(name.parent)
    return name


def _sync_folder(folder: Path) -> None:
    """A new name outlasts a power cut only once its folder is on the disk."""
    with suppress(OSError):  # Windows and some network file systems cannot do this
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
