"""What a demodulation returns."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

ARRAY_FIELDS = ("phase", "wrapped", "background", "modulation", "carrier_phase", "valid", "uncertainty")


class Result:
    """One demodulated frame: ``frame ≈ background + modulation * cos(carrier_phase + phase)``.

    The arrays have the frame's shape, are computed on first use, and do not change when later frames arrive. They are
    finite everywhere; where `valid` is False they are a smooth guess, not measured. Results come from `demodulate`,
    `Demodulator.process`, `measure` and `load`; the constructor is private.

    Examples
    --------
    >>> import numpy as np, fringetv
    >>> result = fringetv.demodulate(100 + 50 * np.cos(0.8 * np.indices((48, 64))[1]))
    >>> round(float(result.modulation[result.valid].mean()), -1), round(result.settings["period"], 1)
    (50.0, 7.9)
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
        if name == "uncertainty" and name not in self._fields:  # from an older file or pickle
            self._fields[name] = np.full(self.phase.shape, np.nan, np.float32)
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
    def uncertainty(self) -> np.ndarray:
        """Each pixel's expected error in radians, as a standard deviation (float32).

        It is an estimate, and does not cover slips of a whole turn. Where `valid` is False it is up to 1.81, the
        deviation of a random phase. It is NaN in a result that was saved without it.
        """
        return self._field("uncertainty")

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
