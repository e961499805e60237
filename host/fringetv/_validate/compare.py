"""The model's error on one frame."""

from dataclasses import dataclass

import numpy as np

from fringetv._validate.case import Case
from fringetv._validate.difference import Difference
from fringetv._validate.ranges import WatchedArithmetic
from fringetv._validate.streamed import StreamedCase
from fringetv_reference.fixed.datapath import Datapath
from fringetv_reference.fixed.formats import Formats

AnyCase = Case | StreamedCase


@dataclass(frozen=True, eq=False)
class Comparison:
    case: AnyCase
    difference: Difference  # model − reference at the end of the run
    growth: np.ndarray  # the RMS error at each step of the run, (steps, 3)


def compare(case: AnyCase, formats: Formats, arithmetic: WatchedArithmetic) -> Comparison:
    """Run both models side by side. The ranges that the run uses are added to `arithmetic`'s account."""
    for name, words in case.host_words(formats).items():
        arithmetic.fit(words, formats[name])
    growth = []
    # Not the banded datapath, which would count its bands' shared rows twice and its remembered stages never.
    for fixed, floats in zip(case.fixed_run(Datapath(formats, arithmetic)), case.float_run(), strict=True):
        difference = Difference.of(fixed, floats)
        growth.append(difference.rms())
    return Comparison(case, difference, np.array(growth))
