"""The model's error on one frame."""

from dataclasses import dataclass

import numpy as np

from fringetv._validate.case import Case
from fringetv._validate.ranges import WatchedArithmetic
from fringetv_reference.fixed import convert
from fringetv_reference.fixed.datapath import Datapath
from fringetv_reference.fixed.formats import Formats
from fringetv_reference.problem import PHASE


@dataclass(frozen=True, eq=False)
class Comparison:
    case: Case
    error: np.ndarray  # model − reference after the last iteration, (3, rows, columns)
    growth: np.ndarray  # the RMS error after each iteration, (iterations, 3)

    @property
    def phase_rms(self) -> float:
        return float(self.growth[-1, PHASE])

    def statistics(self, field: int) -> dict[str, float]:
        sizes = np.abs(self.error[field][self.case.valid])
        rms = self.growth[-1, field]
        return {"rms": float(rms), "p99": float(np.percentile(sizes, 99)), "worst": float(sizes.max())}


def compare(case: Case, formats: Formats, arithmetic: WatchedArithmetic) -> Comparison:
    """Run both models side by side. The ranges that the run uses are added to `arithmetic`'s account."""
    # The host makes these words, so the datapath never writes them.
    registers = convert.registers_for(case.problem, formats)
    arithmetic.fit(convert.carrier_words(case.problem.carrier, formats), formats.carrier)
    arithmetic.fit(np.array(registers.threshold), formats.threshold)
    arithmetic.fit(np.array(registers.stiffness), formats.stiffness)
    growth = []
    # Not the banded datapath, which would count its bands' shared rows twice and its remembered stages never.
    for fixed, floats in zip(case.fixed_run(Datapath(formats, arithmetic)), case.float_run(), strict=True):
        error = case.difference(fixed, floats)
        growth.append(case.rms(error))
    return Comparison(case, error, np.array(growth))
