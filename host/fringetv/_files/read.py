"""Open any source as a lazy sequence of frames."""

import os
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from importlib import import_module
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fringetv._errors import FileError
from fringetv._files.colour import ChannelPicker
from fringetv._files.faults import cause, printable
from fringetv._files.listing import Entry, list_files
from fringetv._files.provenance import made_by_fringetv
from fringetv._files.reading import Reading
from fringetv._files.recognise import reader_name

Source = str | os.PathLike[str]


class Frame(NamedTuple):
    """One frame of a recording, or the reason why it could not be read."""

    name: str  # for messages: "run.tif, frame 3"
    stored: np.ndarray | FileError
    picker: ChannelPicker

    def channels(self) -> np.ndarray:
        """H × W or H × W × channels. Raises FileError, without the frame's name, if the frame is damaged."""
        if isinstance(self.stored, FileError):
            raise self.stored
        return self.stored

    def pixels(self) -> np.ndarray:
        """H × W, in the file's own dtype. Raises as `channels` does."""
        pixels = self.picker(self.channels())
        return np.ascontiguousarray(pixels, pixels.dtype.newbyteorder("="))


class Recording:
    """The frames of a file, a folder, a pattern, or a list of these; `FILE:NAME` names a variable.

        with Recording("run.avi") as recording:
            for frame in recording:
                pixels = frame.pixels()

    It can be iterated once, and holds at most two frames. A source that cannot be opened raises FileError here; one
    that breaks off raises it from the loop, after its last whole frame. Give the reference the same `picker`.
    """

    def __init__(
        self,
        source: Source | Sequence[Source],
        picker: ChannelPicker | None = None,
        frame_axis: int | None = None,
        besides: Sequence[Path] = (),
        is_mask: bool = False,
    ) -> None:
        sources = [os.fspath(each) for each in ([source] if isinstance(source, str | os.PathLike) else source)]
        self.name = printable(sources[0]) + (f" and {len(sources) - 1} more" if len(sources) > 1 else "")
        self.picker = picker or ChannelPicker()
        self._reading = Reading(frame_axis=frame_axis, is_mask=is_mask)
        entries, gathered = list_files(sources, self._reading, besides)
        self.files = [entry.path for entry in entries]
        self._frames = self._of_files(entries) if gathered else self._of_file(entries[0])
        self._ahead = list(islice(self._frames, 1))
        self.is_sequence = gathered or self._ahead[0].name != printable(entries[0].path)
        #: How many frames to expect, for a progress bar; None where only reading will tell.
        self.count = len(entries) if len(entries) > 1 and self._reading.count in (None, 1) else self._reading.count

    @property
    def notes(self) -> list[str]:
        """Choices made so far that the user should hear of, each a line that names the source."""
        return [f"{self.name}: {printable(note)}" for note in self._reading.notes]

    def __iter__(self) -> Iterator[Frame]:
        while self._ahead:
            yield self._ahead.pop()
        yield from self._frames

    def close(self) -> None:
        self._frames.close()

    def __enter__(self) -> "Recording":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _of_files(self, entries: list[Entry]) -> Generator[Frame, None, None]:
        for entry in entries:
            try:
                yield from self._of_file(entry)
            except FileError as error:
                name = printable(entry.path)
                yield Frame(name, FileError(str(error).removeprefix(f"{name}: ")), self.picker)

    def _of_file(self, entry: Entry) -> Generator[Frame, None, None]:
        name, reading = printable(entry.path), self._reading
        reading.variable, reading.variables, reading.count = entry.variable, 1, None
        try:
            reader = reader_name(entry.path)
            if entry.variable is not None and reader not in ("npz", "hdf5", "matlab"):
                raise FileError(f"it has no variable {entry.variable!r}: only NPZ, MATLAB and HDF5 files have any")
            if entry.variable is None and made_by_fringetv(entry.path):
                raise FileError("this is fringetv's own output, not a frame")
            with closing(import_module(f"fringetv._files.readers.{reader}").frames(entry.path, reading)) as frames:
                ahead = list(islice(frames, 2))  # a header's count includes thumbnails, and is often missing
                if not ahead:
                    raise FileError("it holds no frame")
                if len(ahead) == 1:
                    yield Frame(name, ahead.pop(), self.picker)
                for index, stored in enumerate(chain((ahead.pop(0) for _ in range(len(ahead))), frames)):
                    yield Frame(f"{name}, frame {index}", stored, self.picker)
        except MemoryError:
            raise
        except Exception as error:
            raise FileError(f"{name}: {cause(error)}") from error


def _only_frame(recording: Recording, notes: list[str] | None) -> Frame:
    with recording:
        frame, *others = islice(recording, 2)
    if others:
        raise FileError(f"{recording.name}: it holds several frames, where one is needed")
    if isinstance(frame.stored, FileError):
        raise FileError(f"{frame.name}: {frame.stored}")
    if notes is not None:
        notes += recording.notes
    return frame


def read_frame(source: Source, picker: ChannelPicker | None = None, notes: list[str] | None = None) -> np.ndarray:
    """The one frame of `source`: H × W, in the file's own dtype. Choices made on the way are added to `notes`."""
    frame = _only_frame(Recording(source, picker), notes)
    try:
        return frame.pixels()
    except FileError as error:
        raise FileError(f"{frame.name}: {error}") from error


def read_mask(source: Source, notes: list[str] | None = None) -> np.ndarray:
    """H × W bool: True where any channel of `source` is neither zero nor NaN."""
    values = np.atleast_3d(_only_frame(Recording(source, is_mask=True), notes).channels())
    # In a black and white picture, the nearly black pixels are JPEG's ringing or a brush's soft edge.
    drawn = values.dtype == np.uint8 and values.max() >= 192
    return (values >= 128 if drawn else (values != 0) & ~np.isnan(values)).any(axis=2)
