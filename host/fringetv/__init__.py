"""Phase from a single frame of fringes, with its steps kept sharp.

The names in `__all__` are the whole public API.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fringetv._errors import (
    BackendError,
    FallbackWarning,
    FileError,
    FrameError,
    FringeError,
    NoFringesError,
    SettingsError,
)

if TYPE_CHECKING:
    from fringetv._demodulator import Demodulator, demodulate
    from fringetv._files.load import load
    from fringetv._paper.denoise import denoise, normalized_error
    from fringetv._result import Result

__version__ = "0.1.0"
__all__ = [
    "BackendError",
    "Demodulator",
    "FallbackWarning",
    "FileError",
    "FrameError",
    "FringeError",
    "NoFringesError",
    "Result",
    "SettingsError",
    "demodulate",
    "denoise",
    "load",
    "normalized_error",
]

# Imported on first use, so that `fringetv --help` does not wait for NumPy.
_HOMES = {
    "Demodulator": "_demodulator",
    "demodulate": "_demodulator",
    "Result": "_result",
    "load": "_files.load",
    "denoise": "_paper.denoise",
    "normalized_error": "_paper.denoise",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fringetv' has no attribute {name!r}")
    return getattr(import_module(f"fringetv.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
