"""How much of each format a run uses."""

from dataclasses import dataclass

import numpy as np

from fringetv_reference.fixed.format import Format, Overflow
from fringetv_reference.fixed.integer_arithmetic import IntegerArithmetic


@dataclass
class Usage:
    """The extremes before the overflow rule acts, so they may lie outside the format."""

    least: float = np.inf
    most: float = -np.inf
    saturations: int = 0


class WatchedArithmetic(IntegerArithmetic):
    """The integer arithmetic, keeping account of all that it writes."""

    def __init__(self) -> None:
        self.usage: dict[str, Usage] = {}

    def fit(self, words: np.ndarray, form: Format) -> np.ndarray:
        fitted = super().fit(words, form)
        # Wrapping is what an angle is for, and stopping at zero is how b ≥ 0 is kept: neither is a fault.
        seen = fitted if form.overflow is Overflow.WRAP else words if form.signed else np.maximum(words, 0)
        usage = self.usage.setdefault(form.name, Usage())
        usage.least = min(usage.least, int(seen.min()) * form.step)
        usage.most = max(usage.most, int(seen.max()) * form.step)
        if fitted is not words:
            # One step is no worse than rounding, and a power of two at the very end of a range loses it all the time.
            usage.saturations += int(np.count_nonzero(np.abs(seen - fitted) > 1))
        return fitted
