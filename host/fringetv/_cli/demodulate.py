"""`fringetv demodulate`: files in, a saved result out."""

import argparse
import os
from pathlib import Path

import numpy as np

from fringetv._calibrate.carrier import described
from fringetv._cli import each, options
from fringetv._cli.batch import Batch
from fringetv._cli.inputs import Inputs
from fringetv._errors import SettingsError
from fringetv._files.faults import printable
from fringetv._files.plot import check_plot_name, measured, save_plot
from fringetv._files.provenance import RESULT
from fringetv._files.write import ResultWriter
from fringetv._options import Options
from fringetv._result import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "frames",
        nargs="+",
        metavar="FRAME",
        help="an image, array, text table or video; or a folder, a pattern or several files, as one sequence. "
        "FILE:NAME names a variable of an NPZ, MATLAB, HDF5 or FITS file",
    )
    add(
        "-o",
        "--output",
        metavar="OUT",
        help="the result: .npz, .tif (for ImageJ) or .h5. With a folder, such as results/, each file is demodulated "
        "by itself into it, and those that are done are skipped (default: nothing is saved)",
    )
    add("--plot", metavar="PICTURE", help="draw the first good frame's result: .png, .svg or .pdf (default: none)")
    options.add_overwrite_flag(parser)

    add = parser.add_argument_group("when OUT is a folder").add_argument
    add("--format", choices=("npz", "tif", "h5"), help="of each result (default: npz)")
    add("--jobs", type=int, metavar="N", help="files at a time (default: one for each core)")

    add = options.add_input_flags(parser)
    add("--frame-axis", type=int, metavar="AXIS", help="the array's axis of time (default: 0; in MATLAB files -1)")
    options.add_measurement_flags(parser)
    options.add_demodulator_flags(parser)
    parser.set_defaults(refuse=parser.error)


def run(arguments: argparse.Namespace) -> int:
    if arguments.output is None and arguments.plot is None:
        arguments.refuse("give -o/--output, --plot, or both")
    if "" in (*arguments.frames, arguments.output, arguments.plot):
        raise SettingsError("a file's name is empty")
    options.measurement(arguments)
    if arguments.output and (arguments.output.endswith(("/", os.sep)) or Path(arguments.output).is_dir()):
        Options(**options.demodulator_options(arguments))  # one refusal, and not one for each file
        return each.run(arguments, demodulate_as_one)
    if arguments.format or arguments.jobs is not None:
        raise SettingsError("--format and --jobs need a folder as the output, such as -o results/")
    print(demodulate_as_one(arguments))
    return 0


def demodulate_as_one(arguments: argparse.Namespace) -> str:
    """Returns the summary."""
    if arguments.plot is not None:
        check_plot_name(arguments.plot)
    inputs, outputs, overwrite = Inputs(arguments), (arguments.output, arguments.plot), arguments.overwrite
    with inputs.recording(arguments.frames, outputs, own=[RESULT], overwrite=overwrite) as recording:
        # A folder's rerun must not take a recording that broke off for done.
        how = {"stack": recording.is_sequence, "overwrite": overwrite, "names_breaks": "job" in arguments}
        writer = arguments.output and ResultWriter(arguments.output, **how)
        batch = Batch(recording, writer, options.measurement(arguments), inputs)
        first = batch.run(options.demodulator_options(arguments))
    if arguments.plot is not None:
        save_plot(arguments.plot, first.pixels, first.result, first.name)
    frames = writer.count if writer and recording.is_sequence else None
    return f"{printable(arguments.output or arguments.plot)}: {_summary(first.result, frames, batch.bad)}"


def _summary(result: Result, frames: int | None, bad: int) -> str:
    values, name, unit = measured(result)
    height, width = values.shape
    values = values[result.valid]
    statistics = f"{values.size / result.valid.size:.1%} valid"
    if values.size:
        statistics += f", {name} {np.ptp(values):.4g} {unit} peak to valley, {values.std(dtype=float):.4g} {unit} RMS"
    statistics += f"; fringes of {described(result.settings['carrier'])}"
    size = f"{width} x {height} pixels"
    if frames is None:
        return f"{size}, {statistics}"
    return f"{frames} frames of {size}, {bad} bad; the first good one is {statistics}"
