"""Run one of the paper's solvers on a frame that was calibrated on."""

import warnings

import numpy as np

from fringetv._backends.interface import ArraySnapshot, Snapshot
from fringetv._calibrate.calibration import Calibration
from fringetv._calibrate.units import MID_LIGHT
from fringetv_reference import paper, streaming
from fringetv_reference.operators import wrap
from fringetv_reference.paper.solvers import FIDELITY, PENALTY
from fringetv_reference.start.plan import Start

REACH = 2.0  # radians from the mean, beyond which a start from zero ends in a wrong minimum


def solve_as_published(calibration: Calibration, begun: Start) -> tuple[Snapshot, int, dict[str, object]]:
    """The fields, the iterations taken, and the settings that differ from the calibration's.

    The solvers get the bare carrier and start from zero. Only the frame's scale and mean phase come from `begun`.
    """
    options = calibration.options
    estimate = (begun.surface + begun.fields[0])[begun.valid]
    mean = float(np.angle(np.exp(1j * estimate).mean()))
    if np.quantile(abs(wrap(estimate - mean)), 0.99) > REACH:
        advice = f"solver {options.solver!r} starts from zero and cannot reach a phase beyond ±{REACH:g} rad"
        warnings.warn(f"{advice}; use the default solver", RuntimeWarning, stacklevel=5)
    # The relative-change stop needs a background that is not near zero.
    lift = MID_LIGHT / calibration.setting.units.gain
    g = streaming.scale(begun.pixels, begun.problem.response)[0] + lift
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
    phase = wrap(solution.phase + mean - begun.surface)
    fields = np.stack([phase, solution.background - lift, np.maximum(solution.modulation, 0)]).astype(np.float32)
    settings: dict[str, object] = {
        "fidelity": fidelity,
        "penalty": penalty if options.solver == "alm" else None,
        "tv_weights": None,
        "warm_iterations": None,
        "iterations": options.iterations or paper.MAX_ITERATIONS[options.solver],
        "converged": bool(solution.converged),
    }
    return ArraySnapshot("reference", fields), solution.iterations, settings
