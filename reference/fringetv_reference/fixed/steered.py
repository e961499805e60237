"""A frame that a network starts, with the iteration in fixed point."""

import numpy as np

from fringetv_reference.fixed import convert
from fringetv_reference.fixed.datapath import Datapath
from fringetv_reference.fixed.frame import in_radians
from fringetv_reference.fixed.registers import Links
from fringetv_reference.network import stages
from fringetv_reference.network.result import NetworkResult
from fringetv_reference.problem import PHASE
from fringetv_reference.streaming import cold_state


def run(path: Datapath, pixels: np.ndarray, plan: stages.NetworkPlan, iterations: int) -> NetworkResult:
    """The start's words are in the default formats, so the `path` must have those."""
    read, write, f = path.arithmetic.read, path.arithmetic.write, path.formats
    begun = stages.run(pixels, plan)
    registers, links = (
        convert.registers_for(begun.floats(plan.weights)[0]).holding(),
        Links(begun.slope, begun.threshold),
    )
    omega = np.zeros(pixels.shape, np.int32)
    state = path.run(cold_state(begun.fields), registers, omega, begun.trust, begun.pixels, iterations, links=links)
    wrapped = write(read(state.fields[PHASE], f.phase) - read(convert.angle_words(plan.carrier), f.phase), f.phase)
    return NetworkResult.of(in_radians(path, wrapped) * f.radians.step, begun, plan)
