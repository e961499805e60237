"""Read a saved result back."""

import json
import operator
import os
from importlib import import_module
from pathlib import Path

from fringetv._errors import FileError
from fringetv._files.compressed import unpacked
from fringetv._files.faults import cause, printable
from fringetv._files.layout import NOT_A_RESULT
from fringetv._files.provenance import FRAMES, mark_of
from fringetv._files.recognise import reader_name
from fringetv._saved_result import SavedResult, place_in


def load(path: str | os.PathLike[str], *, frame: int | None = None) -> SavedResult:
    """Read a result that this or any earlier release of fringetv saved.

    Parameters
    ----------
    path : str or path-like
        An NPZ, TIFF or HDF5 file, or the ``NAME.incomplete.npy`` of a run that was cut short.
    frame : int, optional
        Read only this frame of a sequence, counted from 0, or from the end if negative. This is the way through a
        recording that is larger than memory.

    Returns
    -------
    result : SavedResult
        Its arrays are (H, W), or (frames, H, W) for a sequence. Phases are in radians, and lengths in nanometres.

    Raises
    ------
    FileError
        If the file is missing, damaged, not a result, or of a newer format than this release knows.

    Examples
    --------
    >>> import numpy as np, fringetv
    >>> fringetv.save("phase.npz", fringetv.demodulate(np.cos(0.8 * np.indices((48, 64))[1])))
    >>> fringetv.load("phase.npz").phase.shape
    (48, 64)
    """
    file, frame = Path(path), None if frame is None else operator.index(frame)
    try:
        if (kind := reader_name(file)) not in ("npz", "tiff", "hdf5", "npy"):
            raise FileError(NOT_A_RESULT)
        if mark_of(file) == FRAMES:
            raise FileError("it holds a camera's frames, and no results; demodulate it, or open it with fringetv.read")
        with unpacked(file) as plain:
            contents = import_module(f"fringetv._files.formats.{kind}").read(plain, frame)
        facts = dict(enumerate(contents.facts))
        if frame is not None:
            facts = {frame % len(facts): contents.facts[frame]}
        shown = min(facts.values(), key=lambda each: bool(each.error))
        settings = json.loads(shown.settings)
        places = [place_in(json.loads(each.settings)) for each in facts.values()]
    except MemoryError:
        raise
    except Exception as error:
        raise FileError(f"{printable(path)}: {cause(error)}") from error
    sources = [each.source for each in facts.values()]
    errors = {index: each.error for index, each in facts.items() if each.error}
    return SavedResult(contents.arrays, int(shown.iterations), shown.backend, settings, sources, errors, places)
