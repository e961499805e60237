"""The bit-true model of the hardware as a backend."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fringetv._backends.interface import ArraySnapshot, CoreBackend, Snapshot
from fringetv._errors import SettingsError
from fringetv_reference.fixed import convert
from fringetv_reference.fixed.banded import BandedDatapath
from fringetv_reference.fixed.format import FormatError
from fringetv_reference.problem import Problem


@contextmanager
def refusing_settings() -> Iterator[None]:
    """Report what the formats cannot hold as the public SettingsError."""
    try:
        yield
    except FormatError as error:
        raise SettingsError(str(error)) from None


class FixedBackend(CoreBackend):
    def __init__(self) -> None:
        self._datapath = BandedDatapath()

    def start(self, problem: Problem, fields: np.ndarray) -> None:
        with refusing_settings():
            # All is converted before any is kept, so that a refused start leaves the last one whole.
            converted = convert.registers_for(problem), convert.carrier_words(problem.carrier)
            self._state = convert.start_state(fields)
        self._registers, self._carrier = converted
        self._trust = problem.trust

    def run(self, pixels: np.ndarray, iterations: int, piston: float, soft: int = 0, held: int = 0) -> Snapshot:
        with refusing_settings():
            step = convert.piston_word(piston)
        frame = self._carrier, self._trust, pixels
        if held:
            self._state, step = self._datapath.run(self._state, self._registers.holding(), *frame, held, step), 0
        self._state = self._datapath.run(self._state, self._registers, *frame, iterations - held, step, soft)
        return ArraySnapshot("fixed", convert.float_fields(self._state.fields))
