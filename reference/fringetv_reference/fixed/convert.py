"""From floats to words and back. What a format cannot hold is refused by name, never clipped."""

import numpy as np

from fringetv_reference.fixed.format import Format, FormatError, Overflow
from fringetv_reference.fixed.formats import CODE, FORMATS, Formats
from fringetv_reference.fixed.registers import Registers
from fringetv_reference.fixed.tables import QUADRANT
from fringetv_reference.problem import CURVE_SEGMENTS, Problem, Weights
from fringetv_reference.streaming import SOFT_THRESHOLD, State, cold_state

UNITS = (QUADRANT, 1.0, 1.0)  # what 1 in each field's format is in the float reference

# The duals are stored in fixed steps, so the larger the penalty, the fewer of them lie within τ = 1 / penalty.
LARGEST_PENALTY = 16.0
# Rounding changes a κ of this many steps by at most 0.4%.
FEWEST_STIFFNESS_STEPS = 128


def to_words(values: np.ndarray | float, form: Format, what: str, unit: float = 1.0) -> np.ndarray:
    """The nearest words. `what` names the values in a refusal."""
    values = np.asarray(values, np.float64)
    if not np.isfinite(values).all():
        raise FormatError(f"{what} must be finite")
    step = unit * form.step
    words = np.rint(values / step)
    if form.overflow is Overflow.WRAP:
        words = (words - form.lowest) % (1 << form.bits) + form.lowest
    elif words.min() < form.lowest or words.max() > form.highest:
        worst = values.min() if words.min() < form.lowest else values.max()
        raise FormatError(
            f"{what} reaches {worst:.4g}, but the fixed-point format {form.name} ({form}) holds only "
            f"{form.lowest * step:.4g} to {form.highest * step:.4g}"
        )
    return words.astype(np.int32)


def penalty_range(formats: Formats = FORMATS) -> tuple[float, float]:
    """The penalties whose τ the duals hold."""
    widest = min(-dual.lowest * dual.step * unit for dual, unit in zip(formats.duals, UNITS, strict=True))
    return 1 / widest, LARGEST_PENALTY


def _threshold_words(weights: Weights, formats: Formats) -> tuple[int, ...]:
    least, most = penalty_range(formats)
    if not least <= weights.penalty <= most:
        raise FormatError(f"penalty must be from {least:g} to {most:g} in fixed point, not {weights.penalty:g}")
    return tuple(int(to_words(weights.threshold, formats.threshold, "1 / penalty", unit)) for unit in UNITS)


def _stiffness_words(weights: Weights, formats: Formats) -> tuple[int, ...]:
    form, default = formats.stiffness, FORMATS.stiffness
    words = []
    for kappa, unit, field, tv in zip(weights.stiffness, UNITS, formats.fields, weights.tv, strict=True):
        # c = ∂e/∂d grows with d's unit, and κ c² must stay as it is.
        least, most = FEWEST_STIFFNESS_STEPS * default.step * unit**2, form.highest * form.step * unit**2
        if not least <= kappa <= most:
            divisor = weights.penalty * tv
            raise FormatError(
                f"fidelity must be from {least * divisor:.3g} to {most * divisor:.3g} in fixed point, not "
                f"{weights.fidelity:g}, when penalty is {weights.penalty:g} and tv_weights has {tv:g} for {field.name}"
            )
        words.append(int(to_words(kappa, form, "fidelity / (penalty × tv_weights)", unit**2)))
    return tuple(words)


def registers_for(problem: Problem, formats: Formats = FORMATS) -> Registers:
    response, weights = problem.response, problem.weights
    if not CODE.lowest <= response.low <= response.high <= CODE.highest:
        raise FormatError(f"the camera codes {response.low} to {response.high} are not a range within {CODE.bits} bits")
    if len(response.curve) != CURVE_SEGMENTS + 1:
        raise FormatError(f"the response curve needs {CURVE_SEGMENTS + 1} knots, not {len(response.curve)}")
    curve = to_words(response.curve, formats.intensity, "the response curve")
    threshold, stiffness = _threshold_words(weights, formats), _stiffness_words(weights, formats)
    return Registers(int(response.low), int(response.high), response.shift, curve, threshold, stiffness)


def soft_threshold_word(formats: Formats = FORMATS) -> int:
    """φ's τ in a soft iteration: a constant of the hardware."""
    return int(to_words(SOFT_THRESHOLD, formats.threshold, "the soft threshold", QUADRANT))


def carrier_words(carrier: np.ndarray, formats: Formats = FORMATS) -> np.ndarray:
    return to_words(carrier, formats.carrier, "the carrier", QUADRANT)


def piston_word(piston: float, formats: Formats = FORMATS) -> int:
    return int(to_words(piston, formats.phase, "the piston", QUADRANT))


def start_state(fields: np.ndarray, formats: Formats = FORMATS) -> State:
    """The words of a start, with zero duals."""
    each = zip(fields, formats.fields, UNITS, strict=True)
    return cold_state(np.stack([to_words(d, form, f"the start's {form.name}", unit) for d, form, unit in each]))


def to_floats(words: np.ndarray, forms: tuple[Format, ...], precision: type[np.floating] = np.float64) -> np.ndarray:
    """Words with a leading axis of φ, a and b, and a format for each, in the float reference's units."""
    steps = np.array([form.step * unit for form, unit in zip(forms, UNITS, strict=True)], precision)
    return words.astype(precision) * steps.reshape(-1, *[1] * (words.ndim - 1))


def float_fields(words: np.ndarray, formats: Formats = FORMATS) -> np.ndarray:
    """φ, a and b as every bit-exact backend returns them: (3, ...) float32."""
    return to_floats(words, formats.fields, np.float32)
