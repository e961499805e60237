"""The whole preparation, in order."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fringetv._calibrate.carrier import Carrier, carrier_from_map, reported, survey
from fringetv._calibrate.closed import closed_error, slow_to_a_halt
from fringetv._calibrate.codes import choose_coding, lone_pixels
from fringetv._calibrate.gamma import PowerLaw, estimate_power_law
from fringetv._calibrate.grid import Pair, fill
from fringetv._calibrate.noise import crest_weights, effective_noise
from fringetv._calibrate.shadows import FAINT, find_incoherent, find_unlit, strong_modulation
from fringetv._calibrate.start import start_fields
from fringetv._calibrate.tracking import Tracker
from fringetv._calibrate.units import LARGEST_BACKGROUND, LARGEST_MODULATION, MID_LIGHT, SMALLEST_GAIN, Units
from fringetv._calibrate.weights import choose_trust, choose_weights
from fringetv._errors import NoFringesError, SettingsError
from fringetv._finish.edges import EdgeJudge
from fringetv._frames import as_frame, as_mask
from fringetv._options import Options
from fringetv_reference.operators import wrap
from fringetv_reference.problem import BACKGROUND, MODULATION, PHASE, Problem, Weights


@dataclass(frozen=True, eq=False)
class Scene:
    """What was learnt from a cold frame, and holds until the next."""

    carrier: Carrier
    surface: np.ndarray  # ω − the carrier's phase
    units: Units
    measured: np.ndarray  # where a code in range gives a valid phase
    unlit: np.ndarray  # where there is no data term for lack of fringes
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
    work = _Preparation(frame, options, given or given_carrier(options, frame.shape))
    work.undo_gamma()
    work.mask_shadows()
    work.refuse_the_untrackable()
    return work.setup(before)


class _Preparation:
    """Each step needs the fringes tracked, and lets them be tracked better, so steps and corrections alternate."""

    def __init__(self, frame: np.ndarray, options: Options, given: Carrier | None) -> None:
        self.options, self.estimated = options, given is None
        mask = None if options.mask is None else as_mask(options.mask, frame.shape)
        if given is not None and given.known is not None:
            mask = given.known if mask is None else mask & given.known
        self.units = Units(coding := choose_coding(frame, mask, options.saturation))
        self.pixels = coding.encode(frame)
        # Codes out of range lose their data term frame by frame; `allowed` is what stays fixed in a stream.
        self.allowed = ~lone_pixels(self.pixels, coding)
        if mask is not None:
            self.allowed &= mask
        self.usable = self.allowed & coding.in_range(self.pixels)
        self.image = fill(self.units.levels(self.pixels), self.usable.astype(np.float32))

        ridges = survey(self.image, self.usable, given)
        if ridges is not None:
            self.carrier = given or Carrier(ridges.median_frequency())
            self.tracker = Tracker(frame.shape, self.carrier, ridges, ridges.relative_noise())
        elif given is not None:
            self.carrier, self.tracker = given, Tracker(frame.shape, given, None, 0.0)
            self.tracker.band_noise = self.tracker.confirm(self.image, self.usable)
        self._measure()
        self.tracker.correct()

    def _measure(self) -> None:
        self.tracker.measure(self.image, self.usable)

    def undo_gamma(self) -> None:
        options, tracker = self.options, self.tracker
        black = None if options.black_level is None else self.units.level_of(options.black_level)
        if black is not None and black >= MID_LIGHT:
            raise SettingsError(f"black_level {options.black_level:g} is above most of the frame's values")
        if options.gamma is None:
            bright = tracker.grid.repeat(abs(tracker.fit.phasor) > 0.1 * strong_modulation(tracker.fit))
            law = estimate_power_law(self.image, self.usable & bright, tracker.omega, tracker.median_frequency(), black)
        else:
            law = PowerLaw(options.gamma, min(self.units.level_of(0.0), 0.0) if black is None else black)
        if law.gamma != 1:
            self.units, self.image = replace(self.units, law=law), law.light(self.image)
            self._measure()
        self.trend = tracker.background_trend()
        self.image -= self.trend

    def mask_shadows(self) -> None:
        self._measure()
        given = self.options.shadow_level
        self.shadow_level = FAINT * strong_modulation(self.tracker.fit) if given is None else given / self.units.span
        self.unlit = np.zeros_like(self.allowed)
        if self.shadow_level:
            self.unlit = self.allowed & find_unlit(self.image, self.tracker, self.shadow_level)
        if self.unlit.any():
            self.usable &= ~self.unlit
            if not self.usable.any():
                raise NoFringesError("no fringes: the whole frame is below the shadow level")
            self._measure()
        self.tracker.correct()

    def refuse_the_untrackable(self) -> None:
        self._measure()
        if self.estimated and self.tracker.incoherent():
            raise NoFringesError("no fringes: the frame's strongest wave is faint and keeps no steady period")
        if self.carrier.map is None and slow_to_a_halt(self.tracker.frequencies, self.tracker.trusted()):
            raise closed_error()

    def setup(self, before: Pair | None) -> Setup:
        options, tracker = self.options, self.tracker
        weight = crest_weights(self.image, self.usable, tracker.omega, tracker.fit, tracker.grid)
        incoherent = self.shadow_level > 0 and find_incoherent(tracker.fit, tracker.grid, tracker.period)
        tracker.settle(self.image, self.usable)

        modulation = max(tracker.typical(abs(tracker.fit.phasor)), 1e-9)
        units = replace(self.units, gain=max(modulation, SMALLEST_GAIN))
        if options.noise is None:
            noise = effective_noise(tracker.pixel_noise(), tracker.band_noise)
        else:
            noise = tracker.band_noise = min(options.noise / (modulation * units.span), max(self.image.shape))
        weights = choose_weights(options, noise)
        measured = self.allowed & ~self.unlit
        trust = choose_trust(tracker, units.gain, weights, weight) * measured
        measured &= np.logical_not(incoherent)

        fields = start_fields(self.image, self.usable, weight, tracker)
        fields[BACKGROUND] += self.trend - MID_LIGHT
        fields[BACKGROUND:] /= units.gain
        np.clip(fields[BACKGROUND], -LARGEST_BACKGROUND, LARGEST_BACKGROUND, out=fields[BACKGROUND])
        np.minimum(fields[MODULATION], LARGEST_MODULATION, out=fields[MODULATION])

        carrier, omega, surface = self.carrier, wrap(tracker.omega), tracker.surface
        if self.estimated:
            carrier, sign = reported(tracker.median_frequency(), before, omega.shape)
            for angle in (omega, surface, fields[PHASE]):
                angle *= sign
            (fx, fy), (tracked_x, tracked_y) = carrier.frequency, self.carrier.frequency
            surface += Carrier((sign * tracked_x - fx, sign * tracked_y - fy)).phase(omega.shape)

        problem = Problem(omega, trust, units.response(), weights)
        edges = EdgeJudge(omega, measured, problem.response, noise) if options.solver == "streaming" else None
        settings = self._settings(carrier, weights, noise * modulation)
        scene = Scene(carrier, surface, units, measured, self.unlit, edges, settings)
        return Setup(problem, fields, self.pixels, self.usable & measured, scene)

    def _settings(self, carrier: Carrier, weights: Weights, noise: float) -> dict[str, Any]:
        units = self.units
        return {
            "carrier": list(carrier.frequency),
            "period": self.tracker.period,
            "fidelity": weights.fidelity,
            "penalty": weights.penalty,
            "tv_weights": list(weights.tv),
            "noise": noise * units.span,
            "gamma": units.law.gamma,
            "black_level": None if units.law.gamma == 1 else units.value_of(units.law.black),
            "shadow_level": self.shadow_level * units.span,
            "saturation": units.coding.saturation,
        }
