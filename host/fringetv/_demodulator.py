"""`demodulate` and `Demodulator`: prepare, let a backend iterate, finish."""

from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fringetv._backends.interface import Snapshot
from fringetv._backends.select import open_backend
from fringetv._calibrate.carrier import Carrier, carrier_from_map
from fringetv._calibrate.grid import Pair
from fringetv._calibrate.setup import Scene, given_carrier, prepare
from fringetv._errors import BackendError, FrameError
from fringetv._finish.finisher import Finisher
from fringetv._frames import as_frame
from fringetv._options import SOFT_SHARE, WARM_ITERATIONS, Options
from fringetv._paper.solvers import solve_as_published
from fringetv._result import Result
from fringetv._watch import Watch, probes_for
from fringetv_reference.operators import wrap


@dataclass(eq=False)
class _Stream:
    """What one frame hands to the next."""

    scene: Scene
    watch: Watch
    probes: np.ndarray
    snapshot: Snapshot
    pixels: np.ndarray
    finisher: Finisher
    expected: np.ndarray | None  # the unwrapped phase at the probes, give or take half a turn; None on a cold frame

    def unwrapped_probes(self) -> np.ndarray:
        wrapped = self.watch.settle(self.snapshot, self.pixels)
        if self.expected is None:
            self.expected = self.finisher.phase().take(self.probes).astype(float)
        return self.expected + wrap(wrapped - self.expected)


