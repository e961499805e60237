"""The float reference as a backend. In float32 it is also the `cpu` backend where numba is missing."""

import numpy as np

from fringetv._backends.interface import ArraySnapshot, CoreBackend, Snapshot
from fringetv_reference import streaming
from fringetv_reference.problem import Problem


class PlainBackend(CoreBackend):
    def __init__(self, name: str = "reference", precision: type[np.floating] = np.float64) -> None:
        self._name = name
        self.precision = precision

    def start(self, problem: Problem, fields: np.ndarray) -> None:
        self._problem = problem
        self._state = streaming.cold_state(fields.astype(self.precision))

    def run(self, pixels: np.ndarray, iterations: int, piston: float, soft: int = 0, held: int = 0) -> Snapshot:
        self._state = streaming.run(self._state, self._problem, pixels, iterations, piston, soft, held)
        return ArraySnapshot(self._name, self._state.fields.astype(np.float32))
