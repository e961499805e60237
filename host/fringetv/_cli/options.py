"""The flags that several commands share: those that mirror `Demodulator`'s options, and a colour channel."""

import argparse
import re
from collections.abc import Callable
from typing import Any

from fringetv._files.colour import CHANNELS
from fringetv._options import BACKENDS, SOLVERS


def _numbers(form: str) -> Callable[[str], tuple[float, ...]]:
    def parse(text: str) -> tuple[float, ...]:
        try:
            values = tuple(float(part) for part in text.split(","))
        except ValueError:
            values = ()
        if len(values) != len(form.split(",")):
            raise argparse.ArgumentTypeError(f"expected the numbers {form}, not {text!r}")
        return values

    return parse


def channel(text: str) -> int:
    if text not in CHANNELS and not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"expected red, green, blue or a number from 0, not {text!r}")
    return CHANNELS.index(text) if text in CHANNELS else int(text)


_FLAGS: dict[str, dict[str, Any]] = {
    "carrier": {
        "type": _numbers("FX,FY"),
        "metavar": "FX,FY",
        "help": "cycles per pixel, x along columns, y down rows. It fixes the sign of the phase, which one frame "
        "cannot tell: an estimated carrier has FX > 0, or FY > 0 for fringes near horizontal",
    },
    "backend": {"choices": BACKENDS, "help": "what iterates (default: auto, the board if there is one, else cpu)"},
    "solver": {"choices": SOLVERS, "help": "the streaming iteration (default), or one of the paper's slow solvers"},
    "iterations": {"type": int, "metavar": "N", "help": "iterations on a single frame, and on a stream's first"},
    "warm_iterations": {"type": int, "metavar": "N", "help": "iterations on each later frame of a stream"},
    "fidelity": {"type": float, "metavar": "LAMBDA", "help": "weight of the data term (default: from the noise)"},
    "penalty": {"type": float, "metavar": "R", "help": "the augmented Lagrangian's penalty"},
    "tv_weights": {
        "type": _numbers("PHASE,BACKGROUND,MODULATION"),
        "metavar": "P,B,M",
        "help": "total-variation weights of phase, background and modulation",
    },
    "noise": {"type": float, "metavar": "SIGMA", "help": "the noise's standard deviation, in the frame's units"},
    "gamma": {"type": float, "metavar": "G", "help": "the response to undo; 1 is a linear camera"},
    "black_level": {"type": float, "metavar": "V", "help": "the value that no light gives; matters with a gamma"},
    "shadow_level": {"type": float, "metavar": "V", "help": "modulation below which a region is unlit; 0 keeps all"},
    "saturation": {"type": float, "metavar": "V", "help": "the value from which a pixel is clipped"},
}


def add_demodulator_flags(parser: argparse.ArgumentParser, without: tuple[str, ...] = ()) -> None:
    # argparse takes a value that starts with "-" for a flag unless it is one plain number; "-0.1,0.02" is a value.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    group = parser.add_argument_group("demodulation (estimated from the frame unless given)")
    for name, flag in _FLAGS.items():
        if name not in without:
            group.add_argument("--" + name.replace("_", "-"), **flag)


def demodulator_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for `Demodulator` that the user's flags ask for."""
    return {name: value for name in _FLAGS if (value := getattr(arguments, name, None)) is not None}
