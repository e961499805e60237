"""The datapath on whole frames, sooner: the same words, from bands of rows that stay in the processor's cache."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from fringetv_reference.fixed.datapath import Datapath
from fringetv_reference.fixed.registers import PLAIN, Links, Registers
from fringetv_reference.streaming import State

BAND_PIXELS = 40_000
HALO = 2  # rows that one iteration looks up and down: one for the divergence of the gradient, one for the second sweep
FEWEST_ROWS = 8 * HALO
WIDEST_LOOKUP = 20  # bits; a stage with a wider input is computed as it comes


def _remembered(stage: Callable[[np.ndarray], np.ndarray], bits: int) -> Callable[[np.ndarray], np.ndarray]:
    """A stage of one word, answered from a list of its results for every word."""
    if bits > WIDEST_LOOKUP:
        return stage
    results = stage(np.arange(1 << bits, dtype=np.int32))
    return lambda words: results.take(words, axis=-1)  # a negative word counts from the end, as in two's complement


class BandedDatapath(Datapath):
    @cached_property
    def _inverse_lengths(self) -> Callable[[np.ndarray], np.ndarray]:
        return _remembered(super().inverse_length, self.formats.length_squared.bits)

    @cached_property
    def _sinusoids(self) -> Callable[[np.ndarray], np.ndarray]:
        return _remembered(super().sinusoids, self.formats.phase.bits)

    @cached_property
    def _reciprocals(self) -> Callable[[np.ndarray], np.ndarray]:
        return _remembered(super().reciprocal, self.formats.curvature.bits)

    def inverse_length(self, length_squared: np.ndarray) -> np.ndarray:
        return self._inverse_lengths(length_squared)

    def sinusoids(self, psi: np.ndarray) -> np.ndarray:
        return self._sinusoids(psi)

    def reciprocal(self, curvature: np.ndarray) -> np.ndarray:
        return self._reciprocals(curvature)

    def iterate(
        self,
        state: State,
        registers: Registers,
        carrier: np.ndarray,
        g: np.ndarray,
        trust: np.ndarray,
        soft: bool = False,
        links: Links = PLAIN,
    ) -> State:
        rows, columns = g.shape
        height = max(BAND_PIXELS // columns, FEWEST_ROWS)
        after = State(np.empty_like(state.fields), np.empty_like(state.duals))
        for top in range(0, rows, height):
            first = max(top - HALO, 0)
            seen = np.s_[..., first : top + height + HALO, :]
            band = State(state.fields[seen], state.duals[seen])
            own = Links(*(None if each is None else each[seen] for each in links))
            band = super().iterate(band, registers, carrier[seen], g[seen], trust[seen], soft, own)
            for whole, part in zip(after, band, strict=True):
                whole[..., top : top + height, :] = part[..., top - first : top - first + height, :]
        return after
