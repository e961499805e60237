"""The one loop that runs every solver: it keeps the history and decides when to stop."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fringetv_reference.paper.constants import TOLERANCE


class Solver(Protocol):
    def step(self, fields: np.ndarray) -> np.ndarray:
        """The unknowns `(fields, rows, columns)` one iteration later, as a new array."""


@dataclass(frozen=True)
class Run:
    """Where the loop stopped."""

    fields: np.ndarray  # (fields, rows, columns), always finite
    history: np.ndarray  # (iterations, fields): each field's relative change in each iteration
    converged: bool

    @property
    def iterations(self) -> int:
        return len(self.history)


def relative_change(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    """‖dᵏ − dᵏ⁻¹‖ / ‖dᵏ⁻¹‖ for each field d: infinite for one that leaves zero, and zero for one that stays there."""
    change, size = (np.sqrt(np.einsum("dyx,dyx->d", values, values)) for values in (new - old, old))
    return np.divide(change, size, out=np.where(change > 0, np.inf, 0.0), where=size > 0)


def iterate(solver: Solver, start: np.ndarray, max_iterations: int, tolerance: float = TOLERANCE) -> Run:
    """Step until no field's relative change exceeds `tolerance`.

    The run also ends, not converged, after `max_iterations` or at a step that gives NaN or infinity. That step is
    dropped.
    """
    fields, converged = start, False
    history: list[np.ndarray] = []
    with np.errstate(all="ignore"):  # a run that blows up is reported by its result, not by a warning for each term
        while not converged and len(history) < max_iterations:
            stepped = solver.step(fields)
            if not np.isfinite(stepped).all():
                break
            history.append(relative_change(stepped, fields))
            fields, converged = stepped, bool((history[-1] <= tolerance).all())
    return Run(fields, np.reshape(history, (-1, len(start))), converged)
