"""From a phase to what the user is measuring: its sign, its zero, and its length."""

import re
from dataclasses import dataclass

import numpy as np

from fringetv._errors import SettingsError
from fringetv._result import ARRAY_FIELDS, Result
from fringetv._saved_result import SavedResult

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

    def apply(self, result: Result, **settings: object) -> SavedResult:
        """`carrier_phase` takes up what `phase` loses, and changes sign with it, so the model still fits the frame."""
        fields = {name: getattr(result, name) for name in ARRAY_FIELDS}
        if self.remove:
            plane = _best_plane(result.phase, result.valid, tilted=self.remove == "tilt")
            fields["phase"] = (result.phase - plane).astype(np.float32)
            fields["carrier_phase"] = (result.carrier_phase + plane).astype(result.carrier_phase.dtype)
            fields["wrapped"] = (fields["phase"] + np.float32(np.pi)) % np.float32(2 * np.pi) - np.float32(np.pi)
        if self.flip_sign:
            fields |= {name: -fields[name] for name in ("phase", "wrapped", "carrier_phase")}
        settings |= {"flip_sign": self.flip_sign, "remove": self.remove}
        if self.wavelength_nm is not None:
            name, passes = GEOMETRIES[self.geometry]
            fields[name] = fields["phase"] * np.float32(self.wavelength_nm / (2 * np.pi * passes))
            settings |= {"wavelength_nm": self.wavelength_nm, "geometry": self.geometry}
        return SavedResult(fields, result.iterations, result.backend, {**result.settings, **settings})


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
