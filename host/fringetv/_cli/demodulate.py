"""`fringetv demodulate`: files in, a saved result out."""

import argparse

import numpy as np

from fringetv._cli.batch import Batch
from fringetv._cli.options import add_demodulator_flags, channel, demodulator_options
from fringetv._errors import SettingsError
from fringetv._files.atomic import check_output
from fringetv._files.colour import ChannelPicker
from fringetv._files.listing import list_files
from fringetv._files.plot import check_plot_name, measured, save_plot
from fringetv._files.read import Recording
from fringetv._files.reading import Reading
from fringetv._files.write import ResultWriter
from fringetv._finish.measurement import GEOMETRIES, REMOVALS, Measurement, nanometres
from fringetv._result import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "frames",
        nargs="+",
        metavar="FRAME",
        help="an image, array, text table or video; or a folder, a pattern or several files, as one sequence. "
        "FILE:NAME names a variable of an NPZ, MATLAB or HDF5 file",
    )
    add("-o", "--output", required=True, metavar="OUT", help="the result: .npz, .tif (for ImageJ) or .h5")
    add("--plot", metavar="PICTURE", help="also draw the result, of a sequence its first good frame: .png, .svg, .pdf")

    add = parser.add_argument_group("input").add_argument
    add("--reference", metavar="FILE", help="a frame without the object; its phase becomes the carrier")
    add("--mask", metavar="FILE", help="white or non-zero where the frame holds fringes")
    add("--channel", type=channel, help="red, green, blue or a number from 0 (default: the one with the best fringes)")
    add("--frame-axis", type=int, metavar="AXIS", help="the array's axis of time (default: 0; in MATLAB files -1)")

    add = parser.add_argument_group("measurement").add_argument
    add("--wavelength", metavar="LENGTH", help="such as 632.8nm or 10.6um: also save a length, in nanometres")
    add("--geometry", choices=GEOMETRIES, help="transmission (default) saves path_difference; reflection, height")
    add("--remove", choices=REMOVALS, help="subtract from each frame's phase its mean, or its best plane")
    add("--flip-sign", action="store_true", help="negate the phase, whose sign one frame cannot tell")
    add_demodulator_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    if "" in (*arguments.frames, arguments.output, arguments.plot, arguments.reference, arguments.mask):
        raise SettingsError("a file's name is empty")
    measurement = _measurement(arguments)
    if arguments.plot is not None:
        check_plot_name(arguments.plot)
    aids = {name: source for name in ("reference", "mask") if (source := getattr(arguments, name)) is not None}
    aid_files = [entry.path for source in aids.values() for entry in list_files([source], Reading())[0]]
    picker = ChannelPicker(arguments.channel)
    with Recording(arguments.frames, picker, arguments.frame_axis, besides=aid_files) as recording:
        for output in filter(None, (arguments.output, arguments.plot)):
            check_output(output, [*recording.files, *aid_files])
        writer = ResultWriter(arguments.output, stack=recording.is_sequence)
        batch = Batch(recording, writer, measurement, aids)
        first = batch.run(demodulator_options(arguments))
    print(f"{writer.name}: {_summary(first.result, writer.count if recording.is_sequence else None, batch.bad)}")
    if arguments.plot is not None:
        save_plot(arguments.plot, first.pixels, first.result, first.name)
    return 0


def _measurement(arguments: argparse.Namespace) -> Measurement:
    if arguments.wavelength is None:
        if arguments.geometry:
            raise SettingsError("--geometry needs --wavelength")
        return Measurement(arguments.flip_sign, arguments.remove)
    wavelength = nanometres(arguments.wavelength)
    return Measurement(arguments.flip_sign, arguments.remove, wavelength, arguments.geometry or Measurement.geometry)


def _summary(result: Result, frames: int | None, bad: int) -> str:
    values, name, unit = measured(result)
    height, width = values.shape
    values = values[result.valid]
    statistics = f"{values.size / result.valid.size:.1%} valid"
    if values.size:
        statistics += f", {name} {np.ptp(values):.4g} {unit} peak to valley, {values.std(dtype=float):.4g} {unit} RMS"
    size = f"{width} x {height} pixels"
    if frames is None:
        return f"{size}, {statistics}"
    return f"{frames} frames of {size}, {bad} bad; the first good one is {statistics}"
