"""One frame from the end of its start, and the two models iterating on it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from fringetv._validate.difference import Planes
from fringetv_reference import streaming
from fringetv_reference.fixed import convert
from fringetv_reference.fixed.datapath import Datapath
from fringetv_reference.fixed.formats import ITERATION_STAGES, Formats
from fringetv_reference.problem import Problem, Weights
from fringetv_reference.streaming import State


@dataclass(frozen=True, eq=False)
class Case:
    """A run gives the fields after each iteration; if it is `streamed`, also at the start and as the result."""

    STAGES: ClassVar = ITERATION_STAGES
    grid: ClassVar = 1  # a crop may begin anywhere

    name: str
    problem: Problem
    fields: np.ndarray  # the start
    pixels: np.ndarray
    valid: np.ndarray  # the pixels whose error counts
    iterations: int
    held: int  # of those
    streamed: bool = False

    @property
    def weights(self) -> Weights:
        return self.problem.weights

    def cropped(self, rows: slice, columns: slice) -> "Case":
        part = np.s_[..., rows, columns]
        planes: dict[str, Any] = {
            name: plane[part] for name, plane in vars(self.problem).items() if isinstance(plane, np.ndarray)
        }
        problem = replace(self.problem, **planes)
        return replace(
            self, problem=problem, fields=self.fields[part], pixels=self.pixels[part], valid=self.valid[part]
        )

    def host_words(self, formats: Formats) -> dict[str, np.ndarray]:
        """What the datapath reads and never writes, by format."""
        registers = convert.registers_for(self.problem, formats)
        return {
            "carrier": convert.carrier_words(self.problem.carrier, formats),
            "threshold": np.array(registers.threshold),
            "stiffness": np.array(registers.stiffness),
        }

    def float_run(self) -> Iterator[Planes]:
        g, in_range = streaming.scale(self.pixels, self.problem.response)
        weight = streaming.data_weight(self.problem.trust, in_range)
        return self._run(
            streaming.cold_state(self.fields.astype(np.float64)),
            lambda state, held: streaming.iterate(state, self.problem, g, weight, held=held),
            lambda fields: fields,
        )

    def fixed_run(self, datapath: Datapath) -> Iterator[Planes]:
        formats = datapath.formats
        registers, links = convert.registers_for(self.problem, formats), convert.links_for(self.problem, formats)
        carrier = convert.carrier_words(self.problem.carrier, formats)
        g, trust = datapath.scale(self.pixels, self.problem.trust, registers)
        return self._run(
            convert.start_state(self.fields, formats),
            lambda state, held: datapath.iterate(
                state, registers.holding() if held else registers, carrier, g, trust, links=links
            ),
            lambda words: convert.to_floats(words, formats.fields),
        )

    def _run(
        self, state: State, iterate: Callable[[State, bool], State], floats: Callable[[np.ndarray], np.ndarray]
    ) -> Iterator[Planes]:
        if self.streamed:
            yield Planes(floats(state.fields), self.valid)
        for done in range(self.iterations):
            state = iterate(state, done < self.held)
            yield Planes(floats(state.fields), self.valid)
        if self.streamed:
            yield Planes(floats(state.fields), self.valid)
