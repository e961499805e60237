"""What a backend is."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fringetv_reference.problem import Problem


class Snapshot(Protocol):
    """φ, a and b after one frame. It outlives later frames and the backend, and may be read from any thread."""

    @property
    def backend(self) -> str:
        """The name of the backend that computed it."""

    def fields(self) -> np.ndarray:
        """(3, rows, columns) float32, which the caller does not change."""

    def sample(self, indices: np.ndarray) -> np.ndarray:
        """`fields` at a few flat pixel indices, (3, len(indices)), without touching the other pixels."""


class Backend(Protocol):
    def start(self, problem: Problem, fields: np.ndarray) -> None:
        """Begin anew from (3, rows, columns) float32 fields and zero duals. The size may differ from the last start."""

    def run(self, pixels: np.ndarray, iterations: int, piston: float, soft: int = 0) -> Snapshot:
        """Take in a frame of uint8 or uint16 codes, which nobody changes afterwards, and iterate from the last state.

        The first `soft` of the iterations are soft ones (see `streaming.iterate`).
        It may return before the work is done; the snapshot then waits for it.
        """

    def close(self) -> None:
        """Give back what the backend holds. Closing twice is harmless."""


@dataclass(frozen=True, eq=False)
class ArraySnapshot:
    """A snapshot that owns its array."""

    backend: str
    array: np.ndarray

    def fields(self) -> np.ndarray:
        return self.array

    def sample(self, indices: np.ndarray) -> np.ndarray:
        return self.array.reshape(3, -1)[:, indices]
