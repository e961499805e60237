"""A camera's frames as fringetv recorded them, with their times."""

from importlib import import_module
from pathlib import Path

from fringetv._errors import FileError
from fringetv._files.reading import Frames, Reading
from fringetv._files.recognise import reader_name


def frames(path: Path, reading: Reading) -> Frames:
    with import_module(f"fringetv._files.formats.{reader_name(path)}").shots(path) as (shots, take):
        reading.count, seconds = len(shots), shots[-1].time - shots[0].time
        reading.rate = (len(shots) - 1) / seconds if seconds > 0 else None
        for index, shot in enumerate(shots):
            reading.time, pixels = shot.time, FileError(shot.error) if shot.error else take(index)
            if not isinstance(pixels, FileError):
                reading.check_size(*pixels.shape)
            yield pixels
