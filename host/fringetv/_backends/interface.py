"""What a backend is."""

from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np

from fringetv_reference.problem import Problem
from fringetv_reference.start import stages
from fringetv_reference.start.plan import Lock, Plan, Start


class Snapshot(Protocol):
    """φ, a and b after one frame. It outlives later frames and the backend, and may be read from any thread."""

    waits: bool  # whether reading its fields may have to wait for a device

    @property
    def backend(self) -> str:
        """The name of the backend that computed it."""

    @property
    def wrapped(self) -> np.ndarray | None:
        """The start's surface plus φ after `edges.sharpen`, within ±π, if the backend has run that stage too."""

    def fields(self) -> np.ndarray:
        """(3, rows, columns) float32, which the caller does not change."""

    def sample(self, indices: np.ndarray, field: int) -> np.ndarray:
        """One of the `fields` at a few flat pixel indices, without touching the other pixels."""


class Backend(Protocol):
    """It keeps nothing from one frame for the next. Nobody changes an array after passing it."""

    def begin(self, pixels: np.ndarray, plan: Plan) -> tuple[Start, Lock]:
        """The start of a streamed frame of uint8 or uint16 codes."""

    def solve(self, begun: Start, iterations: int) -> Snapshot:
        """Iterate from a start and zero duals. It may return before the work is done; the snapshot then waits."""

    def close(self) -> None:
        """Give back what the backend holds. Closing twice is harmless."""


class CoreBackend(ABC):
    """A backend on `fringetv_core`, or on a model of it. The core only iterates, so the host runs the start.

    It also offers what the core can do besides: go on from its last state, with a piston and soft iterations.
    """

    precision: type[np.floating] = np.float32

    def begin(self, pixels: np.ndarray, plan: Plan) -> tuple[Start, Lock]:
        return stages.run(pixels, plan, self.precision)

    def solve(self, begun: Start, iterations: int) -> Snapshot:
        self.start(begun.problem, begun.fields)
        return self.run(begun.pixels, iterations, 0.0, held=begun.held(iterations))

    @abstractmethod
    def start(self, problem: Problem, fields: np.ndarray) -> None:
        """Load (3, rows, columns) fields and zero duals. The size may differ from the last start."""

    @abstractmethod
    def run(self, pixels: np.ndarray, iterations: int, piston: float, soft: int = 0, held: int = 0) -> Snapshot:
        """Take in a frame, and iterate from the last state. `soft` and `held` are those of `streaming.run`."""

    def close(self) -> None:  # noqa: B027
        """A model holds nothing."""


class ArraySnapshot:
    """A snapshot that owns its array."""

    waits = False

    def __init__(self, backend: str, array: np.ndarray) -> None:
        self.backend, self.array = backend, array

    @property
    def wrapped(self) -> np.ndarray | None:
        return None

    def fields(self) -> np.ndarray:
        return self.array

    def sample(self, indices: np.ndarray, field: int) -> np.ndarray:
        return self.array[field].take(indices)
