"""What a golden vector is, and its file."""

from collections.abc import Iterable
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fringetv_reference.problem import Problem, Response, Weights

FILE_NAME = "vectors.npz"


class Step(NamedTuple):
    """One frame, and what it leaves."""

    pixels: np.ndarray  # uint8 or uint16
    iterations: int
    piston: float
    soft: int  # how many of the iterations are soft
    reference: np.ndarray  # φ, a and b from the float reference, (3, rows, columns) float32
    exact: np.ndarray  # the same from the fixed-point model
    words: np.ndarray  # the model's whole state, as `word.pack` gives it


class Vector(NamedTuple):
    name: str
    problem: Problem
    fields: np.ndarray  # the start, (3, rows, columns) float32
    steps: tuple[Step, ...]


def save(vectors: Iterable[Vector], path: Path) -> None:
    arrays: dict[str, Any] = {}
    for name, problem, fields, steps in vectors:
        response, weights = problem.response, problem.weights
        entries = {
            "carrier": problem.carrier,
            "trust": problem.trust,
            "codes": (response.low, response.high),
            "curve": response.curve,
            "weights": (weights.fidelity, weights.penalty, *weights.tv),
            "fields": fields,
            **{key: [getattr(step, key) for step in steps] for key in Step._fields},
        }
        arrays |= {f"{name}.{key}": value for key, value in entries.items()}
    np.savez_compressed(path, **arrays)


def _vector(name: str, entries: dict[str, np.ndarray]) -> Vector:
    low, high = entries["codes"].tolist()
    fidelity, penalty, *tv = entries["weights"].tolist()
    response, weights = Response(low, high, entries["curve"]), Weights(fidelity, penalty, tuple(tv))
    columns = [entries[key].tolist() if entries[key].ndim == 1 else entries[key] for key in Step._fields]
    steps = tuple(Step(*row) for row in zip(*columns, strict=True))
    return Vector(name, Problem(entries["carrier"], entries["trust"], response, weights), entries["fields"], steps)


def load() -> list[Vector]:
    """The vectors that came with the package."""
    grouped: dict[str, dict[str, np.ndarray]] = {}
    with (resources.files(__package__) / FILE_NAME).open("rb") as file, np.load(file) as archive:
        for label in archive.files:
            name, key = label.split(".")
            grouped.setdefault(name, {})[key] = archive[label]
    return [_vector(name, entries) for name, entries in grouped.items()]
