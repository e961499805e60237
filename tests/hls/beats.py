"""Frames of named signals as beats of a stream, and the comparison that names the first wrong one."""

from typing import NamedTuple

import numpy as np

from fringetv_reference.fixed.format import Format
from fringetv_reference.fixed.formats import FORMATS


class Signal(NamedTuple):
    name: str
    format: Format
    words: np.ndarray  # (rows, columns)


def per_field(forms, words):
    """The signals of an array whose axes are the field, perhaps the direction, then rows and columns."""
    shared = isinstance(forms, Format)
    signals = []
    for d, field in enumerate(FORMATS.fields):
        form = forms if shared else forms[d]
        name = f"{form.name} of {field.name}" if shared else form.name
        parts = {name: words[d]} if words[d].ndim == 2 else {f"{name}_x": words[d, 0], f"{name}_y": words[d, 1]}
        signals += [Signal(part, form, values) for part, values in parts.items()]
    return signals


def to_beats(signals):
    """One integer for each pixel, with the first signal in its lowest bits."""
    beats = 0
    for signal in reversed(signals):
        beats = beats << signal.format.bits | (signal.words.ravel() & (1 << signal.format.bits) - 1).astype(object)
    return beats.tolist()


def assert_same(beats, signals, case):
    expected = to_beats(signals)
    rows, columns = signals[0].words.shape
    where = f"{case}, {rows} rows of {columns}"
    assert len(beats) == len(expected), f"{where}: TLAST came with word {len(beats)}, not {len(expected)}"
    wrong = [index for index, (got, wanted) in enumerate(zip(beats, expected, strict=True)) if got != wanted]
    if not wrong:
        return
    row, column = divmod(wrong[0], columns)
    where += f": {len(wrong)} pixels are wrong, first row {row}, column {column}"
    rest = beats[wrong[0]]
    for name, form, words in signals:
        got = (rest - form.lowest) % (1 << form.bits) + form.lowest
        assert got == words[row, column], f"{where}: {name} is {got}, and the model gives {words[row, column]}"
        rest >>= form.bits
    raise AssertionError(f"{where}: bits above the last signal are set")
