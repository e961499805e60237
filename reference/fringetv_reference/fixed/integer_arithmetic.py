"""The arithmetic in plain NumPy integers, quick enough for whole frames."""

from typing import NamedTuple

import numpy as np

from fringetv_reference.fixed.format import Format, Overflow, Rounding


def _holding(words: np.ndarray, reach: int) -> np.ndarray:
    """The words in the narrower of int32 and int64 that holds ±reach."""
    if reach >> 63:
        raise OverflowError("these formats need intermediate values of more than 64 bits")
    return words.astype(np.int64 if reach >> 31 else np.int32, copy=False)


class Scaled(NamedTuple):
    """words × 2^−fraction. `reach` bounds |words| from the formats alone, whatever the data."""

    words: np.ndarray
    fraction: int
    reach: int

    def refined(self, fraction: int) -> "Scaled":
        """The same values with at least this many fraction bits."""
        extra = fraction - self.fraction
        if extra <= 0:
            return self
        return Scaled(_holding(self.words, self.reach << extra) << extra, fraction, self.reach << extra)

    def _combine(self, other: "Scaled", operation: np.ufunc) -> "Scaled":
        left, right = self.refined(other.fraction), other.refined(self.fraction)
        reach = left.reach + right.reach
        return Scaled(operation(_holding(left.words, reach), _holding(right.words, reach)), left.fraction, reach)

    def __add__(self, other: "Scaled") -> "Scaled":  # type: ignore[override]
        return self._combine(other, np.add)

    def __sub__(self, other: "Scaled") -> "Scaled":
        return self._combine(other, np.subtract)

    def __mul__(self, other: "Scaled") -> "Scaled":  # type: ignore[override]
        reach = self.reach * other.reach
        words = _holding(self.words, reach) * _holding(other.words, reach)
        return Scaled(words, self.fraction + other.fraction, reach)


def _rounded(number: Scaled, form: Format, halvings: np.ndarray | None) -> np.ndarray:
    if halvings is None and number.fraction <= form.fraction:
        return number.refined(form.fraction).words
    number = number.refined(form.fraction + (form.rounding is not Rounding.FLOOR))
    drop = number.fraction - form.fraction
    if form.rounding is Rounding.FLOOR:
        return number.words >> (drop if halvings is None else drop + halvings)
    if halvings is None:
        half = 1 << drop - 1
        words = _holding(number.words, number.reach + half)
        if form.rounding is Rounding.HALF_UP:
            return words + half >> drop
        return words + (half - 1) + (words >> drop & 1) >> drop
    shift = halvings + (drop - 1)
    halves = _holding(number.words, number.reach + 1) >> shift
    if form.rounding is Rounding.HALF_UP:
        return halves + 1 >> 1
    tie_above_even = (halves << shift == number.words) & (halves & 3 == 1)
    return (halves + 1 >> 1) - tie_above_even


class IntegerArithmetic:
    def read(self, words: np.ndarray | int, form: Format) -> Scaled:
        # Never zero-dimensional, which NumPy 1 would narrow to the other operand's type.
        return Scaled(np.atleast_1d(words), form.fraction, max(form.highest, -form.lowest))

    def write(self, number: Scaled, form: Format, halvings: np.ndarray | None = None) -> np.ndarray:
        return self.fit(_rounded(number, form, halvings), form).astype(np.int32, copy=False)

    def fit(self, words: np.ndarray, form: Format) -> np.ndarray:
        """Apply the overflow rule to words that are already rounded."""
        if form.overflow is Overflow.WRAP:
            return (words - form.lowest & (1 << form.bits) - 1) + form.lowest
        if form.lowest <= words.min() and words.max() <= form.highest:  # nearly always, and far quicker than clipping
            return words
        return np.clip(words, form.lowest, form.highest)
