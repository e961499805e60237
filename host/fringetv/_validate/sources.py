"""Cases from the user's frames or from built-in patterns, prepared as `demodulate` and a `Demodulator` prepare them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from fringetv._demodulator import next_plan
from fringetv._errors import FileError, FrameError, SettingsError
from fringetv._files.read import Recording
from fringetv._frames import as_frame
from fringetv._options import for_single_frame
from fringetv._validate.case import Case
from fringetv._validate.streamed import StreamedCase
from fringetv_reference import patterns
from fringetv_reference.network import stages as network
from fringetv_reference.start import stages as quadrature
from fringetv_reference.start.plan import Plan
from fringetv_reference.streaming import held_of

PATTERN_SHAPE = (120, 160)


class Prepared(NamedTuple):
    alone: Case
    streamed: Case | StreamedCase


def _case(name: str, frame: np.ndarray, options: Mapping[str, Any], streamed: bool) -> Any:
    """A network's start gives both models the same words, so only the iteration after it can differ."""
    calibration, setting, plan = next_plan([frame], **options)
    pixels = setting.units.coding.encode(calibration.evened(frame))
    iterations = calibration.options.iterations_for(calibration.start)[streamed]
    if not isinstance(plan, Plan):
        words = network.run(pixels, plan)
        return Case(name, *words.floats(plan.weights), words.pixels, words.valid, iterations, iterations, streamed)
    if streamed:
        return StreamedCase(name, plan, pixels, iterations)
    begun, _ = quadrature.run(pixels, plan)
    return Case(name, begun.problem, begun.fields, pixels, begun.valid, iterations, held_of(iterations))


def prepared(name: str, frame: np.ndarray, options: Mapping[str, Any]) -> Prepared:
    try:
        frame = as_frame(frame)
        return Prepared(_case(name, frame, for_single_frame(options), False), _case(name, frame, options, True))
    except (FrameError, SettingsError) as error:
        raise type(error)(f"{name}: {error}") from error


def recorded_cases(recording: Recording, options: Mapping[str, Any]) -> Iterator[Prepared]:
    """Each frame by itself. A bad frame is an error, since a gate must not pass what it has not seen."""
    for frame in recording:
        try:
            pixels = frame.pixels()
        except FileError as error:
            raise FileError(f"{frame.name}: {error}") from error
        yield prepared(frame.name, pixels, options)


def built_in_cases(options: Mapping[str, Any]) -> Iterator[Prepared]:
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
