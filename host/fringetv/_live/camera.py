"""Frames from a V4L2 camera, which includes every UVC one, through PyAV."""

from collections import deque
from collections.abc import Generator, Iterator
from contextlib import ExitStack, suppress
from statistics import median
from typing import Any

from fringetv._errors import FileError
from fringetv._files.colour import ChannelPicker
from fringetv._files.decoded import timed_frames
from fringetv._files.faults import printable, require
from fringetv._files.read import Frame
from fringetv._files.reading import Reading
from fringetv._live.mode import Mode

_GREY = ("gray", "gray16le")
_LIST_MODES = "`v4l2-ctl --list-formats-ext`"
_RECENT = 9  # intervals between frames, of which the usual one is the median


def frames(device: str, mode: Mode, picker: ChannelPicker) -> Generator[Frame, None, None]:
    """Runs until the camera goes away, and then raises FileError."""
    av, name = require("av", "a camera"), printable(device)
    if "v4l2" not in {alias for names in av.formats_available for alias in names.split(",")}:
        raise FileError(f"{name}: cameras need Linux, and an av package built with V4L2; or feed Demodulator yourself")
    with ExitStack() as opened:
        try:
            container = _negotiated(device, mode, av, opened)
        except FileError as error:
            raise FileError(f"{name}: {error}") from error
        except (av.FFmpegError, OSError) as error:
            raise FileError(f"{name}: {_why_not(error)}") from error
        try:
            yield from _captured(container, name, picker)
        except (av.FFmpegError, OSError) as error:
            raise FileError(f"{name}: the camera went away ({_reason(error)})") from error
    raise FileError(f"{name}: the camera went away (its stream ended)")


def _negotiated(device: str, mode: Mode, av: Any, opened: ExitStack) -> Any:
    """If the camera lacks the format asked for, FFmpeg takes another in silence, and YUYV sooner than grey."""
    options = {"video_size": mode.size and "{}x{}".format(*mode.size), "framerate": mode.rate}
    for wish in [mode.pixel_format] if mode.pixel_format else _GREY:
        opened.close()
        asked = {option: str(value) for option, value in (options | {"input_format": wish}).items() if value}
        opened.enter_context(container := av.open(device, format="v4l2", options=asked))
        context = container.streams.video[0].codec_context
        names = {wish}
        with suppress(ValueError):  # it is a codec's name
            names.add(av.VideoFormat(wish).name)  # gray16 is gray16le
        if names & {context.name, context.format and context.format.name}:
            return container
    if mode.pixel_format:
        raise FileError(
            f"it does not give {printable(mode.pixel_format)}, and would send {_format(context)}; {_LIST_MODES} "
            "lists its formats"
        )
    return container


def _format(context: Any) -> str:
    return context.format.name if context.name == "rawvideo" else context.name


def _captured(container: Any, name: str, picker: ChannelPicker) -> Iterator[Frame]:
    stream = container.streams.video[0]
    context, gaps, number = stream.codec_context, _Gaps(stream.average_rate), -1
    # FFmpeg empties each uncompressed frame that is not exactly its pixels' size. A lost transfer spoils only some.
    padded = context.name == "rawvideo"
    for stored, time in timed_frames(container, stream, Reading()):
        if padded := padded and isinstance(stored, FileError):
            stored = FileError(
                f"no frame so far has the size of {context.width} × {context.height} pixels of {_format(context)}: "
                "the camera probably pads its rows, which FFmpeg cannot read; try a --size whose width is a multiple "
                "of 64, or --pixel-format mjpeg"
            )
        lost = gaps.lost_before(time)
        number += 1 + lost
        yield Frame(f"{name}, frame {number}", stored, picker, time, lost)


class _Gaps:
    """FFmpeg passes on the kernel's times but not its count of frames, so only a gap shows that some were lost."""

    def __init__(self, rate: Any) -> None:
        self._shortest = float(1 / rate) if rate else 0.0
        self._recent: deque[float] = deque(maxlen=_RECENT)  # a long exposure slows a camera below its stated rate
        self._last: float | None = None

    def lost_before(self, time: float | None) -> int:
        last, self._last = self._last, time
        if last is None or time is None:
            return 0
        usual = max(median(self._recent), self._shortest) if self._recent else time - last
        self._recent.append(time - last)
        return max(round((time - last) / usual) - 1, 0)


def _reason(error: Exception) -> str:
    return printable(str(getattr(error, "strerror", None) or error)).lower()


def _why_not(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "there is no such camera; `v4l2-ctl --list-devices` lists them"
    if isinstance(error, PermissionError):
        return "permission denied; join the group that owns the device, usually video"
    return (
        f"cannot be opened as a camera ({_reason(error)}); another program may hold it, or it lacks this mode, "
        f"which {_LIST_MODES} tells"
    )
