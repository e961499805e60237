"""The format of every signal, defined here and nowhere else.

Angles are in quadrants (π/2 rad). They wrap by integer overflow, and φ's steps are then of a size with those of a and
b, so that the three fields share one datapath. a, b and g are in units of the typical modulation.
"""

# ruff: noqa: RUF009 (a Format is immutable, so it is a safe default)

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

from fringetv_reference.fixed.format import Format, FormatError, Overflow, Rounding
from fringetv_reference.problem import MAX_TRUST

CODE = Format("code", False, 16, 0)
TRUST = Format("trust", False, MAX_TRUST.bit_length(), 0)

# Every word, and the Jacobi diagonal, must fit the model's int32.
FEWEST_BITS, MOST_BITS, MOST_FRACTION_BITS = 2, 30, 27

# The range of these is part of their meaning: a turn, a table's domain or a table's values. Only their step can change.
PINNED_RANGE = (
    "carrier",
    "phase",
    "direction",
    "length_squared",
    "inverse_length",
    "sinusoid",
    "sensitivity",
    "mantissa",
    "inverse_mantissa",
)

# The formats that each stage rounds to. `convert` is the host's part, and `update` includes `advance` and the start.
STAGES = {
    "convert": ("carrier", "threshold", "stiffness"),
    "scale": ("intensity",),
    "gradient": ("gradient",),
    "shrink": ("direction", "length_squared", "inverse_length", "gain", "shrunk"),
    "store": ("phase_dual", "background_dual", "modulation_dual"),
    "data_term": ("sinusoid", "residual", "sensitivity", "weight", "weighted", "pull", "curvature"),
    "source": ("flux", "source"),
    "reciprocal": ("mantissa", "inverse_mantissa", "reciprocal"),
    "jacobi_sweep": ("numerator", "delta"),
    "update": ("phase", "background", "modulation"),
}

S, U = True, False
FLOOR, EVEN, WRAP = Rounding.FLOOR, Rounding.HALF_EVEN, Overflow.WRAP


@dataclass(frozen=True)
class Formats:
    # The state word. What is fed back rounds ties to even: it drops few bits, so ties are common and would add up.
    carrier: Format = Format("carrier", S, 12, 10, EVEN, WRAP)
    phase: Format = Format("phase", S, 15, 13, EVEN, WRAP)
    background: Format = Format("background", S, 15, 9, EVEN)
    modulation: Format = Format("modulation", U, 13, 9, EVEN)
    phase_dual: Format = Format("phase_dual", S, 11, 12, EVEN)
    background_dual: Format = Format("background_dual", S, 8, 9, EVEN)
    modulation_dual: Format = Format("modulation_dual", S, 8, 9, EVEN)
    # registers
    threshold: Format = Format("threshold", U, 15, 16)
    stiffness: Format = Format("stiffness", U, 21, 18)
    # scale
    intensity: Format = Format("intensity", S, 18, 12)
    # gradient
    gradient: Format = Format("gradient", S, 21, 13)
    # shrink
    direction: Format = Format("direction", S, 14, 13, FLOOR)
    length_squared: Format = Format("length_squared", U, 14, 13)
    inverse_length: Format = Format("inverse_length", U, 15, 13)
    gain: Format = Format("gain", U, 16, 16)
    shrunk: Format = Format("shrunk", S, 14, 14)
    # data_term
    sinusoid: Format = Format("sinusoid", S, 16, 14)
    residual: Format = Format("residual", S, 18, 12)
    sensitivity: Format = Format("sensitivity", S, 18, 12)
    weight: Format = Format("weight", U, 24, 18)
    weighted: Format = Format("weighted", S, 25, 17)
    pull: Format = Format("pull", S, 24, 16)
    curvature: Format = Format("curvature", U, 19, 7)
    # source
    flux: Format = Format("flux", S, 15, 14)
    source: Format = Format("source", S, 24, 16)
    # reciprocal
    mantissa: Format = Format("mantissa", U, 12, 12, FLOOR)
    inverse_mantissa: Format = Format("inverse_mantissa", U, 14, 14)
    reciprocal: Format = Format("reciprocal", U, 17, 19)
    # jacobi_sweep
    numerator: Format = Format("numerator", S, 25, 16)
    delta: Format = Format("delta", S, 21, 16)

    def __post_init__(self) -> None:
        for form in self:
            if not (FEWEST_BITS <= form.bits <= MOST_BITS and 0 <= form.fraction <= MOST_FRACTION_BITS):
                raise FormatError(
                    f"{form.name} cannot be {form}: a format has {FEWEST_BITS} to {MOST_BITS} bits, and 0 to "
                    f"{MOST_FRACTION_BITS} fraction bits"
                )
            same_range = getattr(Formats, form.name).with_bits(form.bits)
            if form.name in PINNED_RANGE and form.fraction != same_range.fraction:
                raise FormatError(f"{form.name} cannot be {form}: its range is fixed, so it would be {same_range}")

    @property
    def fields(self) -> tuple[Format, Format, Format]:
        return self.phase, self.background, self.modulation

    @property
    def duals(self) -> tuple[Format, Format, Format]:
        return self.phase_dual, self.background_dual, self.modulation_dual

    def __iter__(self) -> Iterator[Format]:
        return (getattr(self, field.name) for field in fields(self))

    def __getitem__(self, name: str) -> Format:
        return {form.name: form for form in self}[name]

    def replacing(self, *changed: Format) -> "Formats":
        return replace(self, **{form.name: form for form in changed})


FORMATS = Formats()
