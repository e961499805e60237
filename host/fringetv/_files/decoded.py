"""From FFmpeg's packets to the values that the sensor gave, and their times. For video files and V4L2 cameras."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from fringetv._errors import FileError
from fringetv._files.appearance import through_palette, upright
from fringetv._files.faults import require
from fringetv._files.reading import Reading

DAMAGED = "the frame is damaged"
_FULL_RANGE = 2  # AVCOL_RANGE_JPEG
# The signs of a display matrix's a, b, c and d, and the TIFF orientation that does the same.
_ORIENTATIONS = {
    (-1, 0, 0, 1): 2,
    (-1, 0, 0, -1): 3,
    (1, 0, 0, -1): 4,
    (0, 1, 1, 0): 5,
    (0, 1, -1, 0): 6,
    (0, -1, -1, 0): 7,
    (0, -1, 1, 0): 8,
}


def timed_frames(
    container: Any, stream: Any, reading: Reading
) -> Iterator[tuple[np.ndarray | FileError, float | None]]:
    """Each frame's pixels, and its time in seconds from the first."""
    # Lost frames lower the average rate, and the container's tick limits the guessed one.
    clock = _Clock(stream.time_base, max(stream.guessed_rate or 0, stream.average_rate or 0))
    for packet in container.demux(stream):
        for frame in _decoded(packet):
            if frame is None or frame.is_corrupt:
                # A packet's stamp is not its frame's if the frames are stored out of order.
                yield FileError(DAMAGED), clock.time_of(None if stream.codec_context.has_b_frames else packet.pts)
            else:
                yield pixels(frame, reading), clock.time_of(frame.pts)


def _decoded(packet: Any) -> list[Any]:
    """None stands for a frame that was lost. An empty packet without a stamp marks the end, and empties the decoder."""
    if packet.is_corrupt or (not packet.size and packet.pts is not None):
        return [None]
    try:
        return packet.decode()
    except require("av", "video").FFmpegError:
        return [None]


class _Clock:
    """A container rounds times to its tick, which is a millisecond in Matroska. The frame rate is exact."""

    def __init__(self, tick: Fraction | None, rate: Fraction | int) -> None:
        self._tick, self._interval = tick, 1 / Fraction(rate) if rate else None
        self._origin: Fraction | None = None
        self._last: Fraction | None = None

    def time_of(self, stamp: int | None) -> float | None:
        """The stamp's time; or one interval after the last, if it is missing, runs back, or agrees with that."""
        due = Fraction(0) if self._last is None else self._interval and self._last + self._interval
        time = due
        if stamp is not None and self._tick:
            if self._origin is None:
                self._origin = stamp * self._tick - (due or 0)
            stamped = stamp * self._tick - self._origin
            if due is None or (abs(stamped - due) >= self._tick and stamped > (self._last or 0)):
                time = stamped
        if time is None:
            return None
        self._last = time
        return float(time)


def pixels(frame: Any, reading: Reading) -> np.ndarray:
    """An `av.VideoFrame`, upright, as H × W or H × W × 3 RGB: uint8, or uint16 if it has more than 8 bits."""
    values = _values(frame, reading)
    # `frame.side_data` would tie the frame into a cycle, and its pixels would wait for the garbage collector.
    matrix = require("av.sidedata.sidedata", "video").SideDataContainer(frame).get("DISPLAYMATRIX")
    if matrix is None:
        return values
    signs = np.sign(np.frombuffer(bytes(matrix), np.int32)[[0, 1, 3, 4]])
    return upright(values, _ORIENTATIONS.get(tuple(signs.tolist()), 1), reading)


def _values(frame: Any, reading: Reading) -> np.ndarray:
    """FFmpeg converts for a screen: it would rescale counts, stretch and clip luma, and interpolate a mosaic."""
    form = frame.format
    bits = max(component.bits for component in form.components)
    if form.has_palette:
        indices, palette = frame.to_ndarray()
        return through_palette(indices, palette[:, 1:], reading)
    if form.name.startswith("bayer"):
        return _plane(frame, 0, form.bits_per_pixel)
    if form.name.startswith("gray") and bits > 8:
        return _plane(frame, 0, bits)
    if form.name.startswith(("gray", "ya", "mono")):
        return frame.to_ndarray(format="gray16le" if bits > 8 else "gray")
    if form.name.startswith(("gbrp", "gbrap")):
        return np.dstack([_plane(frame, component.plane, bits) for component in form.components[:3]])
    if not form.is_rgb and not form.name.startswith("xyz"):
        frame.color_range = _FULL_RANGE  # so that no conversion stretches it
        if (luma := _luma_if_grey(frame, bits)) is not None:
            return luma
    if bits <= 8:
        return frame.to_ndarray(format="rgb24")
    return frame.to_ndarray(format="rgb48le") >> max(16 - bits, 0)


def _luma_if_grey(frame: Any, bits: int) -> np.ndarray | None:
    """A grey camera that sends YUV fills the chroma with one value."""
    if len({component.plane for component in frame.format.components}) < 3:
        planar = "yuv422p" if bits == 8 else f"yuv444p{bits}le"
        frame = frame.reformat(format=planar, src_color_range=_FULL_RANGE, dst_color_range=_FULL_RANGE)
    if any(np.ptp(_plane(frame, index, bits)) for index in (1, 2)):
        return None
    return _plane(frame, 0, bits)


def _plane(frame: Any, index: int, bits: int) -> np.ndarray:
    plane = frame.planes[index]
    floats = "f32" in frame.format.name or "f16" in frame.format.name
    dtype = np.dtype(f"{'f' if floats else 'u'}{-(-bits // 8)}")
    stored = np.frombuffer(plane, dtype.newbyteorder(">" if frame.format.is_big_endian else "<"))
    rows = stored.reshape(plane.height, -1)[:: 1 if plane.line_size > 0 else -1]
    return rows[:, : plane.width].astype(dtype)
