"""From a backend's fields to a `Result` in the user's terms. Nothing is computed until it is read."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from fringetv._backends.interface import Snapshot
from fringetv._calibrate.setup import Scene
from fringetv._finish.unwrap import TURN, unwrap
from fringetv._result import ARRAY_FIELDS, Result
from fringetv_reference.operators import wrap
from fringetv_reference.problem import BACKGROUND, MODULATION, PHASE


class Finisher:
    """`expected` gives the unwrapped phase that earlier frames lead one to expect at the flat indices `probes`."""

    def __init__(
        self, scene: Scene, snapshot: Snapshot, pixels: np.ndarray, probes: np.ndarray, expected: np.ndarray | None
    ) -> None:
        self._scene, self._snapshot, self._pixels = scene, snapshot, pixels
        self._probes, self._expected = probes, expected

    def result(self, iterations: int, settings: dict[str, Any]) -> Result:
        snapshot = self._snapshot

        def all_settings() -> dict[str, Any]:
            clocks = getattr(snapshot, "clocks", None)
            return settings if clocks is None else settings | {"clocks": clocks}

        fields: dict[str, Callable[[], np.ndarray]] = {name: getattr(self, name) for name in ARRAY_FIELDS}
        return Result(fields, iterations, lambda: snapshot.backend, all_settings)

    @cached_property
    def _fields(self) -> np.ndarray:
        return self._snapshot.fields()

    @cached_property
    def _phi(self) -> np.ndarray:
        edges = self._scene.edges
        return self._fields[PHASE] if edges is None else edges.sharpened(self._fields, self._pixels)

    def valid(self) -> np.ndarray:
        return self._scene.measured & self._scene.units.coding.in_range(self._pixels) & (self._fields[MODULATION] > 0)

    def wrapped(self) -> np.ndarray:
        return wrap(self._scene.surface + self._phi)

    def phase(self) -> np.ndarray:
        valid = self.valid()
        phase = unwrap(self._phi, valid)
        phase += self._scene.surface
        offsets = phase.take(self._probes) - (0 if self._expected is None else self._expected)
        chosen = valid.take(self._probes)
        phase -= np.float32(TURN * np.rint(np.median(offsets[chosen] if chosen.any() else offsets) / TURN))
        return phase

    def background(self) -> np.ndarray:
        units, unlit = self._scene.units, self._scene.unlit
        background = units.background(self._fields[BACKGROUND], self._fields[MODULATION])
        background[unlit] = units.coding.origin + units.coding.unit * self._pixels[unlit]
        return background

    def modulation(self) -> np.ndarray:
        modulation = self._scene.units.modulation(self._fields[BACKGROUND], self._fields[MODULATION])
        modulation[self._scene.unlit] = 0
        return modulation

    def carrier_phase(self) -> np.ndarray:
        return self._scene.carrier.phase(self._pixels.shape)
