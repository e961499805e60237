"""Frames from a video, or from any other recording."""

from collections.abc import Generator

from fringetv._files.read import Frame, Recording


def frames(recording: Recording, source: str, loop: bool) -> Generator[Frame, None, None]:
    """Those of `recording`, which was opened from `source`."""
    while True:
        with recording:
            yield from recording
        if not loop:
            return
        recording = Recording(source, recording.picker, recording.reading)
