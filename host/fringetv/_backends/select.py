"""From a backend's name to the backend. Each is imported only when it is chosen."""

import warnings

import numpy as np

from fringetv._backends.interface import Backend
from fringetv._backends.plain import PlainBackend
from fringetv._errors import BackendError, FallbackWarning


def open_cpu() -> Backend:
    try:
        from fringetv._backends.cpu import CpuBackend
    except ImportError as error:
        advice = f"numba cannot be imported ({error}), so the cpu backend runs in NumPy, much slower: pip install numba"
        warnings.warn(advice, FallbackWarning, stacklevel=2)
        return PlainBackend("cpu", np.float32)
    return CpuBackend()


def open_backend(name: str) -> Backend:
    if name in ("auto", "cpu"):
        return open_cpu()
    if name == "reference":
        return PlainBackend()
    raise BackendError(f"there is no backend {name!r}")
