"""The float reference as a backend. In float32 it is also the `cpu` backend where numba is missing."""

import numpy as np

from fringetv._backends.interface import AnyPlan, NetworkOutcome, Outcome, QuadratureOutcome
from fringetv_reference import frame
from fringetv_reference.network import result
from fringetv_reference.start.plan import Plan


class PlainBackend:
    def __init__(self, name: str = "reference", precision: type[np.floating] = np.float64) -> None:
        self._name, self._precision = name, precision

    def run(self, pixels: np.ndarray, plan: AnyPlan, iterations: int) -> Outcome:
        if isinstance(plan, Plan):
            return QuadratureOutcome(self._name, *frame.run(pixels, plan, iterations, self._precision))
        return NetworkOutcome(self._name, result.run(pixels, plan, iterations, self._precision))

    def close(self) -> None:
        pass
