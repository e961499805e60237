"""One prepared frame, and the two models running on it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fringetv_reference import streaming
from fringetv_reference.fixed import convert
from fringetv_reference.fixed.datapath import Datapath
from fringetv_reference.operators import wrap
from fringetv_reference.problem import PHASE, Problem


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    problem: Problem
    fields: np.ndarray  # the start
    pixels: np.ndarray
    valid: np.ndarray  # the pixels whose error counts
    iterations: int

    def cropped(self, rows: slice, columns: slice) -> "Case":
        part = np.s_[..., rows, columns]
        problem = replace(self.problem, carrier=self.problem.carrier[part], trust=self.problem.trust[part])
        return Case(self.name, problem, self.fields[part], self.pixels[part], self.valid[part], self.iterations)

    def float_run(self) -> Iterator[np.ndarray]:
        """The reference's fields after each iteration."""
        g, in_range = streaming.scale(self.pixels, self.problem.response)
        weight = streaming.data_weight(self.problem.trust, in_range)
        state = streaming.cold_state(self.fields.astype(np.float64))
        for _ in range(self.iterations):
            state = streaming.iterate(state, self.problem, g, weight)
            yield state.fields

    def fixed_run(self, datapath: Datapath) -> Iterator[np.ndarray]:
        """The model's fields after each iteration, in the reference's units."""
        formats = datapath.formats
        registers = convert.registers_for(self.problem, formats)
        carrier = convert.carrier_words(self.problem.carrier, formats)
        state = convert.start_state(self.fields, formats)
        g, trust = datapath.scale(self.pixels, self.problem.trust, registers)
        for _ in range(self.iterations):
            state = datapath.iterate(state, registers, carrier, g, trust)
            yield convert.to_floats(state.fields, formats.fields)

    def difference(self, fields: np.ndarray, others: np.ndarray) -> np.ndarray:
        """fields − others, with φ's wrapped, and zero where the pixel is not valid."""
        error = fields - others
        error[PHASE] = wrap(error[PHASE])
        return error * self.valid

    def rms(self, error: np.ndarray) -> np.ndarray:
        """Of each field of a `difference`, over the valid pixels."""
        return np.sqrt((error * error).sum(axis=(1, 2)) / np.count_nonzero(self.valid))
