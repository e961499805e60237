"""From a frame of any type and scale to the 16-bit codes that every backend takes, and which of them carry data."""

import math
from dataclasses import dataclass

import numpy as np

from fringetv._errors import FrameError, NoFringesError
from fringetv_reference.grid import scattered

RAW_TYPES = (np.dtype(np.uint8), np.dtype(np.uint16))  # a camera's own codes, which are passed on as they are
TOP_CODE = 2**16 - 1
STRAY_SHARE = 0.001  # of the pixels at each end, which do not count towards the range
LONE_MARGIN = 0.2  # of the range, by which a hot or dead pixel stands out beyond half of its neighbours' range
LATER_ROOM = 2  # times the range: an object that enters a stream may be three times as bright as all before it


@dataclass(frozen=True)
class Coding:
    """value = origin + unit × code. Codes outside `low..high` are dead, hot or saturated."""

    dtype: np.dtype
    origin: float
    unit: float
    low: int
    high: int
    darkest: float  # the frame's range in codes, strays aside
    brightest: float
    saturation: float | None  # the value from which pixels are clipped, if the frame shows one
    top: int  # the highest code that can carry data in any frame

    def over(self, darkest: float, brightest: float, saturation: float | None) -> "Coding":
        """For a later frame, whose range of values is only estimated."""
        return _coding(self.dtype, darkest, brightest, saturation, self.top, LATER_ROOM)

    def encode(self, frame: np.ndarray) -> np.ndarray:
        """A copy of the frame, in codes."""
        if self.dtype in RAW_TYPES:
            return np.array(frame, order="C")
        with np.errstate(over="ignore", invalid="ignore"):
            codes = np.subtract(frame, self.origin, dtype=np.float64, order="C")
            codes /= self.unit
        return np.rint(np.fmin(np.fmax(codes, 0, out=codes), TOP_CODE, out=codes), out=codes).astype(np.uint16)

    def in_range(self, codes: np.ndarray) -> np.ndarray:
        return (codes >= self.low) & (codes <= self.high)

    def seen(self, codes: np.ndarray) -> np.ndarray:
        """In range, or clipped. A clipped crest gives no value to fit, but it does show where the fringes are."""
        return self.in_range(codes) if self.saturation is None else codes >= self.low


def choose_coding(frame: np.ndarray, mask: np.ndarray | None, saturation: float | None) -> Coding:
    """A coding in which a value is a stray if it lies a whole range beyond the frame's range."""
    usable = np.isfinite(frame) if mask is None else np.isfinite(frame) & mask
    values = frame[usable]
    if not values.size:
        raise FrameError("the frame holds no finite value" + ("" if mask is None else " inside the mask"))
    darkest, brightest = _range(values[scattered(values.size, 20_000)].astype(np.float64))
    span = brightest - darkest
    if not span > 1e-300:
        raise NoFringesError(f"no fringes: the frame is flat (its value is {darkest:g})")
    if span > 1e37 or max(abs(darkest), abs(brightest)) > 1e37:
        raise FrameError(f"the frame's values, {darkest:g} to {brightest:g}, are too large for a float32 result")
    if saturation is None:
        saturation = _saturation(frame, values, span)
    # Unless this frame's own crests reach the type's top code, a later frame that does is clipped.
    top = max(np.iinfo(frame.dtype).max - 1, int(values.max())) if frame.dtype in RAW_TYPES else TOP_CODE - 1
    coding = _coding(frame.dtype, darkest, brightest, saturation, top, 1)
    if coding.high <= max(coding.low, coding.darkest):
        raise NoFringesError(f"no fringes: the frame is saturated (at {saturation:g})")
    return coding


def _coding(dtype: np.dtype, darkest: float, brightest: float, saturation: float | None, top: int, room: int) -> Coding:
    """Values count as data up to `room` times the range beyond it, at each end."""
    margin = room * (brightest - darkest)
    if dtype in RAW_TYPES:
        origin, unit = 0.0, 1.0
        low, high = max(int(darkest - margin), 0), min(int(brightest + margin) + 1, top)
    else:
        origin, unit = darkest - margin, (2 * room + 1) * (brightest - darkest) / TOP_CODE
        low, high = 1, top
    if saturation is not None:
        high = min(high, round(min(max((saturation - origin) / unit, 1), TOP_CODE + 1)) - 1)
    first, last = (darkest - origin) / unit, (brightest - origin) / unit
    return Coding(dtype, origin, unit, min(low, high), high, first, last, saturation, top)


def _range(sample: np.ndarray) -> tuple[float, float]:
    """The lowest and highest value, without STRAY_SHARE at each end, nor any few that lie beyond a wide gap."""
    ordered = np.sort(sample)
    first, last = int(STRAY_SHARE * len(ordered)), len(ordered) - 1 - int(STRAY_SHARE * len(ordered))
    tail = len(ordered) // 20
    if (bulk := ordered[-1 - tail] / 2 - ordered[tail] / 2) > 0:
        gaps = np.flatnonzero(np.diff(ordered / 4) > bulk)  # twice the bulk's range; halves cannot overflow
        first, last = max([first, *gaps[gaps < tail] + 1]), min([last, *gaps[gaps >= tail]])
    return float(ordered[first]), float(ordered[last])


def _saturation(frame: np.ndarray, values: np.ndarray, span: float) -> float | None:
    """The level at which the camera clips, if the frame shows it.

    Clipping piles pixels up on the top value. So do the crests of a clean cosine, but they leave more pixels just
    below the top than on it, or else (with a whole number of pixels a period) make no plateau and are many.
    """
    top = values.max()
    below = values[(values >= float(top) - span / 16) & (values != top)]
    at_top = frame == top
    if np.count_nonzero(at_top) * 2 <= below.size:
        return None
    if not below.size and np.count_nonzero(at_top) < 0.03 * values.size:
        return float(top)
    across = at_top[:, :-2] & at_top[:, 1:-1] & at_top[:, 2:]
    plateau = across[:-2] & across[1:-1] & across[2:]
    return float(top) if plateau.any() and frame.dtype != bool and _has_slopes(values, top) else None


def _has_slopes(values: np.ndarray, top: np.generic) -> bool:
    """False for two-level stripes, whose bright half is signal."""
    return bool(((values != top) & (values != values.min())).any())


def lone_margin(coding: Coding) -> int:
    """For `masks.lone`."""
    return min(math.ceil(LONE_MARGIN * (coding.brightest - coding.darkest)), TOP_CODE + 1)


def inside_border(frame: np.ndarray) -> np.ndarray:
    """False on a frame grabber's black border: outer rows and columns of one value, darker than all within them."""
    darkest, inside = np.fmin.reduce(frame, None), np.zeros(frame.shape, bool)
    spans = [np.flatnonzero((frame != darkest).any(axis)) for axis in (1, 0)]
    if len(spans[0]):
        within = tuple(slice(span[0], span[-1] + 1) for span in spans)
        # The troughs of fringes without noise are lines of that value too.
        if np.count_nonzero(frame[within] == darkest) <= STRAY_SHARE * frame[within].size:
            inside[within] = True
    return inside if inside.any() else ~inside
