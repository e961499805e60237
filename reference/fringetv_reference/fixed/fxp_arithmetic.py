"""The arithmetic in fxpmath: slow, and the authority on what each format means."""

from typing import Any

import numpy as np
from fxpmath import Fxp

from fringetv_reference.fixed.format import Format, Rounding

_ROUNDINGS = {Rounding.FLOOR: "floor", Rounding.HALF_UP: "nearest_posinf", Rounding.HALF_EVEN: "around"}
_EXACT_BITS = np.finfo(np.float64).nmant + 1  # fxpmath rounds through float64


class FxpArithmetic:
    def read(self, words: np.ndarray | int, form: Format) -> Fxp:
        # With a sign bit added, because fxpmath saturates a difference of unsigned numbers at zero.
        bits = form.bits + (not form.signed)
        number: Any = Fxp(np.atleast_1d(words).astype(np.int64), True, bits, form.fraction, raw=True)
        if number.status["overflow"] or number.status["underflow"] or np.min(words) < form.lowest:
            raise ValueError(f"a word lies outside the format {form.name} ({form})")
        return number

    def write(self, number: Any, form: Format, halvings: np.ndarray | None = None) -> np.ndarray:
        if number.n_word > _EXACT_BITS:
            raise OverflowError(f"fxpmath cannot round {number.n_word} bits exactly to {form.name}")
        values = np.ldexp(number.val.astype(np.float64), -number.n_frac - (0 if halvings is None else halvings))
        rules = {"rounding": _ROUNDINGS[form.rounding], "overflow": form.overflow.value}
        return np.asarray(Fxp(values, form.signed, form.bits, form.fraction, **rules).val, np.int32)
