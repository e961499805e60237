"""Cases from the user's frames or from built-in patterns, prepared as `demodulate` prepares them."""

from collections.abc import Iterator

import numpy as np

from fringetv._calibrate.steps import calibrate
from fringetv._errors import FileError, FrameError, SettingsError
from fringetv._files.read import Recording
from fringetv._options import Options
from fringetv._validate.case import Case
from fringetv_reference import patterns

PATTERN_SHAPE = (120, 160)


def prepared(name: str, frame: np.ndarray, options: Options) -> Case:
    try:
        _, begun = calibrate(frame, options)
    except (FrameError, SettingsError) as error:
        raise type(error)(f"{name}: {error}") from error
    return Case(name, begun.problem, begun.fields, begun.pixels, begun.valid, options.cold_iterations)


def recorded_cases(recording: Recording, options: Options) -> Iterator[Case]:
    """Each frame by itself. A bad frame is an error, since a gate must not pass what it has not seen."""
    for frame in recording:
        try:
            pixels = frame.pixels()
        except FileError as error:
            raise FileError(f"{frame.name}: {error}") from error
        yield prepared(frame.name, pixels, options)


def built_in_cases(options: Options) -> Iterator[Case]:
    """Both ends of the fidelity's range, a phase of several turns, and a wide range of brightness."""
    shape = PATTERN_SHAPE
    steps, dome = patterns.steps(shape), patterns.dome(shape)
    albedo = np.where(patterns.coordinates(shape)[0] < 0.05, 1.0, 0.3)
    for name, pattern in {
        "steps": patterns.fringes(steps, noise=1),
        "noisy": patterns.fringes(steps, noise=18),
        "dome": patterns.fringes(9 * dome, period=7, degrees=35),
        "painted": patterns.fringes(steps, period=8, degrees=80, albedo=albedo),
    }.items():
        yield prepared(name, pattern.frame, options)
