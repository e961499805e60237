"""`fringetv denoise`: total-variation denoising of one image."""

import argparse
import sys
from pathlib import Path
from typing import BinaryIO

import numpy as np
import tifffile
from numpy.lib import format as npy_format
from PIL import Image, PngImagePlugin

from fringetv._cli.options import add_overwrite_flag
from fringetv._errors import FileError, FrameError
from fringetv._files.atomic import atomic_write, check_output
from fringetv._files.faults import printable
from fringetv._files.provenance import DENOISED
from fringetv._files.read import Recording, read_frame
from fringetv._paper.denoise import denoise
from fringetv_reference.paper.alm_denoising import MAX_ITERATIONS
from fringetv_reference.paper.constants import FIDELITY, PENALTY, TOLERANCE

_SUFFIXES = (".npy", ".tif", ".tiff", ".png")
_NPY_HEADER_BYTES = 118  # with the ten before it, a multiple of 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", metavar="IN", help="one image, in any format that `demodulate` reads")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT",
        help="in the input's units: .npy (float64), .tif (float32), or .png (rounded to the input's 8 or 16 bits)",
    )
    add_overwrite_flag(parser)
    parser.add_argument(
        "--fidelity",
        type=float,
        metavar="LAMBDA",
        help=f"smaller is smoother; try 1 / the noise's standard deviation (default: {FIDELITY:g} / the image's range)",
    )
    parser.add_argument(
        "--penalty",
        type=float,
        metavar="R",
        help=f"the augmented Lagrangian's penalty (default: {PENALTY:g} / the image's range)",
    )
    parser.add_argument(
        "--max-iterations", type=int, default=MAX_ITERATIONS, metavar="N", help="the most to run (default: %(default)s)"
    )
    parser.add_argument(
        "--tolerance",
        type=float,
        default=TOLERANCE,
        metavar="EPSILON",
        help="the relative change at which to stop (default: %(default)s)",
    )


def run(arguments: argparse.Namespace) -> int:
    output, suffix = arguments.output, arguments.output.suffix.lower()
    if suffix not in _SUFFIXES:
        raise FileError(f"{printable(output)}: the suffix chooses the format, and must be .npy, .tif or .png")
    with Recording(arguments.image) as recording:  # IN may be a pattern or FILE:NAME, so it is not yet a path
        check_output(output, recording.files, [DENOISED], arguments.overwrite)
    notes: list[str] = []
    image = read_frame(arguments.image, notes=notes)
    if suffix == ".png" and image.dtype not in (np.uint8, np.uint16):
        raise FileError(f"{printable(output)}: a PNG cannot hold the input's {image.dtype} values; write .npy or .tif")
    try:
        denoised = denoise(
            image,
            fidelity=arguments.fidelity,
            penalty=arguments.penalty,
            max_iterations=arguments.max_iterations,
            tolerance=arguments.tolerance,
        )
    except FrameError as error:
        raise FrameError(f"{recording.name}: {error}") from error
    with atomic_write(output) as file:
        _save(file, suffix, denoised, image.dtype)
    for note in notes:
        print("fringetv:", note, file=sys.stderr)
    return 0


def _save(file: BinaryIO, suffix: str, denoised: np.ndarray, input_dtype: np.dtype) -> None:
    """With a mark, by which a later run knows that it may replace the file."""
    if suffix == ".npy":  # whose header is Python, and so may end in a comment
        header = f"{ {'descr': denoised.dtype.str, 'fortran_order': False, 'shape': denoised.shape} }  # {DENOISED}"
        header = header.ljust(_NPY_HEADER_BYTES - 1) + "\n"
        file.write(npy_format.magic(1, 0) + len(header).to_bytes(2, "little") + header.encode() + denoised.tobytes())
    elif suffix == ".png":
        (text := PngImagePlugin.PngInfo()).add_text("Software", DENOISED)
        counts = np.rint(denoised).clip(0, np.iinfo(input_dtype).max).astype(input_dtype)
        Image.fromarray(counts).save(file, "PNG", pnginfo=text)
    else:
        tifffile.imwrite(file, denoised.astype(np.float32), photometric="minisblack", software=DENOISED)
