"""A `Demodulator` whose reference, region and carrier can change while it runs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fringetv._calibrate.steps import calibrate
from fringetv._demodulator import Demodulator, last_streamed
from fringetv._errors import FileError, FrameError, SettingsError
from fringetv._files.read import Frame
from fringetv._frames import as_frame, as_mask
from fringetv._live.outcome import Capture, Outcome
from fringetv._options import Options
from fringetv._window import Window


class Solver:
    """For one thread at a time. `options` are `Demodulator`'s, and `window` is the one that the frames are cut to."""

    def __init__(self, options: Mapping[str, Any], window: Window | None = None) -> None:
        self._options, self._given, self._window = dict(options), dict(options), window or Window()
        self._demodulator = Demodulator(**options)
        self._drawn = Window()
        self._checked = False
        self.changes = 0

    def facts(self) -> dict[str, Any]:
        return {
            "reference": self._options.get("reference") is not None,
            "carrier_chosen": self._options.get("carrier") is not self._given.get("carrier"),
            "roi": self._drawn.roi,
            "pupil": self._drawn.pupil,
        }

    def solve(self, capture: Capture) -> Outcome:
        """A frame that is damaged or has no fringes is an outcome like any other. What is raised ends the run."""
        frame, picker = capture.frame, capture.frame.picker
        chosen = picker.channel, picker.note
        if not self._checked and not isinstance(frame.stored, FileError):
            self._check(frame.pixels().shape)
        try:
            result = self._demodulator.process(frame.pixels())
            return Outcome(capture, result, streamed=last_streamed(self._demodulator), settings=self._window.report())
        except (FileError, FrameError) as error:
            picker.channel, picker.note = chosen  # a bad frame must not choose for the good ones
            return Outcome(capture, None, str(error))

    def take_reference(self, frame: Frame) -> None:
        """This and the next three raise a FringeError, and change nothing, if the frame cannot serve."""
        self._replace(pixels := frame.pixels(), reference=pixels)

    def clear_reference(self) -> None:
        self._replace(None, reference=None)

    def confine(self, drawn: Window, frame: Frame) -> None:
        """To a region and a pupil, within the mask that was given."""
        pixels = frame.pixels()
        mask = drawn.inside(pixels.shape)
        if not mask.any():
            raise SettingsError("that region holds none of the frame's pixels")
        given = self._given.get("mask")
        self._replace(pixels, mask=mask if given is None else mask & as_mask(given, pixels.shape))
        self._drawn = drawn

    def choose_carrier(self, near: tuple[float, ...] | None, frame: Frame) -> None:
        """The fringes nearest to a click in the spectrum, which is too rough to serve as the carrier itself."""
        pixels, carrier = frame.pixels(), self._given.get("carrier")
        if near is not None:
            carrier = calibrate(pixels, Options(carrier=near, mask=self._options.get("mask"))).spacing.pair
        self._replace(pixels, carrier=carrier)

    def restart(self) -> None:
        self.changes += 1
        self._demodulator.restart()

    def close(self) -> None:
        self._demodulator.close()

    def _check(self, shape: tuple[int, ...]) -> None:
        """Refuse, once, a mask or a reference that would fail on every frame."""
        self._checked = True
        if self._window.pupil:
            self._given["mask"] = self._window.mask(shape, self._given.get("mask"))
            self._replace(None, mask=self._given["mask"])
        if self._options.get("mask") is not None:
            as_mask(self._options["mask"], shape)
        if self._options.get("reference") is not None:
            _try_on(self._demodulator, as_frame(self._options["reference"], "reference", shape))

    def _replace(self, trial: np.ndarray | None, **changes: Any) -> None:
        options = self._options | changes
        successor = Demodulator(**options)
        try:
            if trial is not None:
                _try_on(successor, trial)
        except BaseException:
            successor.close()
            raise
        self._demodulator.close()
        self._demodulator, self._options = successor, options
        self.changes += 1


def _try_on(demodulator: Demodulator, frame: np.ndarray) -> None:
    """A Demodulator looks at its reference and its mask only when its first frame comes."""
    demodulator.process(frame)
    demodulator.restart()
