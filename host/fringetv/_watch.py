"""Watch a stream through a few thousand scattered pixels: for piston, for scene cuts, and to count whole turns.

This is all the arithmetic that the host does on a frame in a running stream.
"""

import numpy as np

from fringetv._backends.interface import Snapshot
from fringetv._calibrate.grid import scattered
from fringetv._calibrate.setup import Setup
from fringetv_reference import streaming
from fringetv_reference.operators import wrap

PROBES = 4096
# Shares of the lit probes, beyond what the cold frame left unexplained, that call for a restart:
CUT = 0.06  # the last state does not explain the new frame
STALE = 0.01  # it does not explain its own frame, or the shadows have moved


def probes_for(shape: tuple[int, ...]) -> np.ndarray:
    return scattered(shape[0] * shape[1], PROBES)


class Watch:
    """Lives from one cold frame to the next."""

    def __init__(self, setup: Setup, probes: np.ndarray) -> None:
        self._probes = probes
        self._response = setup.problem.response
        self._omega = setup.problem.carrier.take(probes)
        self._surface = setup.scene.surface.take(probes)
        self._measured, self._unlit = setup.scene.measured.take(probes), setup.scene.unlit.take(probes)
        self._cold, _ = self._look(setup.pixels)
        self._tolerance = 0.0
        self._baseline: float | None = None

    def _look(self, pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return streaming.scale(pixels.take(self._probes), self._response)

    def settle(self, snapshot: Snapshot, pixels: np.ndarray) -> np.ndarray:
        """Take note of the last frame's outcome, and return its wrapped phase at the probes."""
        phase, self._a, self._b = snapshot.sample(self._probes).astype(float)
        self._psi = self._omega + phase
        g, in_range = self._look(pixels)
        if self._baseline is None and (used := self._measured & in_range).any():
            self._tolerance = 6 * float(np.median(abs(g - self._a - self._b * np.cos(self._psi))[used]))
        self._unexplained = self._misfit(g, in_range, 0.0)
        if self._baseline is None:
            self._baseline = self._unexplained
        return wrap(self._surface + phase)

    def piston(self, pixels: np.ndarray) -> float | None:
        """How far the whole phase has moved since the last frame; None if the new one needs a cold start."""
        g, in_range = self._look(pixels)
        used = self._measured & in_range
        if self._baseline is None or not used.any():
            return None
        b, psi = self._b[used], self._psi[used]
        terms = np.stack([b * np.cos(psi), -b * np.sin(psi), np.ones_like(b)])
        x, y, _ = np.linalg.lstsq(terms @ terms.T, terms @ (g - self._a)[used], rcond=None)[0]
        piston = float(np.arctan2(y, x))
        relit = self._unlit & (abs(g - self._cold) > max(self._tolerance, 0.3))
        stale = self._unexplained - self._baseline + relit.sum() / self._measured.sum()
        # In heavy noise no single probe gives a cut away, but the old fringes' share of the frame falls.
        faded = np.hypot(x, y) < 0.6
        return None if faded or stale > STALE or self._misfit(g, in_range, piston) - self._baseline > CUT else piston

    def _misfit(self, g: np.ndarray, in_range: np.ndarray, piston: float) -> float:
        error = abs(g - self._a - self._b * np.cos(self._psi + piston))
        wrong = in_range & (error > np.maximum(0.4 * self._b, self._tolerance))
        return float((wrong & self._measured).sum() / max(self._measured.sum(), 1))
