"""Validate cases into one report. It is plain JSON data, from which the table and the plots are made."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from fringetv import __version__
from fringetv._backends.fixed import refusing_settings
from fringetv._errors import FrameError, SettingsError
from fringetv._validate.case import Case
from fringetv._validate.compare import Comparison, compare
from fringetv._validate.ranges import WatchedArithmetic
from fringetv._validate.trials import Trials, worst_window
from fringetv_reference.fixed.formats import STAGES, Formats
from fringetv_reference.fixed.word import bits_used
from fringetv_reference.problem import PHASE

FORMAT_VERSION = 1
FIELD_NAMES = ("phase", "background", "modulation")
BLAME_SHARE = 0.5  # of the largest single format's error; a smaller one adds under a quarter of its variance


class Validation(NamedTuple):
    report: dict[str, Any]
    phase_error: np.ndarray  # of the worst frame; NaN where it is not valid


def validate(cases: Iterable[Case], formats: Formats, tolerance: float, sweep: bool = False) -> Validation:
    """Only the worst frame is kept, so a recording may be of any length."""
    arithmetic, frames = WatchedArithmetic(), []
    worst: Comparison | None = None
    for case in cases:
        comparison = _compare(case, formats, arithmetic)
        frames.append(_frame_entry(comparison, tolerance))
        if worst is None or comparison.phase_rms > worst.phase_rms:
            worst = comparison
    if worst is None:
        raise FrameError("there is no frame to validate")
    passed = worst.phase_rms <= tolerance
    rows, columns = worst_window(worst)
    trials = Trials(worst.case.cropped(rows, columns), formats)
    report = {
        "format_version": FORMAT_VERSION,
        "fringetv_version": __version__,
        "passed": passed,
        "tolerance": tolerance,
        "state_bits": bits_used(formats),
        "frames": frames,
        "signals": _signal_entries(formats, arithmetic),
        "window": {
            "frame": worst.case.name,
            "rows": [rows.start, rows.stop],
            "columns": [columns.start, columns.stop],
            "error": trials.total,
            "floor": trials.floor,
            "stages": {stage: trials.added_by(names) for stage, names in STAGES.items()},
        },
        "too_narrow": {} if passed else _too_narrow(trials, formats),
        "sweep": {form.name: _sweep_entries(trials, form.name) for form in formats} if sweep else None,
    }
    return Validation(report, np.where(worst.case.valid, worst.error[PHASE], np.nan))


def _compare(case: Case, formats: Formats, arithmetic: WatchedArithmetic) -> Comparison:
    if not case.valid.any():
        raise FrameError(f"{case.name}: no pixel is valid")
    try:
        with refusing_settings():
            return compare(case, formats, arithmetic)
    except (SettingsError, OverflowError) as error:
        raise SettingsError(f"{case.name}: {error}") from None


def _frame_entry(comparison: Comparison, tolerance: float) -> dict[str, Any]:
    case, weights = comparison.case, comparison.case.problem.weights
    return {
        "name": case.name,
        "passed": comparison.phase_rms <= tolerance,
        "shape": list(case.valid.shape),
        "valid_pixels": int(np.count_nonzero(case.valid)),
        "iterations": case.iterations,
        "fidelity": float(weights.fidelity),
        "penalty": float(weights.penalty),
        "tv_weights": [float(weight) for weight in weights.tv],
        "error": {name: comparison.statistics(field) for field, name in enumerate(FIELD_NAMES)},
        "growth": dict(zip(FIELD_NAMES, comparison.growth.T.tolist(), strict=True)),
    }


def _signal_entries(formats: Formats, arithmetic: WatchedArithmetic) -> dict[str, Any]:
    entries = {}
    for stage, names in STAGES.items():
        for name in names:
            form, usage = formats[name], arithmetic.usage[name]
            entries[name] = {
                "stage": stage,
                "format": str(form),
                "bits": form.bits,
                "holds": [form.lowest * form.step, form.highest * form.step],
                "used": [usage.least, usage.most],
                "saturations": usage.saturations,
            }
    return entries


def _too_narrow(trials: Trials, formats: Formats) -> dict[str, float]:
    """The formats that make most of the error, worst first; none if widening them all would not help."""
    if trials.floor >= BLAME_SHARE * trials.total:
        return {}
    added = {form.name: trials.added_by([form.name]) for form in formats}
    ranked = sorted(added, key=lambda name: -added[name])
    return {name: added[name] for name in ranked if added[name] >= BLAME_SHARE * added[ranked[0]]}


def _sweep_entries(trials: Trials, name: str) -> list[dict[str, float]]:
    return [{"bits": bits, "error": error} for bits, error in trials.sweep(name).items()]