class Demodulator:
    """Demodulates the frames of a stream, starting each from the one before and anew after a scene cut.

    `phase` is continuous in time as long as it moves by less than π from frame to frame. One thread at a time may
    use a Demodulator; its results may be read from any.

    One frame cannot tell the sign of the phase. An estimated carrier has fx > 0, or fy > 0 for fringes within 10° of
    horizontal, and a stream keeps its first choice. Give `carrier` to fix the sign.

    Every option left at None is estimated from the frame or takes a default; `Result.settings` tells which.

    Args:
        carrier: (fx, fy) in cycles per pixel, x along columns and y down rows; or a phase map in radians.
        reference: a frame of the same set-up without the object. Its phase becomes the carrier.
        mask: True where the frame holds fringes. Other pixels, and NaN pixels, carry no data.
        backend: "auto" (the board if there is one, else "cpu"), "cpu", "fpga", "sim", "fixed" or "reference".
        solver: "streaming", or one of the paper's slow solvers: "alm", "lagged-diffusivity", "gradient-descent".
        iterations: on a single frame and after a cut (40); for the paper's solvers, the most that they may take.
        warm_iterations: on each other frame of a stream (16).
        fidelity: λ, the data term's weight, for a frame scaled to a modulation of 1. Lower is smoother.
        penalty: r, the augmented Lagrangian's penalty (4).
        tv_weights: total-variation weights of phase, background and modulation (1, 2, 2).
        noise: the noise's standard deviation, in the frame's units. It sets λ and the start's window.
        gamma: the power law to undo; 1 for a linear camera and projector.
        black_level: the value that no light gives, in the frame's units. It matters only with a gamma.
        shadow_level: the modulation, in the frame's units, below which a region is unlit; 0 keeps every region.
        saturation: the value from which a pixel counts as clipped.

    Raises:
        SettingsError: an option is out of range.
        BackendError: the named backend cannot run here.

    >>> import numpy as np, fringetv
    >>> x = np.arange(96) * np.ones((64, 1))
    >>> with fringetv.Demodulator() as demodulator:
    ...     means = [demodulator.process(np.cos(0.7 * x + k)).phase.mean() for k in range(8)]
    >>> round(float(means[-1] - means[0]), 1)
    7.0
    """

    def __init__(
        self,
        *,
        carrier: ArrayLike | None = None,
        reference: ArrayLike | None = None,
        mask: ArrayLike | None = None,
        backend: str = "auto",
        solver: str = "streaming",
        iterations: int | None = None,
        warm_iterations: int | None = None,
        fidelity: float | None = None,
        penalty: float | None = None,
        tv_weights: tuple[float, float, float] | None = None,
        noise: float | None = None,
        gamma: float | None = None,
        black_level: float | None = None,
        shadow_level: float | None = None,
        saturation: float | None = None,
    ) -> None:
        self._options = Options(**{name: value for name, value in locals().items() if name != "self"})
        self._backend = open_backend(backend if solver == "streaming" else "reference")
        self._closed = False
        self._given: Carrier | None = None
        self._frequency: Pair | None = None
        self._stream: _Stream | None = None

    def process(self, frame: ArrayLike) -> Result:
        """Demodulate the next frame: a 2-D array of any real type and scale, which may be reused afterwards.

        Raises:
            NoFringesError: the frame is flat, only noise, or its fringes are closed.
            FrameError: it is no 2-D array of numbers, or its size differs from the reference's or the mask's.

        A refused frame leaves the stream as it was.
        """
        if self._closed:
            raise BackendError("this Demodulator is closed")
        frame, stream, known = as_frame(frame), self._stream, None
        if stream is not None and frame.shape == stream.pixels.shape:
            self._stream = None  # should the last frame turn out to have failed, the next one starts cold
            known, coding = stream.unwrapped_probes(), stream.scene.units.coding
            self._stream = stream
            if frame.dtype == coding.dtype and self._options.solver == "streaming":
                pixels = coding.encode(frame)
                if (piston := stream.watch.piston(pixels)) is not None:
                    return self._warm(stream, pixels, piston, known + piston)
        return self._cold(frame, known)

    def restart(self) -> None:
        """Treat the next frame as a first one: estimate everything anew. The sign, and a like carrier, are kept."""
        self._stream = None

    def close(self) -> None:
        """Give back threads and device memory. Results stay readable."""
        self._closed, self._stream = True, None
        self._backend.close()

    def __enter__(self) -> "Demodulator":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _warm(self, stream: _Stream, pixels: np.ndarray, piston: float, expected: np.ndarray) -> Result:
        iterations = self._options.warm_iterations or WARM_ITERATIONS
        scene, watch, probes = stream.scene, stream.watch, stream.probes
        # Until the run has gone through, there is no state to go on from; and the old snapshot is no longer needed.
        self._stream = None
        del stream.snapshot, stream.finisher
        snapshot = self._backend.run(pixels, iterations, piston, int(SOFT_SHARE * iterations))
        finisher = Finisher(scene, snapshot, pixels, probes, expected)
        self._stream = _Stream(scene, watch, probes, snapshot, pixels, finisher, expected)
        return finisher.result(iterations, self._settings(scene, cold=False))

    def _cold(self, frame: np.ndarray, known: np.ndarray | None) -> Result:
        options = self._options
        setup = prepare(frame, options, self._carrier(frame.shape), self._frequency)
        scene, pixels, probes = setup.scene, setup.pixels, probes_for(frame.shape)
        watch, settings, self._stream = Watch(setup, probes), self._settings(scene, cold=True), None
        snapshot: Snapshot
        if options.solver == "streaming":
            self._backend.start(setup.problem, setup.fields)
            del setup
            iterations = options.cold_iterations
            snapshot = self._backend.run(pixels, iterations, 0.0)
        else:
            snapshot, iterations, published = solve_as_published(setup, options)
            settings |= published
        finisher = Finisher(scene, snapshot, pixels, probes, known)
        self._frequency = scene.carrier.frequency
        self._stream = _Stream(scene, watch, probes, snapshot, pixels, finisher, None)
        return finisher.result(iterations, settings)

    def _carrier(self, shape: tuple[int, ...]) -> Carrier | None:
        """The carrier that the user gave, directly or by a reference frame."""
        options = self._options
        if self._given is not None and self._given.map is not None and self._given.map.shape == shape:
            return self._given
        if options.reference is None:
            self._given = given_carrier(options, shape)
            return self._given
        reference = as_frame(options.reference, "reference", shape)
        self._options = replace(options, reference=None)
        try:
            plain = self._cold(reference, None)
            self._given = carrier_from_map(plain.carrier_phase + plain.phase, plain.valid)
        except FrameError as error:
            raise type(error)(f"in the reference: {error}") from error
        finally:
            self._options, self._stream = options, None
        return self._given

    def _settings(self, scene: Scene, cold: bool) -> dict[str, Any]:
        options = self._options
        source = "reference" if options.reference is not None else "map" if scene.carrier.map is not None else "given"
        return deepcopy(scene.settings) | {
            "carrier_source": "estimated" if self._given is None else source,
            "mask": options.mask is not None,
            "solver": options.solver,
            "iterations": options.cold_iterations,
            "warm_iterations": options.warm_iterations or WARM_ITERATIONS,
            "cold_start": cold,
        }


def demodulate(
    frame: ArrayLike,
    *,
    carrier: ArrayLike | None = None,
    reference: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    backend: str = "auto",
    **options: Any,
) -> Result:
    """The phase of one frame of fringes: a 2-D array of any real type and scale. It needs no hints.

    The options and the errors are those of `Demodulator`.
    One frame cannot tell the sign of the phase: an estimated carrier has fx > 0, or fy > 0 for fringes within 10° of
    horizontal. Give `carrier` to fix the sign.

    >>> import numpy as np, fringetv
    >>> y, x = np.indices((120, 160))
    >>> result = fringetv.demodulate(100 + 50 * np.cos(0.6 * x + 1.2 * (y >= 60)))
    >>> round(float(result.phase[62, 80] - result.phase[57, 80]), 1)
    1.2
    """
    with Demodulator(carrier=carrier, reference=reference, mask=mask, backend=backend, **options) as demodulator:
        return demodulator.process(frame)
