"""Run one of the paper's solvers on a frame that was calibrated on."""

import warnings

import numpy as np

from fringetv._backends.interface import Outcome, QuadratureOutcome
from fringetv._calibrate.calibration import Calibration
from fringetv._calibrate.units import MID_LIGHT
from fringetv_reference import paper, streaming
from fringetv_reference.frame import Finished
from fringetv_reference.operators import wrap
from fringetv_reference.paper.solvers import FIDELITY, PENALTY
from fringetv_reference.start import stages
from fringetv_reference.start.plan import Plan

REACH = 2.0  # radians from the mean, beyond which a start from zero ends in a wrong minimum


def solve_as_published(
    calibration: Calibration, pixels: np.ndarray, plan: Plan
) -> tuple[Outcome, int, dict[str, object]]:
    """The outcome, the iterations taken, and the settings that differ from the calibration's.

    The solvers get the bare carrier and start from zero. Only the mask and the mean phase are the quadrature start's.
    """
    options, (begun, lock) = calibration.options, stages.run(pixels, plan)
    estimate = (begun.surface + begun.fields[0])[begun.valid]
    mean = float(np.angle(np.exp(1j * estimate).sum()))
    if np.count_nonzero(abs(wrap(estimate - mean)) > REACH) > 0.01 * estimate.size:
        advice = f"solver {options.solver!r} starts from zero and cannot reach a phase beyond ±{REACH:g} rad"
        warnings.warn(f"{advice}; use the default solver", RuntimeWarning, stacklevel=6)
    # The relative-change stop needs a background that is not near zero.
    lift = MID_LIGHT / calibration.setting.units.gain
    g = streaming.scale(pixels, plan.response)[0] + lift
    fidelity, penalty = options.fidelity or FIDELITY, options.penalty or PENALTY
    solution = paper.solve(
        options.solver,
        g,
        calibration.carrier.phase(g.shape) + mean,
        fidelity=fidelity,
        penalty=penalty,
        max_iterations=options.iterations,
        weight=begun.valid.astype(float),
    )
    fields = np.stack([wrap(solution.phase + mean), solution.background - lift, np.maximum(solution.modulation, 0)])
    wrapped, a, b = fields.astype(np.float32)
    settings: dict[str, object] = {
        "fidelity": fidelity,
        "penalty": penalty if options.solver == "alm" else None,
        "tv_weights": None,
        "warm_iterations": None,
        "iterations": options.iterations or paper.MAX_ITERATIONS[options.solver],
        "converged": bool(solution.converged),
    }
    finished = Finished(wrapped, a, b, begun.valid & (b > 0))
    return QuadratureOutcome("reference", finished, lock), solution.iterations, settings
