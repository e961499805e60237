"""Frames from a V4L2 camera, which includes every UVC one, through PyAV."""

from collections.abc import Generator, Iterator, Mapping
from typing import Any

import numpy as np

from fringetv._errors import FileError
from fringetv._files.colour import ChannelPicker
from fringetv._files.faults import printable, require
from fringetv._files.read import Frame
from fringetv._files.readers.video import pixels


def frames(device: str, mode: Mapping[str, str], picker: ChannelPicker) -> Generator[Frame, None, None]:
    """Runs until the camera goes away, and then raises FileError. `mode` has FFmpeg's options for V4L2."""
    av, name = require("av", "a camera"), printable(device)
    if "v4l2" not in {alias for names in av.formats_available for alias in names.split(",")}:
        raise FileError(f"{name}: cameras need Linux, and an av package built with V4L2; or feed Demodulator yourself")
    try:
        container = av.open(device, format="v4l2", options=dict(mode))
    except (av.FFmpegError, OSError) as error:
        raise FileError(f"{name}: {_why_not(error)}") from error
    with container:
        try:
            for number, stored in enumerate(_decoded(container, av)):
                yield Frame(f"{name}, frame {number}", stored, picker)
        except (av.FFmpegError, OSError) as error:
            raise FileError(f"{name}: the camera went away ({_reason(error)})") from error
    raise FileError(f"{name}: the camera went away (its stream ended)")


def _decoded(container: Any, av: Any) -> Iterator[np.ndarray | FileError]:
    for packet in container.demux(video=0):
        # A USB transfer that lost bytes spoils one frame, not the run.
        try:
            decoded = [None] if packet.is_corrupt else packet.decode()
        except av.FFmpegError:
            decoded = [None]
        yield from (FileError("the frame is damaged") if each is None else pixels(each) for each in decoded)


def _reason(error: Exception) -> str:
    return printable(str(getattr(error, "strerror", None) or error)).lower()


def _why_not(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "there is no such camera; `v4l2-ctl --list-devices` lists them"
    if isinstance(error, PermissionError):
        return "permission denied; join the group that owns the device, usually video"
    return (
        f"cannot be opened as a camera ({_reason(error)}); another program may hold it, or it lacks this mode, "
        "which `v4l2-ctl --list-formats-ext` tells"
    )
