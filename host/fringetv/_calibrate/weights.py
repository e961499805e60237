"""The energy's constants, within what the iteration takes without oscillating."""

from fringetv._calibrate.noise import fidelity_for
from fringetv._errors import SettingsError
from fringetv._options import PENALTY, TV_WEIGHTS, Options
from fringetv_reference.network.stages import WEIGHTS
from fringetv_reference.problem import STIFFEST, Weights


def choose_weights(options: Options, noise: float, steered: bool) -> Weights:
    """A network weighs each pixel by itself, so a `steered` iteration heeds only a noise that the user gives."""
    penalty, tv = options.penalty or PENALTY, options.tv_weights or TV_WEIGHTS
    highest = 2 * STIFFEST * penalty * min(tv)
    if options.solver == "streaming" and (options.fidelity or 0) > highest:
        raise SettingsError(
            f"fidelity {options.fidelity:g} would make the iteration oscillate; with this penalty and these "
            f"tv_weights it can be at most {highest:g}"
        )
    usual = WEIGHTS.fidelity if steered and options.noise is None else fidelity_for(noise)
    return Weights(options.fidelity or min(usual, highest), penalty, tv)
