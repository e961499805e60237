"""From stored pixels to the picture that they stand for: orientation, palette, colour map and transparency."""

import numpy as np

from fringetv._files.reading import Reading

_FEWEST_LEVELS = 16  # fewer colours could lie on a scale by chance
_COLOUR_MAPS = ("viridis", "plasma", "inferno", "magma", "cividis", "turbo", "jet", "hot")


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
    if _is_scale(palette) or _is_scale(palette[int(indices.min()) : int(indices.max()) + 1]):
        reading.note("its palette is a false-colour scale, so the palette's index was read as the intensity")
        return indices
    return palette[indices]


def _is_scale(palette: np.ndarray) -> bool:
    if len(palette) < _FEWEST_LEVELS:
        return False
    colours = palette.astype(float)
    if (colours[-1] - colours[0]).max() < np.ptp(colours) / 8:  # quantisers sort from light to dark
        return False
    spread = np.linalg.svd(colours - colours.mean(axis=0), compute_uv=False)
    return bool(np.abs(np.diff(colours, axis=0)).max() <= np.ptp(colours) / 8 and spread[1] > 0.05 * spread[0])


def without_colour_map(pixels: np.ndarray, colours: np.ndarray, reading: Reading) -> np.ndarray:
    """The levels of 8-bit RGB or RGBA `pixels`, if their N distinct `colours` are all of one of matplotlib's maps.

    `plt.imsave` colours a frame unless it is told not to, and no channel of the outcome is linear in the frame.
    """
    colours = colours[colours[:, -1] > 0] if colours.shape[1] == 4 else colours
    if len(colours) < _FEWEST_LEVELS or (colours[:, 1:3] == colours[:, :1]).all():
        return pixels
    from matplotlib import colormaps

    for name in _COLOUR_MAPS:
        scale = _packed(colormaps[name](np.arange(256), bytes=True))
        if np.isin(_packed(colours), scale).all():
            reading.note(f"it is coloured by matplotlib's {name} map, which was undone")
            order = np.argsort(scale)
            levels = order.astype(np.uint8).take(np.searchsorted(scale[order], _packed(pixels)), mode="clip")
            return np.dstack([levels, pixels[..., 3:]])
    return pixels


def _packed(colours: np.ndarray) -> np.ndarray:
    return colours[..., :3] @ np.array([2**16, 2**8, 1], np.int32)


def without_alpha(pixels: np.ndarray) -> np.ndarray:
    """Drop the last channel. Wholly transparent pixels become NaN, unless all are: then the channel is padding."""
    colours, hidden = pixels[..., :-1], pixels[..., -1] == 0
    if hidden.all() or not hidden.any():
        return colours
    colours = colours.astype(np.result_type(colours, np.float32))
    colours[hidden] = np.nan
    return colours
