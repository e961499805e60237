"""From what the user typed to a source of frames."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from pathlib import Path

from fringetv._errors import FileError, SettingsError
from fringetv._files.colour import ChannelPicker
from fringetv._files.faults import printable
from fringetv._files.read import Frame, Recording
from fringetv._files.reading import check_size
from fringetv._live import camera, demo, playback
from fringetv_reference.patterns import VGA

DEFAULT_RATE = 30.0


@dataclass(frozen=True)
class Source:
    name: str
    frames: Generator[Frame, None, None]
    rate: float | None  # to play the frames at; None for a camera, which keeps its own time
    files: Sequence[Path] = ()


def open_source(
    text: str,
    picker: ChannelPicker,
    *,
    rate: float | None = None,
    size: tuple[int, int] | None = None,
    pixel_format: str | None = None,
    loop: bool = False,
    besides: Sequence[Path] = (),
) -> Source:
    """`size` is (width, height). `besides` are files that a folder or a pattern must not take for frames."""
    name = printable(text)
    if text == "demo":
        _refuse("the demo", loop=loop, pixel_format=pixel_format)
        shape, rate = (size[1], size[0]) if size else VGA, rate or DEFAULT_RATE
        check_size(*shape)
        return Source(name, demo.frames(shape, rate, picker), rate)
    if _is_device(text):
        _refuse("a camera", loop=loop)
        mode = {"video_size": size and "{}x{}".format(*size), "framerate": rate, "input_format": pixel_format}
        asked = {option: str(value) for option, value in mode.items() if value}
        return Source(name, camera.frames(text, asked, picker), None)
    _refuse("a file", size=size, pixel_format=pixel_format)
    if text.isdigit() and not Path(text).exists():
        raise FileError(f"{name}: there is no such file; a camera is named by its device, as in /dev/video{name}")
    recording = Recording(text, picker, besides=besides)
    if not recording.is_sequence and not loop:
        recording.close()
        raise FileError(f"{name}: it holds one frame; use `fringetv demodulate`, or --loop to keep it in view")
    rate = rate or playback.own_rate(recording.files) or DEFAULT_RATE
    return Source(name, playback.frames(recording, text, loop), rate, recording.files)


def _is_device(text: str) -> bool:
    """A camera that is not plugged in has no device file, and is known by its name alone."""
    if text.startswith(("/dev/video", "/dev/v4l/")):
        return True
    try:
        return Path(text).is_char_device()
    except OSError:  # opening it as a file will say why
        return False


def _refuse(source: str, **flags: object) -> None:
    for flag, value in flags.items():
        if value:
            raise SettingsError(f"--{flag.replace('_', '-')} does not apply to {source}")
