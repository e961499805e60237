"""From a DNG's stored values to the light that its sensor measured."""

from typing import Any

import numpy as np

from fringetv._files.reading import Reading

_LINEARIZATION, _BLACK_PATTERN, _BLACK, _BLACK_OF_COLUMNS, _BLACK_OF_ROWS, _WHITE = range(50712, 50718)
_ACTIVE_AREA = 50829
_RATIONALS = {5: "u4", 10: "i4"}  # TIFF's types, and those of their two halves


def light(pixels: np.ndarray, tags: Any, reading: Reading) -> np.ndarray:
    """H × W × samples of the active area, in counts above the black level, and clipped at the white level."""
    if (table := tags.valueof(_LINEARIZATION)) is not None:
        pixels = np.array(table, np.uint16).take(pixels, mode="clip")
    top, left, bottom, right = tags.valueof(_ACTIVE_AREA, (0, 0, *pixels.shape[:2]))
    pixels = pixels[top:bottom, left:right]
    height, width, samples = pixels.shape
    rows, columns = tags.valueof(_BLACK_PATTERN, (1, 1))
    pattern = np.resize(_numbers(tags, _BLACK), (rows, columns, samples))
    deltas = _numbers(tags, _BLACK_OF_ROWS)[:, None, None], _numbers(tags, _BLACK_OF_COLUMNS)[:, None]
    highest_black = 0.0
    if any(each.any() for each in (pattern, *deltas)):
        black = pattern[np.ix_(np.arange(height) % rows, np.arange(width) % columns)] + deltas[0] + deltas[1]
        # As floats, since noise reaches below black.
        pixels, highest_black = pixels.astype(np.float32) - black, float(black.max())
    if _WHITE in tags:
        # One level for all pixels: the lowest at which any of them clips.
        white = float(_numbers(tags, _WHITE).min()) - highest_black
        if (pixels >= white).any():
            pixels = np.minimum(pixels, pixels.dtype.type(white))
            reading.saturation = float(pixels.dtype.type(white))
    return pixels


def _numbers(tags: Any, code: int) -> np.ndarray:
    """A single zero for a tag that is missing."""
    if code not in tags:
        return np.zeros(1, np.float32)
    tag = tags[code]
    if tag.dtype not in _RATIONALS:
        return np.ravel(list(tag.value) if isinstance(tag.value, bytes) else tag.value).astype(np.float32)
    file = tag.parent.filehandle  # tifffile gives only the first half of more than 1024 fractions
    file.seek(tag.valueoffset)
    halves = file.read_array(tag.parent.byteorder + _RATIONALS[tag.dtype], 2 * tag.count)
    return (halves[::2] / halves[1::2]).astype(np.float32)
