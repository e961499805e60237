"""What the datapath asks of an arithmetic."""

from typing import Any, Protocol

import numpy as np

from fringetv_reference.fixed.format import Format


class Number(Protocol):
    """An array of exact values. Sums and products widen as far as they must, and never round."""

    def __add__(self, other: Any) -> "Number": ...

    def __sub__(self, other: Any) -> "Number": ...

    def __mul__(self, other: Any) -> "Number": ...


class Arithmetic(Protocol):
    def read(self, words: np.ndarray | int, form: Format) -> Number:
        """The values that integers in this format stand for."""

    def write(self, number: Any, form: Format, halvings: np.ndarray | None = None) -> np.ndarray:
        """`number` / 2^`halvings` as int32 words of the format, by its rules. This is the only place that rounds.

        `halvings` is a barrel shifter's input: an integer from 0 to 31 for each value.
        """
