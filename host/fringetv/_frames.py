"""Check that an array can be a frame, a reference or a mask."""

from typing import Any

import numpy as np

from fringetv._errors import FrameError

MAX_PIXELS = 2**29  # 537 megapixels: twice the largest machine-vision sensors


def size(shape: tuple[int, ...]) -> str:
    return f"{shape[1]}×{shape[0]}"


def rectangular(values: Any) -> np.ndarray:
    """Raises ValueError for rows of unequal length, of which NumPy before 1.24 makes an array of objects."""
    array = np.asarray(values)
    if array.dtype == object and any(map(np.ndim, array.flat)):
        raise ValueError("the rows differ in length")
    return array


def as_frame(values: Any, role: str = "frame", shape: tuple[int, ...] | None = None) -> np.ndarray:
    """`values` as a real 2-D array, of `shape` if that is given. A masked array's hidden pixels become NaN."""
    try:
        frame = rectangular(values)
    except ValueError as error:
        raise FrameError(f"the {role} is not a rectangular array") from error
    if frame.dtype.kind not in "biuf":
        raise FrameError(f"the {role} must be an array of real numbers, not of {frame.dtype}")
    if frame.size == 0:
        raise FrameError(f"the {role} is empty")
    if frame.ndim > 2:
        raise FrameError(f"the {role} has shape {frame.shape}; pass one 2-D frame, in one colour channel, at a time")
    if frame.ndim < 2 or min(frame.shape) < 2:
        raise FrameError(f"the {role} is one-dimensional (shape {frame.shape}); it needs rows and columns")
    if frame.size > MAX_PIXELS:
        raise FrameError(f"the {role} is {size(frame.shape)}, over the limit of {MAX_PIXELS:,} pixels")
    if shape is not None and frame.shape != shape:
        raise FrameError(f"the {role} is {size(frame.shape)} but the frame is {size(shape)}")
    if np.ma.isMaskedArray(values):  # even with nothing hidden, so that a stream of them keeps one type
        return np.where(np.ma.getmaskarray(values), np.nan, frame)
    return frame.astype(frame.dtype.newbyteorder("="), copy=False)


def as_mask(values: Any, shape: tuple[int, ...]) -> np.ndarray:
    """True where the user says that there are fringes."""
    given = as_frame(values, "mask", shape)
    mask = (given != 0) & np.isfinite(given)
    if not mask.any():
        raise FrameError("the mask is False everywhere; it must be True where the frame holds fringes")
    return mask
