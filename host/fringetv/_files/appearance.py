"""From stored pixels to the picture that they stand for: orientation, palette and transparency."""

import numpy as np

from fringetv._files.reading import Reading


def upright(pixels: np.ndarray, orientation: int, reading: Reading) -> np.ndarray:
    """Apply a TIFF or Exif orientation, 1 to 8."""
    if orientation not in range(2, 9):
        return pixels
    reading.note(f"turned upright as its orientation tag ({int(orientation)}) asks")
    if orientation >= 5:
        pixels = pixels.swapaxes(0, 1)
    return pixels[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]


def through_palette(indices: np.ndarray, palette: np.ndarray, reading: Reading) -> np.ndarray:
    """The colours of an indexed picture, or the indices themselves where the N × 3 palette is a false-colour scale.

    Such a scale (ImageJ's Fire, a beam profiler's rainbow) is a smooth, bent path through colour space. The palette
    of a grey or tinted picture is straight, in whatever order, and that of a quantised photograph jumps about.
    """
    used = palette[int(indices.min()) : int(indices.max()) + 1].astype(float)
    if len(used) >= 32:
        spread = np.linalg.svd(used - used.mean(axis=0), compute_uv=False)
        smooth = np.abs(np.diff(used, axis=0)).max() <= np.ptp(used) / 8
        if smooth and spread[1] > 0.05 * spread[0]:
            reading.note("its palette is a false-colour scale, so the palette's index was read as the intensity")
            return indices
    return palette[indices]


def without_alpha(pixels: np.ndarray) -> np.ndarray:
    """Drop the last channel. Wholly transparent pixels become NaN, unless all are: then the channel is padding."""
    colours, hidden = pixels[..., :-1], pixels[..., -1] == 0
    if hidden.all() or not hidden.any():
        return colours
    colours = colours.astype(np.result_type(colours, np.float32))
    colours[hidden] = np.nan
    return colours
