"""The energy's constants, and each pixel's trust, within what the iteration takes without oscillating."""

import numpy as np

from fringetv._calibrate.fringes import Fringes
from fringetv._calibrate.grid import blur
from fringetv._calibrate.noise import fidelity_for
from fringetv._errors import SettingsError
from fringetv._options import PENALTY, Options
from fringetv_reference.problem import FULL_TRUST, STIFFEST, Weights


def choose_weights(options: Options, noise: float, default_tv: tuple[float, float, float]) -> Weights:
    penalty, tv = options.penalty or PENALTY, options.tv_weights or default_tv
    highest = 2 * STIFFEST * penalty * min(tv)
    if options.solver == "streaming" and (options.fidelity or 0) > highest:
        raise SettingsError(
            f"fidelity {options.fidelity:g} would make the iteration oscillate; with this penalty and these "
            f"tv_weights it can be at most {highest:g}"
        )
    return Weights(options.fidelity or min(fidelity_for(noise), highest), penalty, tv)


def choose_trust(fringes: Fringes, gain: float, weights: Weights, weight: np.ndarray | float) -> np.ndarray:
    """m ≈ weight / b², which makes the data term pull on φ alike in dim and bright fringes."""
    cover = fringes.sums[0] + np.float32(1e-6)
    total, mass = blur(np.stack([abs(fringes.fit.phasor) * cover, cover]), fringes.period / 4 / fringes.grid.step)
    levels = fringes.grid.expand(FULL_TRUST - 2 * np.log2(total / mass / np.float32(gain) + np.float32(1e-3)))
    levels += np.log2(weight)
    return np.clip(np.rint(levels), 1, weights.most_trust).astype(np.uint8)
