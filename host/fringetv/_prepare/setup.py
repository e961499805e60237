"""The whole preparation, in order."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fringetv._edges import EdgeJudge
from fringetv._errors import NoFringesError, SettingsError
from fringetv._frames import as_frame, as_mask
from fringetv._options import PENALTY, TV_WEIGHTS, Options
from fringetv._prepare.carrier import Carrier, aligned, carrier_from_map, conventional, survey
from fringetv._prepare.closed import closed_error, slow_to_a_halt
from fringetv._prepare.codes import choose_coding, lone_pixels
from fringetv._prepare.gamma import PowerLaw, estimate_power_law
from fringetv._prepare.grid import Pair, blur, fill
from fringetv._prepare.noise import crest_weights, effective_noise, fidelity_for
from fringetv._prepare.shadows import FAINT, find_incoherent, find_unlit, strong_modulation
from fringetv._prepare.start import start_fields
from fringetv._prepare.tracking import Tracker
from fringetv._prepare.units import LARGEST_BACKGROUND, LARGEST_MODULATION, MID_LIGHT, SMALLEST_GAIN, Units
from fringetv_reference.operators import wrap
from fringetv_reference.patterns import plane
from fringetv_reference.problem import FULL_TRUST, MAX_TRUST, Problem, Weights

FEWEST_FRINGES = 2  # across the frame; fewer are a beam's profile as likely as not
STIFFEST = 4.0  # the largest m κ at which φ, a and b, all moving at once, do not overshoot
SAME_CARRIER = 0.25  # a stream keeps its carrier across a cut unless the new one differs by more than this share


@dataclass(frozen=True, eq=False)
class Scene:
    """What was learnt from a cold frame, and holds until the next."""

    carrier: Carrier
    surface: np.ndarray  # ω − the carrier's phase
    units: Units
    measured: np.ndarray  # where there is a data term
    unlit: np.ndarray  # where there is none for lack of fringes
    edges: EdgeJudge | None  # None for the paper's solvers, whose answer is given as published
    settings: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Setup:
    problem: Problem
    fields: np.ndarray  # the start
    pixels: np.ndarray  # the frame, in codes
    valid: np.ndarray
    scene: Scene


def given_carrier(options: Options, shape: tuple[int, ...]) -> Carrier | None:
    if isinstance(options.carrier, np.ndarray):
        return carrier_from_map(as_frame(options.carrier, "carrier map", shape))
    return None if options.carrier is None else Carrier(options.carrier)


def prepare(frame: Any, options: Options, given: Carrier | None = None, before: Pair | None = None) -> Setup:
    """Estimate whatever `options` leave open.

    `given` stands in for the options' carrier, and `before` is the carrier that a stream has had so far.
    """
    frame = as_frame(frame)
    given = given or given_carrier(options, frame.shape)
    mask = None if options.mask is None else as_mask(options.mask, frame.shape)
    if given is not None and given.known is not None:
        mask = given.known if mask is None else mask & given.known
    units = Units(choose_coding(frame, mask, options.saturation))
    pixels = units.coding.encode(frame)
    # Out-of-range codes lose their data term frame by frame; `allowed` is what stays fixed in a stream.
    allowed = ~lone_pixels(pixels, units.coding)
    if mask is not None:
        allowed &= mask
    usable = allowed & units.coding.in_range(pixels)
    image = fill(units.levels(pixels), usable.astype(np.float32))

    carrier, tracker = _first_guess(image, usable, given)
    tracker.measure(image, usable)
    tracker.correct()

    units = replace(units, law=_power_law(image, usable, tracker, units, options))
    image = units.law.light(image)
    if units.law.gamma != 1:
        tracker.measure(image, usable)
    trend = tracker.background_trend()
    image -= trend
    strong = strong_modulation(tracker.measure(image, usable))
    shadow_level = FAINT * strong if options.shadow_level is None else options.shadow_level / units.span
    unlit = np.zeros(frame.shape, bool)
    if shadow_level:
        unlit = allowed & find_unlit(image, tracker, shadow_level)
    if unlit.any():
        usable &= ~unlit
        if not usable.any():
            raise NoFringesError("no fringes: the whole frame is below the shadow level")
        tracker.measure(image, usable)
    tracker.correct()
    tracker.measure(image, usable)
    if carrier.map is None and slow_to_a_halt(tracker.frequencies, tracker.trusted()):
        raise closed_error()
    weight = crest_weights(image, usable, tracker.omega, tracker.fit, tracker.grid)
    incoherent = shadow_level > 0 and find_incoherent(tracker.fit, tracker.grid, tracker.period)
    tracker.settle(image, usable)

    modulation = tracker.typical(abs(tracker.fit.phasor))
    units = replace(units, gain=max(modulation, SMALLEST_GAIN))
    swing = modulation * units.span
    if options.noise is None:
        noise = effective_noise(tracker.pixel_noise(), tracker.band_noise)
    else:
        noise = tracker.band_noise = options.noise / swing
    weights = _weights(options, noise)

    fields = start_fields(image, usable * weight, tracker)
    fields[1] = np.clip((fields[1] + trend - MID_LIGHT) / units.gain, -LARGEST_BACKGROUND, LARGEST_BACKGROUND)
    fields[2] = np.minimum(fields[2] / units.gain, LARGEST_MODULATION)
    measured = allowed & ~unlit
    trust = _trust(tracker, units, weights, weight) * measured
    measured &= np.logical_not(incoherent)

    omega, surface = wrap(tracker.omega), tracker.surface
    if given is None:
        found = tracker.median_frequency()
        signed = conventional(found) if before is None else aligned(found, before)
        if np.hypot(*np.multiply(found, frame.shape[::-1])) < FEWEST_FRINGES:
            raise NoFringesError(f"no fringes: the frame's light rises and falls fewer than {FEWEST_FRINGES} times")
        sign, frequency = 1 if signed == found else -1, _settled(signed, before)
        for angle in (omega, surface, fields[0]):
            angle *= sign
        surface += plane(frame.shape, (sign * np.array(carrier.frequency) - frequency).tolist())
        carrier = Carrier(frequency)
    problem = Problem(omega, trust, units.response(), weights)
    edges = EdgeJudge(omega, measured, problem.response, noise) if options.solver == "streaming" else None
    settings = {
        "carrier": list(carrier.frequency),
        "period": tracker.period,
        "fidelity": weights.fidelity,
        "penalty": weights.penalty,
        "tv_weights": list(weights.tv),
        "noise": noise * swing,
        "gamma": units.law.gamma,
        "black_level": None if units.law.gamma == 1 else units.value_of(units.law.black),
        "shadow_level": shadow_level * units.span,
        "saturation": units.coding.saturation,
    }
    return Setup(
        problem, fields, pixels, usable & measured, Scene(carrier, surface, units, measured, unlit, edges, settings)
    )


def _first_guess(image: np.ndarray, usable: np.ndarray, given: Carrier | None) -> tuple[Carrier, Tracker]:
    ridges = survey(image, usable, given)
    if ridges is None:
        assert given is not None
        tracker = Tracker(image.shape, given, None, 0.0)
        tracker.band_noise = tracker.confirm(image, usable)
        return given, tracker
    carrier = given or Carrier(ridges.median_frequency())
    return carrier, Tracker(image.shape, carrier, ridges, ridges.relative_noise())


def _settled(found: Pair, before: Pair | None) -> Pair:
    same = before is not None and abs(complex(*found) - complex(*before)) < SAME_CARRIER * abs(complex(*before))
    return before if before is not None and same else found


def _power_law(image: np.ndarray, usable: np.ndarray, tracker: Tracker, units: Units, options: Options) -> PowerLaw:
    black = None if options.black_level is None else units.level_of(options.black_level)
    if black is not None and black >= MID_LIGHT:
        raise SettingsError(f"black_level {options.black_level:g} is above most of the frame's values")
    if options.gamma is not None:
        return PowerLaw(options.gamma, min(units.level_of(0.0), 0.0) if black is None else black)
    frequency = tracker.median_frequency()
    if not any(frequency):
        return PowerLaw()
    bright = tracker.grid.repeat(abs(tracker.fit.phasor) > 0.1 * strong_modulation(tracker.fit))
    return estimate_power_law(image, usable & bright, tracker.omega, frequency, black)


def _weights(options: Options, noise: float) -> Weights:
    penalty, tv = options.penalty or PENALTY, options.tv_weights or TV_WEIGHTS
    highest = 2 * STIFFEST * penalty * min(tv)
    if options.solver == "streaming" and (options.fidelity or 0) > highest:
        raise SettingsError(
            f"fidelity {options.fidelity:g} would make the iteration oscillate; with this penalty and these "
            f"tv_weights it can be at most {highest:g}"
        )
    return Weights(options.fidelity or min(fidelity_for(noise), highest), penalty, tv)


def _trust(tracker: Tracker, units: Units, weights: Weights, weight: np.ndarray | float) -> np.ndarray:
    """m ≈ weight / b², which makes the data term pull on φ alike in dim and bright fringes."""
    cover = tracker.sums[0] + np.float32(1e-6)
    total, mass = blur(np.stack([abs(tracker.fit.phasor) * cover, cover]), tracker.period / 4 / tracker.grid.step)
    doublings = tracker.grid.expand(-2 * np.log2(total / mass / np.float32(units.gain) + np.float32(1e-3)))
    doublings += np.log2(weight)
    highest = np.clip(FULL_TRUST + np.floor(np.log2(STIFFEST / max(weights.stiffness[1:]))), 1, MAX_TRUST)
    return np.clip(np.rint(doublings) + FULL_TRUST, 1, float(highest)).astype(np.uint8)
