"""Read a saved result back."""

import json
import operator
import os
from importlib import import_module
from pathlib import Path

from fringetv._errors import FileError
from fringetv._files.faults import cause, printable
from fringetv._files.layout import NOT_A_RESULT
from fringetv._files.recognise import reader_name
from fringetv._saved_result import SavedResult


def load(path: str | os.PathLike[str], *, frame: int | None = None) -> SavedResult:
    """Read a result that this or any earlier release of fringetv saved as NPZ, TIFF or HDF5.

    The arrays are H × W, or frames × H × W for a sequence. `frame` (from 0, or from the end if negative) reads that
    one frame alone, which is the way through a recording that is larger than memory. Besides a `Result`'s fields
    there are `height` and `path_difference` (nanometres, or None), `sources` (each frame's name) and `errors` (the
    reason for each bad frame, by index).

    Raises `FileError` if the file is missing, damaged, not a result, or of a newer format than this release knows.

    >>> import subprocess, sys, tempfile
    >>> import numpy as np, fringetv
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     np.save(f"{folder}/frame.npy", np.cos(0.8 * np.indices((48, 64))[1]))
    ...     command = [sys.executable, "-m", "fringetv", "demodulate", "frame.npy", "-o", "phase.npz"]
    ...     _ = subprocess.run(command, cwd=folder, check=True, capture_output=True)
    ...     result = fringetv.load(f"{folder}/phase.npz")
    >>> result.phase.shape, result.sources
    ((48, 64), ('frame.npy',))
    """
    file, frame = Path(path), None if frame is None else operator.index(frame)
    try:
        if (kind := reader_name(file)) not in ("npz", "tiff", "hdf5"):
            raise FileError(NOT_A_RESULT)
        contents = import_module(f"fringetv._files.formats.{kind}").read(file, frame)
        facts = dict(enumerate(contents.facts))
        if frame is not None:
            facts = {frame % len(facts): contents.facts[frame]}
        shown = min(facts.values(), key=lambda each: bool(each.error))
        settings = json.loads(shown.settings)
    except MemoryError:
        raise
    except Exception as error:
        raise FileError(f"{printable(path)}: {cause(error)}") from error
    sources = [each.source for each in facts.values()]
    errors = {index: each.error for index, each in facts.items() if each.error}
    return SavedResult(contents.arrays, int(shown.iterations), shown.backend, settings, sources, errors)
