"""How the kernels are compiled, and cached on disk."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

import fringetv_reference

_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy"}

inlined: Any = numba.njit(inline="always", **_OPTIONS)


def _fingerprint() -> int:
    reference = Path(fringetv_reference.__file__).parent
    folders = Path(__file__).parent, reference, reference / "start", reference / "network"
    return zlib.crc32(b"".join(path.read_bytes() for folder in folders for path in sorted(folder.glob("*.py"))))


_FINGERPRINT = _fingerprint()


class _Dispensable(FunctionCache):
    """A cache that is damaged or cannot be written costs a compilation, and not the run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling damaged bytes raises every type there is
            with suppress(OSError):
                self.flush()  # a new index, so that this compilation is kept
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # saving reads the index too
            super().save_overload(sig, data)


def compiled(function: Callable[..., Any], fastmath: bool = True) -> Any:
    # numba's cache watches only a function's own file, and not the constants and functions that it imports. It files
    # the code under the function's name, so that takes a checksum of all of them.
    function.__qualname__ += f"_{_FINGERPRINT:08x}"
    options: dict[str, Any] = _OPTIONS | {"fastmath": fastmath}
    kernel: Any = numba.njit(**options)(function)
    with suppress(RuntimeError, OSError):  # neither the package's folder nor the user's cache can be written
        kernel._cache = _Dispensable(function)  # where `cache=True` puts numba's own
    return kernel


def strictly(function: Callable[..., Any]) -> Any:
    """For a loop that a tile may begin or end anywhere: its vectors then round as its last few pixels do."""
    return compiled(function, fastmath=False)
