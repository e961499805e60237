"""From a phase to what the user is measuring: its sign, its zero, and its length."""

import re
from dataclasses import dataclass

import numpy as np

from fringetv._errors import SettingsError
from fringetv._result import ARRAY_FIELDS, Result
from fringetv._saved_result import SavedResult
from fringetv._window import Window

_NANOMETRES = {"nm": 1.0, "um": 1e3, "µm": 1e3, "μm": 1e3, "mm": 1e6, "m": 1e9}
_BARE_RANGE = (100, 20_000)  # nm; a bare 0.6328, 10.6 or 632.8e-9 is surely in some other unit
_RANGE = (1e-3, 1e12)  # nm; from gamma rays to a kilometre
# The field that is saved, and how often the light crosses that length.
GEOMETRIES = {"transmission": ("path_difference", 1), "reflection": ("height", 2)}
REMOVALS = ("piston", "tilt")


def nanometres(text: str) -> float:
    """A wavelength as it is typed: 632.8, 632.8nm, 10.6um or 4mm."""
    number, unit = re.fullmatch(r"(.*?)\s*([nuµμm]?m)?", text.strip(), re.DOTALL).groups()  # type: ignore[union-attr]
    try:
        value = float(number) * _NANOMETRES[unit or "nm"]
    except ValueError:
        value = np.nan
    if not _RANGE[0] <= value <= _RANGE[1]:
        raise SettingsError(f"the wavelength must be a positive length, such as 632.8nm or 10.6um, not {text!r}")
    if not unit and not _BARE_RANGE[0] <= value <= _BARE_RANGE[1]:
        raise SettingsError(f"a wavelength of {text} needs its unit: nm, um, mm or m")
    return value


@dataclass(frozen=True)
class Measurement:
    """What to do to each result. The fields are saved among its settings, under these names."""

    flip_sign: bool = False
    remove: str | None = None
    wavelength_nm: float | None = None
    geometry: str = "transmission"
    zero: Window | None = None  # the patch that `remove` looks at, in place of the whole frame

    @classmethod
    def of(
        cls, flip_sign: bool, remove: str | None, wavelength: str | float | None, geometry: str | None
    ) -> "Measurement":
        """From what a user gave."""
        for name, value, choices in (("remove", remove, REMOVALS), ("geometry", geometry, tuple(GEOMETRIES))):
            if value is not None and (not isinstance(value, str) or value not in choices):
                raise SettingsError(f"{name} must be {' or '.join(choices)}, not {value!r}")
        if wavelength is None and geometry:
            raise SettingsError("--geometry needs --wavelength; in Python, a geometry needs a wavelength")
        length = None if wavelength is None else nanometres(str(wavelength))
        return cls(bool(flip_sign), remove, length, geometry or cls.geometry)

    @property
    def per_radian(self) -> float:
        """Nanometres, or 1 without a wavelength."""
        return self.wavelength_nm / (2 * np.pi * GEOMETRIES[self.geometry][1]) if self.wavelength_nm else 1.0

    def plane(self, phase: np.ndarray, valid: np.ndarray, step: int = 1) -> np.ndarray:
        """What is taken from a phase that is given at every `step`-th pixel each way."""
        if self.zero is not None:
            valid = valid & self.zero.inside(valid.shape, step)
        elif not self.remove:
            return np.zeros((1, 1))
        return _best_plane(phase, valid, tilted=self.remove == "tilt")

    def apply(self, result: Result, **settings: object) -> SavedResult:
        """`carrier_phase` takes up what `phase` loses, and changes sign with it, so the model still fits the frame."""
        fields, before = {name: getattr(result, name) for name in ARRAY_FIELDS}, result.settings
        if self.remove or self.zero:
            plane = np.empty(result.phase.shape)
            for frame in np.ndindex(plane.shape[:-2]):
                plane[frame] = self.plane(result.phase[frame], result.valid[frame])
            fields["phase"] = (result.phase - plane).astype(np.float32)
            fields["carrier_phase"] = (result.carrier_phase + plane).astype(result.carrier_phase.dtype)
            fields["wrapped"] = (fields["phase"] + np.float32(np.pi)) % np.float32(2 * np.pi) - np.float32(np.pi)
        if self.flip_sign:
            fields |= {name: -fields[name] for name in ("phase", "wrapped", "carrier_phase")}
        settings["flip_sign"] = self.flip_sign != before.get("flip_sign", False)
        settings["remove"] = before["remove"] if before.get("remove") == "tilt" else self.remove or before.get("remove")
        if self.zero is not None:
            settings["zero"] = self.zero.report()["roi"]
        if self.wavelength_nm is not None:
            fields[GEOMETRIES[self.geometry][0]] = fields["phase"] * np.float32(self.per_radian)
            settings |= {"wavelength_nm": self.wavelength_nm, "geometry": self.geometry}
        origin = result._origin if isinstance(result, SavedResult) else ()
        return SavedResult(fields, result.iterations, result.backend, {**before, **settings}, *origin)


