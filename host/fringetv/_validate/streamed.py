"""One frame with the quadrature start, and the two models taking it from its pixels to its wrapped phase."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from fringetv._validate.difference import Planes
from fringetv_reference import frame, streaming
from fringetv_reference.fixed import convert
from fringetv_reference.fixed import frame as fixed_frame
from fringetv_reference.fixed.datapath import Datapath
from fringetv_reference.fixed.formats import ITERATION_STAGES, STREAM_STAGES, Formats
from fringetv_reference.fixed.start import StartPath
from fringetv_reference.problem import Weights
from fringetv_reference.start import stages
from fringetv_reference.start.plan import CELL, Plan


def _planes(finished: frame.Finished) -> Planes:
    return Planes(np.array(finished[:3], np.float64), finished.valid)


@dataclass(frozen=True, eq=False)
class StreamedCase:
    """A run gives the fields after the start and after each iteration, and then the result."""

    STAGES: ClassVar = ITERATION_STAGES | STREAM_STAGES
    streamed: ClassVar = True

    name: str
    plan: Plan
    pixels: np.ndarray
    iterations: int

    @property
    def weights(self) -> Weights:
        return self.plan.weights

    @property
    def grid(self) -> int:
        """A crop begins at a multiple of this, so that its cells and blocks are the frame's."""
        return math.lcm(CELL, self.plan.windows.block)

    def cropped(self, rows: slice, columns: slice) -> "StreamedCase":
        part, plan = (rows, columns), self.plan
        nodes = plan.nodes[tuple(slice(span.start // CELL, math.ceil(span.stop / CELL) + 2) for span in part)]
        plan = replace(plan, carrier=plan.carrier[part], nodes=nodes, allowed=plan.allowed[part])
        return replace(self, plan=plan, pixels=self.pixels[part])

    def host_words(self, formats: Formats) -> dict[str, np.ndarray]:
        registers = convert.registers_for(self.plan, formats)
        return {
            "threshold": np.array(registers.threshold),
            "stiffness": np.array(registers.stiffness),
            "edge_precision": np.array([convert.start_registers_for(self.plan, formats).edge_precision]),
        }

    def float_run(self) -> Iterator[Planes]:
        begun, _ = stages.run(self.pixels, self.plan)
        g, in_range = streaming.scale(self.pixels, self.plan.response)
        weight = streaming.data_weight(begun.problem.trust, in_range)
        state = streaming.cold_state(begun.fields)
        yield Planes(state.fields, begun.valid)
        for done in range(self.iterations):
            state = streaming.iterate(state, begun.problem, g, weight, held=done < streaming.held_of(self.iterations))
            yield Planes(state.fields, begun.valid)
        yield _planes(frame.finish(begun, state.fields, self.plan.edge_precision))

    def fixed_run(self, datapath: Datapath) -> Iterator[Planes]:
        formats = datapath.formats
        planned = convert.planned(self.plan, formats)
        begun, _ = StartPath(datapath).run(self.pixels, planned)
        (g, _), fields = datapath.scale(self.pixels, begun.trust, planned.iteration), begun.fields
        valid = (begun.carrier & 1 > 0) & (begun.trust > 0)
        yield Planes(convert.to_floats(fields, formats.fields), valid)
        for fields in fixed_frame.iterations_of(datapath, begun, g, planned, self.iterations):
            yield Planes(convert.to_floats(fields, formats.fields), valid)
        yield _planes(fixed_frame.finish(datapath, begun, g, fields, planned).floats(formats))
