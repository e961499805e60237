"""What a demodulation returns."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

ARRAY_FIELDS = ("phase", "wrapped", "background", "modulation", "carrier_phase", "valid")


class Result:
    """One demodulated frame: `frame ≈ background + modulation * cos(carrier_phase + phase)`.

    The arrays have the frame's shape, are computed on first use, and do not change when later frames arrive.
    They are finite everywhere; where `valid` is False they are a smooth guess, not measured.
    Results come from `demodulate`, `Demodulator.process` and `load`; the constructor is private.
    """

    def __init__(
        self,
        _fields: Mapping[str, np.ndarray | Callable[[], np.ndarray]],
        _iterations: int,
        _backend: str | Callable[[], str],
        _settings: Mapping[str, Any] | Callable[[], Mapping[str, Any]],
    ) -> None:
        self._fields = dict(_fields)
        self._iterations = _iterations
        self._backend = _backend
        self._settings = _settings

    def _field(self, name: str) -> np.ndarray:
        value = self._fields[name]
        if callable(value):
            value = self._fields[name] = value()
        return value

    @property
    def phase(self) -> np.ndarray:
        """Unwrapped phase without the carrier, in radians (float32). One frame fixes it only up to whole turns."""
        return self._field("phase")

    @property
    def wrapped(self) -> np.ndarray:
        """`phase` wrapped to ±π (float32). Cheaper than `phase`."""
        return self._field("wrapped")

    @property
    def background(self) -> np.ndarray:
        """The level that the fringes swing about, in the frame's units (float32)."""
        return self._field("background")

    @property
    def modulation(self) -> np.ndarray:
        """The fringes' amplitude, never negative, in the frame's units (float32)."""
        return self._field("modulation")

    @property
    def carrier_phase(self) -> np.ndarray:
        """The carrier in radians, not wrapped: the plane, the given map, or the reference frame's phase."""
        return self._field("carrier_phase")

    @property
    def valid(self) -> np.ndarray:
        """True where the phase was measured; False where the frame is masked, dead, saturated or has no fringes."""
        return self._field("valid")

    @property
    def iterations(self) -> int:
        """How many iterations ran on this frame."""
        return self._iterations

    @property
    def backend(self) -> str:
        """The backend that ran; never "auto"."""
        if callable(self._backend):
            self._backend = self._backend()
        return self._backend

    @property
    def settings(self) -> Mapping[str, Any]:
        """Every setting that was used, given or estimated, by its option's name. The values can be written as JSON."""
        if callable(self._settings):
            self._settings = self._settings()
        return MappingProxyType(self._settings)

    def __reduce__(self) -> tuple[Any, ...]:
        fields = {name: self._field(name) for name in ARRAY_FIELDS}
        return Result, (fields, self.iterations, self.backend, dict(self.settings))

    def __repr__(self) -> str:
        return f"<fringetv.Result from {self.backend!r} after {self._iterations} iterations>"