def measure(
    result: Result,
    *,
    remove: str | None = None,
    flip_sign: bool = False,
    wavelength: str | float | None = None,
    geometry: str | None = None,
) -> SavedResult:
    """Level a phase, set its sign, and turn it into a length.

    Parameters
    ----------
    result : Result
        One frame, or a sequence from `load`. It is not changed.
    remove : {"piston", "tilt"}, optional
        Subtract the mean, or the least-squares plane, of each frame's valid pixels. A step that crosses the frame
        tilts that plane, so leave this out to measure one.
    flip_sign : bool, optional
        Negate the phase. One frame cannot tell its sign, so check it once on an object that you know.
    wavelength : str or float, optional
        With its unit, such as ``"632.8nm"`` or ``"10.6um"``; or a number of nanometres, from 100 to 20,000. A result
        that was measured before keeps its wavelength and geometry unless new ones are given.
    geometry : {"transmission", "reflection"}, optional
        In transmission, the default, `path_difference` is λ φ / 2π. In reflection, `height` is λ φ / 4π.

    Returns
    -------
    measured : SavedResult
        Its lengths are in nanometres. Its `uncertainty` stays in radians.

    Raises
    ------
    SettingsError
        If an option is out of range.

    Examples
    --------
    >>> import numpy as np, fringetv
    >>> y, x = np.indices((120, 160))
    >>> result = fringetv.demodulate(np.cos(0.6 * x + 1.0 * (y >= 60)))
    >>> height = fringetv.measure(result, wavelength="632.8nm", geometry="reflection").height
    >>> round(float(height[90, 80] - height[30, 80]), -1)  # nanometres
    50.0
    """
    if not isinstance(result, Result):
        raise SettingsError(f"measure takes a result, such as demodulate gives, not {type(result).__name__}")
    if wavelength is None and (earlier := result.settings.get("wavelength_nm")):
        wavelength = f"{earlier}nm"
    return Measurement.of(flip_sign, remove, wavelength, geometry or result.settings.get("geometry")).apply(result)


def _best_plane(phase: np.ndarray, valid: np.ndarray, tilted: bool) -> np.ndarray:
    """The least-squares constant or plane over the valid pixels, from sums along rows and columns."""
    if not (count := np.count_nonzero(valid)):
        return np.zeros((1, 1))
    values = np.where(valid, phase, 0)
    by_row, by_column = values.sum(axis=1, dtype=float), values.sum(axis=0, dtype=float)
    mean = by_row.sum() / count
    if not tilted:
        return np.full((1, 1), mean)
    in_row, in_column = valid.sum(axis=1), valid.sum(axis=0)
    y, x = (np.arange(len(n)) - np.arange(len(n)) @ n / count for n in (in_row, in_column))
    cross = y @ np.einsum("ij,j->i", valid, x)
    moments = [[y**2 @ in_row, cross], [cross, x**2 @ in_column]]
    slope_y, slope_x = np.linalg.lstsq(moments, [y @ by_row, x @ by_column], rcond=1e-12)[0]
    return mean + slope_y * y[:, None] + slope_x * x
