"""`read` and `save`."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from fringetv._errors import FileError, SettingsError
from fringetv._files.colour import ChannelPicker, channel_index
from fringetv._files.read import Recording, Source
from fringetv._files.reading import Reading, raw_layout
from fringetv._files.write import ResultWriter
from fringetv._result import Result
from fringetv._saved_result import SavedResult, frames_of, is_sequence, place_in


def read(
    path: Source | Sequence[Source],
    *,
    channel: str | int | None = None,
    frame_axis: int | None = None,
    raw: str | None = None,
) -> Iterator[np.ndarray]:
    """Read the frames of a picture, an array, a table, a video or a folder, one at a time.

    Parameters
    ----------
    path : str or path-like, or a list of them
        Anything that ``fringetv demodulate`` reads. ``"shots.npz:object"`` names a variable, and ``"run/*.tif"`` is a
        pattern.
    channel : {"red", "green", "blue"} or int, optional
        The channel of a colour frame. By default it is the one with the best fringes.
    frame_axis : int, optional
        The axis of time in a stored array. By default it is the first, or the last in a MATLAB file.
    raw : str, optional
        The width and height in pixels, and the type, of frames without a header, such as ``"640x480:uint16"`` or
        ``"640x480:mono12p"``.

    Returns
    -------
    frames : iterator of (H, W) ndarray
        The frames, in the file's own type and units. Only two are in memory at a time.

    Raises
    ------
    FileError
        If the source cannot be opened. The iterator raises it at a frame that is damaged.

    Warns
    -----
    UserWarning
        If a choice had to be made about the file, such as turning a picture upright.

    Examples
    --------
    >>> import numpy as np, fringetv
    >>> np.save("run.npy", np.zeros((5, 48, 64), np.uint8))
    >>> next(fringetv.read("run.npy")).shape
    (48, 64)
    >>> len(list(fringetv.read("run.npy")))
    5
    """
    reading = Reading(frame_axis=frame_axis, raw=None if raw is None else raw_layout(raw))
    return _pixels(Recording(path, ChannelPicker(None if channel is None else channel_index(channel)), reading))


def _pixels(recording: Recording) -> Iterator[np.ndarray]:
    said = {""}
    with recording:
        for frame in recording:
            pixels = frame.named_pixels()
            for note in sorted({*recording.notes, recording.picker.note} - said):
                said.add(note)
                warnings.warn(note, stacklevel=2)
            yield pixels


def save(path: str | os.PathLike[str], results: Result | Iterable[Result], *, overwrite: bool = False) -> None:
    """Save one result, or many as a sequence, so that `load` reads them back.

    The file appears whole or not at all. If `results` raises an exception part of the way, the file keeps the frames
    before it. If the process is killed or a write fails, they are in ``NAME.incomplete.npy``, which `load` reads too.

    Parameters
    ----------
    path : str or path-like
        The suffix chooses the format: ``.npz``, ``.tif`` (for ImageJ) or ``.h5``.
    results : Result, or iterable of Result
        From `demodulate`, `Demodulator.process`, `measure` or `load`. An iterable is written as it comes, so it may be
        longer than memory. Phases are saved in radians, and lengths in nanometres.
    overwrite : bool, optional
        Replace the file even if it holds something else than a result.

    Raises
    ------
    FileError
        If the file cannot be written or holds something else than a result, or if there is no result.
    FrameError
        If the results differ in size, or in the lengths that they hold.

    Examples
    --------
    >>> import numpy as np, fringetv
    >>> x = np.indices((48, 64))[1]
    >>> with fringetv.Demodulator() as demodulator:
    ...     fringetv.save("run.npz", (demodulator.process(np.cos(0.8 * x + k)) for k in range(3)))
    >>> fringetv.load("run.npz").phase.shape
    (3, 48, 64)
    """
    alone = isinstance(results, Result) and not is_sequence(results)
    with ResultWriter(path, stack=not alone, overwrite=overwrite) as writer:
        for result in [results] if isinstance(results, Result) else results:
            if not isinstance(result, Result):
                raise SettingsError(f"save takes results, such as demodulate gives, not {type(result).__name__}")
            for frame in frames_of(result) if isinstance(result, SavedResult) else [result]:
                source, errors = "".join(getattr(frame, "sources", ())), getattr(frame, "errors", {})
                if errors:
                    writer.append_bad("".join(errors.values()), source, **place_in(frame.settings))
                else:
                    writer.append(frame, source)
    if not writer.saved:
        raise FileError(f"{writer.name}: there is no result to save")
