"""`fringetv live`: a camera, a video or the demo in, a view in the browser out."""

import argparse
import ipaddress
import re

from fringetv._cli.options import add_demodulator_flags, channel, demodulator_options
from fringetv._errors import SettingsError
from fringetv._files.atomic import check_output
from fringetv._files.colour import ChannelPicker
from fringetv._files.listing import list_files
from fringetv._files.read import read_frame, read_mask
from fringetv._files.reading import Reading
from fringetv._files.write import ResultWriter
from fringetv._live.pipeline import Pipeline
from fringetv._live.recorder import Recorder
from fringetv._live.run import run as run_live
from fringetv._live.server import listen
from fringetv._live.solver import Solver
from fringetv._live.source import open_source

PORT = 8765
_RATES = (0.01, 10_000)
_SMALLEST_SIDE = 16


def _port(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,5}", text) or int(text) >= 2**16:
        raise argparse.ArgumentTypeError(f"expected a port from 0 to 65535, not {text!r}")
    return int(text)


def _address(text: str) -> str:
    try:
        return str(ipaddress.ip_address("127.0.0.1" if text == "localhost" else text))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected an IP address, such as 0.0.0.0, not {text!r}") from None


def _rate(text: str) -> float:
    if not re.fullmatch(r"[0-9]*\.?[0-9]+", text) or not _RATES[0] <= float(text) <= _RATES[1]:
        raise argparse.ArgumentTypeError(f"expected a rate from {_RATES[0]} to {_RATES[1]}, not {text!r}")
    return float(text)


def _size(text: str) -> tuple[int, int]:
    sides = re.fullmatch(r"([0-9]{1,6})[x×]([0-9]{1,6})", text)
    if not sides or min(map(int, sides.groups())) < _SMALLEST_SIDE:
        raise argparse.ArgumentTypeError(f"expected a size such as 640x480, from {_SMALLEST_SIDE} a side, not {text!r}")
    return int(sides[1]), int(sides[2])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="SOURCE", help="a camera such as /dev/video0; a video or other recording; or the word demo")
    add("--port", type=_port, default=PORT, metavar="N", help=f"of the view (default: {PORT}; 0 takes a free one)")
    add(
        "--host",
        type=_address,
        default="127.0.0.1",
        metavar="ADDRESS",
        help="to listen on (default: 127.0.0.1; 0.0.0.0 is all). Any but loopback needs a token, which is printed",
    )
    add("--record", metavar="OUT", help="save every result: .h5 (best for long runs), .npz or .tif")

    add = parser.add_argument_group("source").add_argument
    add("--fps", type=_rate, metavar="RATE", help="to ask of a camera, or to play at (default: the source's, or 30)")
    add("--size", type=_size, metavar="WxH", help="to ask of a camera, or of the demo")
    add("--pixel-format", metavar="NAME", help="to ask of a camera, by FFmpeg's name: gray, gray16le, yuyv422, mjpeg")
    add("--loop", action="store_true", help="play a recording again and again")
    add("--channel", type=channel, help="of a colour source: red, green or blue (default: the best fringes)")
    add("--reference", metavar="FILE", help="a frame without the object, to start with; the view can take another")
    add("--mask", metavar="FILE", help="white or non-zero where the frames hold fringes")
    add_demodulator_flags(parser, without=("solver",))


def run(arguments: argparse.Namespace) -> int:
    if "" in (arguments.source, arguments.record, arguments.reference, arguments.mask):
        raise SettingsError("a file's name is empty")
    picker, options = ChannelPicker(arguments.channel), demodulator_options(arguments)
    if arguments.reference is not None:
        options["reference"] = read_frame(arguments.reference, picker)
    if arguments.mask is not None:
        options["mask"] = read_mask(arguments.mask)
    aids = filter(None, (arguments.reference, arguments.mask))
    aid_files = [entry.path for aid in aids for entry in list_files([aid], Reading())[0]]
    mode = {"rate": arguments.fps, "size": arguments.size, "pixel_format": arguments.pixel_format}
    source = open_source(arguments.source, picker, **mode, loop=arguments.loop, besides=aid_files)
    writer = None
    if arguments.record is not None:
        check_output(arguments.record, [*source.files, *aid_files])
        writer = ResultWriter(arguments.record)
    with listen(arguments.host, arguments.port) as listener:
        solver = Solver(options)
        run_live(Pipeline(source, solver, Recorder(writer) if writer else None), listener)
    return 0
