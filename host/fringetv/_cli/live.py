"""`fringetv live`: a camera, a video or the demo in, a view in the browser out."""

import argparse
import ipaddress
import re

from fringetv._cli import options
from fringetv._cli.inputs import Inputs
from fringetv._errors import SettingsError
from fringetv._live.pipeline import Pipeline
from fringetv._live.recorder import writer_for
from fringetv._live.run import run as run_live
from fringetv._live.server import HOST, PORT, listen
from fringetv._live.solver import Solver
from fringetv._live.source import RATES, open_source

_SMALLEST_SIDE = 16
_NUMBER = r"[0-9]*\.?[0-9]+"
_MICROSECONDS = {"us": 1.0, "µs": 1.0, "μs": 1.0, "ms": 1e3, "s": 1e6}


def _port(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,5}", text) or int(text) >= 2**16:
        raise argparse.ArgumentTypeError(f"expected a port from 0 to 65535, not {text!r}")
    return int(text)


def _address(text: str) -> str:
    try:
        return str(ipaddress.ip_address(HOST if text == "localhost" else text))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected an IP address, such as 0.0.0.0, not {text!r}") from None


def _rate(text: str) -> float:
    if not re.fullmatch(_NUMBER, text) or not RATES[0] <= float(text) <= RATES[1]:
        raise argparse.ArgumentTypeError(f"expected a rate from {RATES[0]} to {RATES[1]}, not {text!r}")
    return float(text)


def _exposure(text: str) -> float:
    if not (found := re.fullmatch(rf"({_NUMBER}) ?({'|'.join(_MICROSECONDS)})", text)):
        raise argparse.ArgumentTypeError(f"expected a time with its unit, such as 500us or 2.5ms, not {text!r}")
    return float(found[1]) * _MICROSECONDS[found[2]]


def _size(text: str) -> tuple[int, int]:
    sides = re.fullmatch(r"([0-9]{1,6})[x×]([0-9]{1,6})", text)
    if not sides or min(map(int, sides.groups())) < _SMALLEST_SIDE:
        raise argparse.ArgumentTypeError(f"expected a size such as 640x480, from {_SMALLEST_SIDE} a side, not {text!r}")
    return int(sides[1]), int(sides[2])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "source",
        metavar="SOURCE",
        help="a camera such as /dev/video0; genicam or genicam:ID for a GigE Vision or USB3 Vision one; a video or "
        "other recording; - for standard input; or demo",
    )
    add("--port", type=_port, default=PORT, metavar="N", help=f"of the view (default: {PORT}; 0 takes a free one)")
    add(
        "--host",
        type=_address,
        default=HOST,
        metavar="ADDRESS",
        help="to listen on (default: 127.0.0.1; 0.0.0.0 is all). Any but loopback needs a token, which is printed",
    )
    add("--record", metavar="OUT", help="save every result: .h5, .npz or .tif (default: none)")
    add(
        "--record-frames",
        metavar="OUT",
        help="save every frame instead, with its time, to demodulate later: .h5, .npz or .tif (default: none)",
    )
    options.add_overwrite_flag(parser)

    add = parser.add_argument_group("source").add_argument
    add("--fps", type=_rate, metavar="RATE", help="to ask of a camera, or to play at (default: the source's, or 30)")
    add("--size", type=_size, metavar="WxH", help="to ask of a camera or the demo (default: the camera's, or 640x480)")
    add(
        "--pixel-format",
        metavar="NAME",
        help="of a camera: gray, gray16le, yuyv422, mjpeg and so on; for genicam Mono8, Mono12p, BayerRG16 and so on "
        "(default: grey, if the camera has it)",
    )
    add("--exposure", type=_exposure, metavar="TIME", help="of a genicam camera, such as 2.5ms (default: the camera's)")
    add("--gain", type=float, metavar="G", help="of a genicam camera, usually in dB (default: the camera's)")
    add("--loop", action="store_true", help="play a recording again and again (default: once)")
    options.add_input_flags(parser)
    options.add_measurement_flags(parser)
    options.add_demodulator_flags(parser, without=("solver",))


def run(arguments: argparse.Namespace) -> int:
    if "" in (arguments.source, arguments.record, arguments.record_frames):
        raise SettingsError("a file's name is empty")
    inputs, measurement = Inputs(arguments), options.measurement(arguments)
    picker, reading = inputs.picker(), inputs.reading()
    given = options.demodulator_options(arguments) | inputs.aid_arrays(picker, [])
    mode = {name: getattr(arguments, name) for name in ("size", "pixel_format", "exposure", "gain", "loop")}
    source = open_source(arguments.source, picker, reading, rate=arguments.fps, **mode, besides=inputs.aid_files)
    files = [*source.files, *inputs.aid_files]
    writer = writer_for(arguments.record, arguments.record_frames, inputs=files, overwrite=arguments.overwrite)
    with listen(arguments.host, arguments.port) as listener:
        run_live(Pipeline(source, Solver(reading.options() | given, inputs.window), writer, measurement), listener)
    return 0
