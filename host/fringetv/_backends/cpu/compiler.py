"""How the kernels are compiled, and cached on disk."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

import fringetv_reference

_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy"}

inlined: Any = numba.njit(inline="always", **_OPTIONS)


def _fingerprint() -> int:
    reference = Path(fringetv_reference.__file__).parent
    folders = Path(__file__).parent, reference, reference / "start", reference / "network"
    return zlib.crc32(b"".join(path.read_bytes() for folder in folders for path in sorted(folder.glob("*.py"))))


_FINGERPRINT = _fingerprint()


def compiled(function: Callable[..., Any]) -> Any:
    # numba's cache watches only a function's own file, and not the constants and functions that it imports. It files
    # the code under the function's name, so that takes a checksum of all of them.
    function.__qualname__ += f"_{_FINGERPRINT:08x}"
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return numba.njit(**_OPTIONS)(function)
